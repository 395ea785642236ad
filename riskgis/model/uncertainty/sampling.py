"""Samples of ln shaking = ln median + a between-event term + a within-event field."""

import dataclasses
import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from riskgis.model.arrays import Array, Index, blocks
from riskgis.model.hazard.shaking import SHAPE_TOLERANCE, Shaking, group_shapes, unit_spectra
from riskgis.model.uncertainty.chain import Chain, LossTable, table_steps, tabulate
from riskgis.model.uncertainty.fields import Field, Single, stratified, truncate
from riskgis.model.uncertainty.hospitals import Hospitals

# The intensities whose chance of being reached is counted.
DEGREES = (5, 6, 7, 8, 9, 10)
# Samples in a batch. It is fixed, so that sums run in one order however the work is split.
BATCH = 50
# Every shape is analysed at some 200 levels, so a sampled run merges shapes down to this many.
MOST_SHAPES = 128


class Batch(NamedTuple):
    law: int
    first: int  # the number of its first sample
    between: Array
    shift: Array
    price: Array  # ln of the factor on what is built


class Sums(NamedTuple):
    districts: Array  # (samples, districts, measures)
    pieces: NDArray[Any]  # (pieces, measures), over all the samples
    reached: NDArray[np.uint8]  # (degrees, cells), over all the samples
    beds_working: Array  # by sample


@dataclass(frozen=True, eq=False)
class Sampler:
    """All that a worker needs. Each median has its tau and phi."""

    chain: Chain
    medians: tuple[Shaking, ...]  # one for each law
    field: Field
    seed: int
    truncation: float
    use_table: bool
    model_sigma: float = 0.0  # of ln shaking: the model's own error, beyond tau
    hospitals: Hospitals | None = None
    _tables: dict[int, tuple[LossTable, Array | None]] = dataclasses.field(
        default_factory=dict, init=False
    )
    _making: threading.Lock = dataclasses.field(default_factory=threading.Lock, init=False)

    def tables(self, law: int) -> tuple[LossTable, Array | None]:
        """Of losses and of hospitals. They are large, so a process makes one law's at a time."""
        with self._making:
            if law not in self._tables:
                self._tables.clear()
                median = self.medians[law]
                most = reach(median, self.truncation, self.model_sigma)
                chances = self.hospitals.tabulate(median, most) if self.hospitals else None
                self._tables[law] = tabulate(self.chain, median, most), chances
            return self._tables[law]

    @cached_property
    def thresholds(self) -> list[Single]:
        """For each law, the residual at which each of DEGREES is reached, by (degree, cell)."""
        degrees = np.array(DEGREES)[:, None] - 0.5
        return [
            np.log(each.relation.pga_g(degrees - each.intensity_offset) / each.pga_g).astype(
                np.float32
            )
            for each in self.medians
        ]

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Sampler, tuple(
            getattr(self, each.name) for each in dataclasses.fields(self) if each.init
        )


def reach(median: Shaking, truncation: float, model_sigma: float) -> float:
    """The largest residual that can be drawn."""
    assert median.tau is not None and median.phi is not None
    return float(truncation * (np.hypot(median.tau, model_sigma) + median.phi).max())


def table_bytes(
    chain: Chain, medians: Sequence[Shaking], truncation: float, model_sigma: float
) -> int:
    steps = max(table_steps(each, reach(each, truncation, model_sigma)) for each in medians)
    return 4 * steps * len(chain.grid.cell) * len(chain.measures)


def table_serves(median: Shaking) -> bool:
    """Not for an intensity that moves in steps, or that is not a function of PGA."""
    return not median.round_intensity and (
        np.ndim(median.intensity_offset) == 0 or median.is_straight
    )


def with_fewer_shapes(median: Shaking) -> Shaking:
    if median.is_straight:
        return _with_shared_offsets(median)
    if median.shapes is None or len(median.shapes.psa_g) <= MOST_SHAPES:
        return median
    ln_shapes = np.log(median.shapes.psa_g)
    cells = np.bincount(np.asarray(median.shape), minlength=len(ln_shapes))
    means, group = _merged(ln_shapes, cells, 2 * SHAPE_TOLERANCE)
    return replace(
        median, shapes=unit_spectra(median.shapes.periods_s, means), shape=group[median.shape]
    )


def _with_shared_offsets(median: Shaking) -> Shaking:
    """Cells of one shape get one offset too. Each keeps its intensity, and its PGA gives way."""
    per_ln = median.relation.high_b / np.log(10)
    ln_offset = np.asarray(median.intensity_offset) / per_ln
    # The many cells fall into far fewer pairs of a shape and a narrow band of offsets.
    band = np.floor(ln_offset / (2 * SHAPE_TOLERANCE)).astype(np.intp)
    shape = np.zeros_like(band) if median.shape is None else median.shape
    _, first, pair, cells = np.unique(
        shape * (np.ptp(band) + 1) + band,
        return_index=True,
        return_inverse=True,
        return_counts=True,
    )
    rows = (np.bincount(pair, ln_offset) / cells)[:, None]
    if median.shapes is not None:
        rows = np.hstack([rows, np.log(median.shapes.psa_g)[shape[first]]])
    means, group = _merged(rows, cells, 2 * SHAPE_TOLERANCE)
    shared = means[group[pair], 0]
    return replace(
        median,
        pga_g=median.pga_g * np.exp(ln_offset - shared),
        intensity_offset=shared * per_ln,
        shapes=median.shapes and unit_spectra(median.shapes.periods_s, means[:, 1:]),
        shape=group[pair],
    )


