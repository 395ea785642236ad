"""Nonstructural and contents loss of one building, storey by storey."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from riskgis.model.arrays import Array
from structural.fragility import Fragility, expected_loss

# The nearest of these demands is within 0.05%, and as often above as below.
_LN_STEP, _LN_LEAST, _LN_MOST = 0.001, -12.0, 4.0


@dataclass(frozen=True, eq=False)
class Parts:
    """The fragilities of a building's parts, and what their four damage states cost."""

    drift: Fragility
    acceleration: Fragility
    drift_costs: Array  # this and the next: shares of all the nonstructural value
    acceleration_costs: Array
    contents_costs: Array
    dispersion: float
    contents_strength: float = 1.0

    def anchored(self, strength: float) -> "Parts":
        return replace(self, contents_strength=strength)


class FloorLoss(NamedTuple):
    """By storey: shares of its nonstructural value (the first two) and of its contents."""

    drift: Array
    acceleration: Array
    contents: Array


def floor_loss_ratios(parts: Parts, acceleration_g: Array, drift_ratio: Array) -> FloorLoss:
    """`acceleration_g` is (..., storeys + 1) from the ground up, `drift_ratio` (..., storeys)."""
    return losses_by_use([parts], acceleration_g, drift_ratio)[0]


def losses_by_use(
    uses: Sequence[Parts], acceleration_g: Array, drift_ratio: Array
) -> list[FloorLoss]:
    """One building put to several uses, which share the chances of damage but not their costs."""
    cracked, shaken = _exceedances(uses, acceleration_g, drift_ratio, Fragility.exceedance)
    losses = []
    for parts in uses:
        on_floor = expected_loss(shaken[1.0], parts.acceleration_costs)
        contents = expected_loss(shaken[parts.contents_strength], parts.contents_costs)
        # Half of these parts stand on the floor below, and half hang from the one above.
        hung_and_standing = (on_floor[..., :-1] + on_floor[..., 1:]) / 2
        losses.append(
            FloorLoss(
                expected_loss(cracked, parts.drift_costs), hung_and_standing, contents[..., :-1]
            )
        )
    return losses


def whole_losses(
    uses: tuple[Parts, ...], acceleration_g: Array, drift_ratio: Array, tabled: bool
) -> Array:
    """Nonstructural and contents loss, (2, levels, uses), over storeys that are of equal value."""
    exceedance = _from_table if tabled else Fragility.exceedance
    cracked, shaken = _exceedances(uses, acceleration_g, drift_ratio, exceedance)
    walls, fittings, contents = _weights(uses, drift_ratio.shape[-1])

    def lost(chances: Array, weights: Array) -> Array:
        return chances.reshape(len(chances), -1) @ weights

    return np.array(
        [
            lost(cracked, walls) + lost(shaken[1.0], fittings),
            sum(lost(shaken[strength], each) for strength, each in contents.items()),
        ]
    )


@functools.lru_cache(maxsize=256)
def _weights(uses: tuple[Parts, ...], storeys: int) -> tuple[Array, Array, dict[float, Array]]:
    """What passing each state on each floor adds to each use's loss. Contents go by strength."""
    each = np.full((storeys, 1), 1 / storeys)
    below, above = np.vstack([each, 0]), np.vstack([0, each])
    costs = [(use.drift_costs, use.acceleration_costs, use.contents_costs) for use in uses]
    drift, acceleration, contents = np.diff(costs, prepend=0.0).transpose(1, 2, 0)
    strengths = np.array([use.contents_strength for use in uses])
    return (
        np.kron(each, drift),
        np.kron((below + above) / 2, acceleration),
        {key: np.kron(below, contents * (strengths == key)) for key in np.unique(strengths)},
    )


def _exceedances(
    uses: Sequence[Parts],
    acceleration_g: Array,
    drift_ratio: Array,
    exceedance: Callable[[Fragility, Array, float], Array],
) -> tuple[Array, dict[float, Array]]:
    """Of the walls, and of what acceleration damages, by its strength."""
    first = uses[0]
    shaken = {
        strength: exceedance(first.acceleration, acceleration_g / strength, first.dispersion)
        for strength in {1.0, *(parts.contents_strength for parts in uses)}
    }
    return exceedance(first.drift, drift_ratio, first.dispersion), shaken


def _from_table(fragility: Fragility, demand: Array, dispersion: float) -> Array:
    """As `Fragility.exceedance`, in a fifth of the time."""
    table = _table(tuple(fragility.medians), tuple(fragility.betas), dispersion)
    row = (np.log(np.maximum(demand, 1e-300)) - _LN_LEAST) / _LN_STEP + 0.5
    return table.take(row.astype(np.intp), axis=0, mode="clip")


@functools.lru_cache(maxsize=32)
def _table(medians: tuple[float, ...], betas: tuple[float, ...], dispersion: float) -> Array:
    demands = np.exp(np.arange(_LN_LEAST, _LN_MOST, _LN_STEP))
    return Fragility(np.array(medians), np.array(betas)).exceedance(demands, dispersion)
