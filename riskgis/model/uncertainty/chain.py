"""From residuals of ln shaking to losses: directly, or through a table that stands in for it."""

import functools
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from riskgis.machine import cores
from riskgis.model.arrays import Array, Index, blocks
from riskgis.model.damage.demands import LEVEL_STEP
from riskgis.model.damage.matrices import INTENSITIES
from riskgis.model.exposure import Exposure, Rates, at_risk
from riskgis.model.grid import Grid
from riskgis.model.hazard.shaking import Shaking
from riskgis.model.losses.assess import Vulnerability, basis
from riskgis.model.losses.failed_ground import CASUALTIES, FailedGround
from riskgis.model.uncertainty.fields import Single

_MANY_PIECES = 5000
# Beyond this a table would take hundreds of MB, so it has every second row of the matrices.
MANY_CELLS = 50_000
# NumPy fetches rows of up to 32 bytes three times as fast as longer ones.
_MEASURES_A_PART = 8
_FRACTION_BITS = 12  # of a place between two steps


@dataclass(frozen=True)
class Chain:
    """Damage and loss, worked out in full for every cell of every sample."""

    grid: Grid
    exposure: Exposure
    rates: Rates
    vulnerability: Vulnerability
    measures: tuple[str, ...]
    ground: FailedGround | None = None

    def on_failed_ground(self) -> tuple["Chain", list[int]]:
        """The chain for buildings that the ground has damaged, and its measures' places in ours."""
        assert self.ground is not None
        names = tuple(name for name in self.measures if name not in CASUALTIES)
        failed = Chain(self.grid, self.exposure, self.rates, self.ground.vulnerability, names)
        return failed, [self.measures.index(name) for name in names]

    def losses(self, median: Shaking, residual: Single, shift: Array) -> Array:
        """By (sample, piece, measure). `shift` adds to each sample's damaging intensity."""
        samples, cells = residual.shape
        offset = np.broadcast_to(median.intensity_offset, (samples, cells)) + shift[:, None]
        shaking = replace(
            median,
            pga_g=(median.pga_g * np.exp(residual, dtype=np.float64)).ravel(),
            intensity_offset=offset.ravel(),
            shape=None if median.shape is None else np.tile(median.shape, samples),
        )
        response = self.vulnerability.respond(shaking, self.measures)
        result = np.empty((samples, len(self.grid.cell), len(self.measures)))
        for rows in blocks(len(self.grid.cell), 2048):
            amounts = at_risk(self.exposure, self.rates, rows)
            for sample in range(samples):
                ratios = response.ratios(self.grid.cell[rows] + sample * cells)
                for column, name in enumerate(self.measures):
                    result[sample, rows, column] = np.einsum(
                        "pk,pk->p", amounts[basis(name)], ratios[name]
                    )
        if self.ground:
            failed, columns = self.on_failed_ground()
            pga_g = shaking.pga_g.reshape(samples, cells)[:, self.grid.cell]
            chance = self.ground.failure.buildings(pga_g, self.ground.classes)[..., None]
            more = failed.losses(median, residual, shift) - result[..., columns]
            result[..., columns] += chance * more
        return result


@dataclass(frozen=True)
class LossTable:
    """Each piece's losses at even steps in ln PGA, on either side of its median."""

    parts: tuple[tuple[slice, Single], ...]  # some measures, and theirs by (piece, step, measure)
    cell: Index  # of each piece
    median_step: Single  # of each cell, counted from the first step of its pieces
    step: float

    def of_measure(self, number: int) -> Single:
        """A view, by (piece, step)."""
        part, column = divmod(number, _MEASURES_A_PART)
        return self.parts[part][1][..., column]

    def losses(self, residual: Single, pieces: slice) -> Iterator[tuple[slice, Single]]:
        """Some measures at a time, by (sample, piece, measure): straight lines between steps."""
        cell, steps = self.cell[pieces], self.parts[0][1].shape[1]
        place = residual.take(cell, axis=1)
        place *= np.float32(2**_FRACTION_BITS / self.step)
        place += self.median_step[cell] * 2**_FRACTION_BITS
        row = place.astype(np.intp)
        fraction = row & (2**_FRACTION_BITS - 1)
        row >>= _FRACTION_BITS
        row += np.arange(len(cell)) * steps
        for measures, values in self.parts:
            rows = values[pieces].reshape(-1, width := values.shape[2])
            low, found = rows.take(row, axis=0), rows[1:].take(row, axis=0)
            found -= low
            found *= _fractions(width).take(fraction, axis=0)
            yield measures, np.add(found, low, out=found)


@functools.cache
def _fractions(width: int) -> Single:
    """Looking up a row of these is three times as fast as broadcasting one along a short axis."""
    middles = (np.arange(2**_FRACTION_BITS, dtype=np.float32) + 0.5) / 2**_FRACTION_BITS
    return middles[:, None].repeat(width, axis=1)


