"""Loss is what is at risk times the share of it that is lost, summed over kinds of building."""

import functools
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from riskgis.model.arrays import Array, Columns, Index, blocks
from riskgis.model.exposure import Exposure, Rates, at_risk
from riskgis.model.grid import Grid
from riskgis.model.hazard.shaking import Shaking
from riskgis.model.losses.ratios import LookUp
from riskgis.model.losses.stock import StockResponse

# The measures that a damage model estimates, and those that `with_derived` adds to them.
MEASURES = (
    "injuries",
    "deaths",
    "hospital_cases",
    "homeless",
    "homes_destroyed",
    "homes_damaged",
    "debris_t",
    "loss_structural",
    "loss_nonstructural",
    "loss_contents",
)
DERIVED = ("shelter", "loss_casualties", "loss_total", "relief_cost")

_ROWS_A_BLOCK = 16
# What each measure is a share of, by the start of its name.
_BASES = {
    "area_": "built_area_m2",
    "debris": "built_area_m2",
    "injuries": "occupants",
    "deaths": "occupants",
    "hospital": "occupants",
    "homeless": "residents",
    "homes_": "households",
    "loss_structural": "value_structural",
    "loss_nonstructural": "value_nonstructural",
    "loss_contents": "value_contents",
}


@dataclass(frozen=True)
class Response:
    """Each measure's ratio is what `look_up` holds for it, plus what `further` gives."""

    further: Callable[[Index], Columns]
    floors: StockResponse | None = None
    look_up: LookUp | None = None

    def ratios(self, cells: Index) -> Columns:
        """By (cell, kind), for some cells: a million would not fit at once."""
        found = self.look_up.at(cells) if self.look_up else {}
        return found | {
            name: each + found[name] if name in found else each
            for name, each in self.further(cells).items()
        }


class Vulnerability(Protocol):
    """A damage model. A measure that it leaves out is reported as not estimated, never as 0.

    Beside MEASURES it may give `area_<state>_m2` for each damage state, and a measure by
    another method as `<measure>_<method>`.
    """

    def respond(self, shaking: Shaking, wanted: Collection[str] | None = None) -> Response: ...


@dataclass(frozen=True)
class Losses:
    """What is at risk and each measure, summed two ways."""

    by_piece: Columns
    by_kind: Columns


@dataclass(frozen=True)
class Prices:
    casualties: Mapping[str, float]  # this and the next: the cost of one of each measure
    relief: Mapping[str, float]
    shelter_share: float


@functools.cache
def basis(measure: str) -> str:
    return next(amount for start, amount in _BASES.items() if measure.startswith(start))


def assess(
    grid: Grid, exposure: Exposure, rates: Rates, response: Response, *, kinds: bool = True
) -> Losses:
    """A measure is left out if the exposure lacks the amount that it is a share of.

    Without `kinds` there are no sums by kind, which take a fifth of the time.
    """
    by_piece: Columns = defaultdict(lambda: np.zeros(len(grid.cell)))
    by_kind: Columns = defaultdict(lambda: np.zeros(len(exposure.kinds)))
    look_up, ones = response.look_up, np.ones(len(exposure.kinds))
    of_basis: dict[str, list[str]] = {}
    for name in look_up.names if look_up else ():
        of_basis.setdefault(basis(name), []).append(name)

    def add(amounts: Columns, rows: Index) -> None:
        # Products with ones are several times as fast as sums along a short axis.
        for name, amount in amounts.items():
            by_piece[name][rows] += amount @ ones
            if kinds:
                by_kind[name] += np.ones(len(rows)) @ amount

    for rows in _alike(grid, look_up):
        amounts, cells = at_risk(exposure, rates, rows), grid.cell[rows]
        add(amounts, rows)
        groups = [(of_basis[base], amounts[base]) for base in amounts if base in of_basis]
        for name, pieces in look_up.by_piece(groups, cells) if look_up else ():
            by_piece[name][rows] += pieces
        for name, sums in look_up.by_kind(groups, cells) if look_up and kinds else ():
            by_kind[name] += sums
        further = response.further(cells).items()
        add({name: amounts[basis(name)] * f for name, f in further if basis(name) in amounts}, rows)
    return Losses(dict(by_piece), dict(by_kind))


def _alike(grid: Grid, look_up: LookUp | None) -> list[Index]:
    """The pieces, in blocks that fit the processor's cache and lie in a few rows of the tables."""
    row = np.zeros(len(grid.cell), np.int16)
    if look_up:
        row = look_up.place[grid.cell].astype(np.int16)
    order = np.argsort(row, kind="stable")
    bands = np.split(order, np.flatnonzero(np.diff(row[order] // _ROWS_A_BLOCK)) + 1)
    return [band[rows] for band in bands for rows in blocks(len(band), 1024)]


def with_derived(measures: Mapping[str, Array], prices: Prices) -> Columns:
    """Add shelter and the sums of money, each from whichever of its terms are there."""
    result = dict(measures)
    formulas: dict[str, Mapping[str, float]] = {
        "shelter": {"homeless": prices.shelter_share},
        "loss_casualties": prices.casualties,
        "loss_total": dict.fromkeys(
            ("loss_structural", "loss_nonstructural", "loss_contents", "loss_casualties"), 1.0
        ),
    }
    if prices.relief.keys() <= result.keys():  # a part of the bill would pass for all of it
        formulas["relief_cost"] = prices.relief
    for name, factors in formulas.items():
        if terms := [result[term] * factor for term, factor in factors.items() if term in result]:
            result[name] = sum(terms[1:], start=terms[0])
    return result