def _merged(rows: Array, weights: NDArray[np.intp], tolerance: float) -> tuple[Array, Index]:
    """At most MOST_SHAPES groups of rows: the mean of each, and the group of each row."""
    while len((found := group_shapes(rows, tolerance))[0]) > MOST_SHAPES:
        tolerance *= 1.4
    # Weighted by cells, the mean shape of a group leaves no first-order error in the totals.
    members = [found[1] == each for each in range(len(found[0]))]
    return np.array([np.average(rows[m], axis=0, weights=weights[m]) for m in members]), found[1]


def batches(
    samples: int,
    weights: Sequence[float],
    seed: int,
    truncation: float,
    shift_sigma: float,
    price_sigma: float,
    in_order: bool,
) -> list[Batch]:
    """Each law gets its share of the samples, with stratified draws of the city-wide terms.

    `in_order` of their shaking, the samples of a batch use few rows of the table, and are quicker.
    """
    edges = np.round(np.cumsum([0, *weights]) / sum(weights) * samples).astype(int)
    found = []
    for law, (first, count) in enumerate(zip(edges, np.diff(edges), strict=False)):
        random = np.random.default_rng([seed, 0, law])
        between, shift, price = (stratified(count, truncation, random) for _ in range(3))
        between = np.sort(between) if in_order else between
        found += [
            Batch(
                law,
                int(first + rows.start),
                between[rows],
                shift[rows] * shift_sigma,
                price[rows] * price_sigma,
            )
            for rows in blocks(count, BATCH)
        ]
    return found


def sample_batch(sampler: Sampler, batch: Batch) -> Sums:
    chain, median, grid = sampler.chain, sampler.medians[batch.law], sampler.chain.grid
    count, hospitals = len(batch.between), sampler.hospitals
    table, chances = sampler.tables(batch.law) if sampler.use_table else (None, None)
    residual, reached = _residuals(sampler, batch)
    sums = Sums(
        np.zeros((count, len(grid.districts), len(chain.measures))),
        np.zeros((len(grid.cell), len(chain.measures)), np.float32 if table else np.float64),
        reached,
        np.zeros(count),
    )
    is_money = np.array([name.startswith("loss_") for name in chain.measures])
    factors = np.array([np.ones(count), np.exp(batch.price)])

    def add(losses: NDArray[Any], samples: slice, pieces: slice, measures: slice) -> None:
        """Losses are by (sample, piece, measure). Products sum them faster than `sum` does."""
        # Pieces are in order of district, so a block has few.
        district = grid.district[pieces]
        present = slice(district[0], district[-1] + 1)
        member = np.arange(present.start, present.stop)[:, None] == district
        sums.districts[samples, present, measures] += member.astype(losses.dtype) @ losses
        both = factors[:, samples].astype(losses.dtype) @ losses.reshape(len(losses), -1)
        plain, priced = both.reshape(2, *losses.shape[1:])
        sums.pieces[pieces, measures] += np.where(is_money[measures], priced, plain)

    # A block at a time keeps the arrays in the processor's cache.
    if table:
        for pieces in _blocks_of(grid.district):
            for measures, losses in table.losses(residual, pieces):
                add(losses, slice(None), pieces, measures)
    else:
        for rows in blocks(count, 2 * max(1, 50_000 // len(grid.cell))):
            direct = chain.losses(median, residual[rows], batch.shift[rows])
            for pieces in _blocks_of(grid.district):
                add(direct[:, pieces], rows, pieces, slice(None))
    sums.districts[..., is_money] *= factors[1, :, None, None]
    if hospitals:
        working = (
            hospitals.chance(median, residual.T.astype(np.float64), batch.shift)
            if chances is None
            else hospitals.look_up(chances, residual)
        )
        random = np.random.default_rng([sampler.seed, 2, batch.first])
        sums.beds_working[:] = hospitals.beds_working(working, random)
    return sums


def _blocks_of(district: Index) -> list[slice]:
    """At most 512 pieces, of at most 8 districts."""
    edges = np.union1d(np.flatnonzero(np.diff(district // 8)) + 1, np.arange(0, len(district), 512))
    return [slice(*ends) for ends in pairwise([*edges.tolist(), len(district)])]


def _residuals(sampler: Sampler, batch: Batch) -> tuple[Single, NDArray[np.uint8]]:
    """Of ln shaking, by (sample, cell); and how many samples reach each of DEGREES, by cell."""
    median, count = sampler.medians[batch.law], len(batch.between)
    tau, phi = np.asarray(median.tau, np.float32), np.asarray(median.phi, np.float32)
    beyond_tau = np.hypot(tau, np.float32(sampler.model_sigma)) - tau
    thresholds = sampler.thresholds[batch.law]
    found, reached = np.empty((count, len(tau)), np.float32), np.zeros(thresholds.shape, np.uint8)
    for rows in blocks(count, 2 * max(1, 20_000 // len(tau))):
        numbers = range(batch.first + rows.start, batch.first + rows.stop)
        pairs = [
            sampler.field.pair(np.random.default_rng([sampler.seed, 1, each]))
            for each in numbers[::2]
        ]
        residual, between = found[rows], batch.between[rows, None].astype(np.float32)
        field = truncate(np.concatenate(pairs)[: len(numbers)], sampler.truncation)
        np.multiply(field, phi, out=residual)
        residual += between * tau
        for degree, threshold in enumerate(thresholds):
            reached[degree] += (residual >= threshold).view(np.uint8).sum(axis=0, dtype=np.uint8)
        if sampler.model_sigma:  # it moves every loss as shaking would, but is not felt
            residual += between * beyond_tau
    return found, reached