def table_step(median: Shaking) -> float:
    """Where intensity is a straight line in ln PGA, a row of the matrices, which is then exact."""
    if not median.is_straight:
        return LEVEL_STEP
    degrees = (INTENSITIES[1] - INTENSITIES[0]) * _rows_a_step(median)
    return float(degrees * np.log(10) / median.relation.high_b)


def _rows_a_step(median: Shaking) -> int:
    return 1 if len(median.pga_g) < MANY_CELLS else 2


def table_steps(median: Shaking, reach: float) -> int:
    """Steps that cover residuals within +-reach, with one to spare at each end for rounding."""
    return 2 * int(np.ceil(reach / table_step(median))) + 4


def tabulate(chain: Chain, median: Shaking, reach: float) -> LossTable:
    """Serves where loss depends on nothing but the shape, with its offset, and the level."""
    step, steps, grid = table_step(median), table_steps(median, reach), chain.grid
    shape = np.zeros(len(median.pga_g), np.intp) if median.shape is None else median.shape
    offsets, origins = np.zeros((2, shape.max() + 1))
    offsets[shape] = median.intensity_offset
    if median.is_straight:  # each shape's steps start from a row of the matrices
        origins = np.log(median.relation.pga_g(-offsets - median.damage_shift))
    place = (np.log(median.pga_g) - origins[shape]) / step
    start = np.floor(place).astype(np.intp) - (steps // 2 - 1)
    # Pieces of one shape and level share their ratios, so their table is one matrix product.
    pairs = shape * (np.ptp(start) + 1) + start
    _, one, group = np.unique(pairs, return_index=True, return_inverse=True)
    groups = np.column_stack([shape[one], start[one]])
    order = np.argsort(group[grid.cell], kind="stable")
    members = np.split(order, np.cumsum(np.bincount(group[grid.cell]))[:-1])
    parts = tuple(
        (some, np.empty((len(grid.cell), steps, some.stop - some.start), np.float32))
        for some in blocks(len(chain.measures), _MEASURES_A_PART)
    )

    def fill(batch: slice) -> None:
        span, lowest = np.ptp(start) + steps + 1, start.min()
        firsts = groups[batch, 0] * span + groups[batch, 1] - lowest
        keys = np.unique(firsts[:, None] + np.arange(steps))
        pga_g = np.exp((keys % span + lowest) * step + origins[keys // span])
        ratios = _ratios_at(chain, median, keys // span, pga_g, offsets)
        if median.is_straight and _rows_a_step(median) > 1:
            _unbias(ratios, keys, _rows_a_step(median))
        for first, pieces in zip(np.searchsorted(keys, firsts), members[batch], strict=True):
            amounts = at_risk(chain.exposure, chain.rates, pieces)
            weights = np.stack([amounts[basis(name)] for name in chain.measures]).astype(np.float32)
            losses = weights @ ratios[:, :, first : first + steps]
            for some, values in parts:
                values[pieces] = losses[some].transpose(1, 2, 0)

    # Every sample waits for the table, so a large one is made on all the cores.
    with ThreadPoolExecutor(cores() if len(grid.cell) > _MANY_PIECES else 1) as pool:
        list(pool.map(fill, blocks(len(groups), 200)))
    table = LossTable(parts, grid.cell, (place - start).astype(np.float32), step)
    if chain.ground:
        failed, columns = chain.on_failed_ground()
        worse, lowest = tabulate(failed, median, reach), (start * step + origins[shape])[grid.cell]
        for rows in blocks(len(grid.cell), 2048):
            pga_g = np.exp(lowest[rows] + np.arange(steps)[:, None] * step)
            chance = chain.ground.failure.buildings(pga_g, chain.ground.classes[rows]).T
            for theirs, ours in enumerate(columns):
                values = table.of_measure(ours)[rows]
                values += chance * (worse.of_measure(theirs)[rows] - values)
    return table


def _unbias(ratios: Single, keys: Index, rows: int) -> None:
    """A chord lies above a convex curve by a twelfth of its second difference, on average.

    The matrices are chords themselves, so only what a step of several rows adds is taken off.
    """
    inside = np.flatnonzero(keys[2:] - keys[:-2] == 2)
    bend = np.diff(ratios, 2)[..., inside] * ((1 - 1 / rows**2) / 12)
    ratios[..., inside + 1] = np.maximum(ratios[..., inside + 1] - bend, 0)


def _ratios_at(chain: Chain, median: Shaking, shape: Index, pga_g: Array, offsets: Array) -> Single:
    """By (measure, kind, level)."""
    result = np.empty((len(chain.measures), len(chain.exposure.kinds), len(pga_g)), np.float32)
    for rows in blocks(len(pga_g), 4096):
        shaking = replace(
            median, pga_g=pga_g[rows], shape=shape[rows], intensity_offset=offsets[shape[rows]]
        )
        ratios = chain.vulnerability.respond(shaking, chain.measures).ratios(
            np.arange(len(shaking.pga_g))
        )
        result[:, :, rows] = [ratios[name].T for name in chain.measures]
    result[result < 1e-30] = 0  # arithmetic on denormal numbers is very slow
    return result
