"""The shaking of every cell: a PGA, an intensity, and one of a few shared spectral shapes."""

import heapq
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from riskgis.model.arrays import Array, Index, blocks
from riskgis.model.hazard.intensity import Relation, msk
from riskgis.model.hazard.laws import FIRM_M_S, Law, Sites
from riskgis.model.hazard.source import Source
from riskgis.notes import Vital
from structural import Spectrum

# Cells share a shape when each of their ordinates lies within 0.25% of it.
SHAPE_TOLERANCE = 0.005
# Far beyond any law's range a median underflows; its logarithm must stay finite.
LEAST_G = 1e-12


@dataclass(frozen=True)
class Shaking:
    """Arrays have one value a cell."""

    pga_g: Array
    relation: Relation
    round_intensity: bool = False
    intensity_offset: Array | float = 0.0  # a given intensity, less the relation's
    shapes: Spectrum | None = None  # spectra with a PGA of 1; None where no spectrum is known
    shape: Index | None = None
    tau: Array | None = None  # between-event sigma of ln PGA
    phi: Array | None = None  # within-event
    notes: tuple[str, ...] = ()
    pgv_cm_s: Array | None = None  # at the median: `scaled` leaves it behind
    models: Mapping[str, float] = field(default_factory=dict)  # by weight; none if it is given
    setting: str = ""  # in words
    # The damage stage reads these two.
    scatter: float = 0.0  # of ln shaking about this median, for losses to be averaged over
    damage_shift: float = 0.0  # what the damage matrices add to the intensity

    @cached_property
    def intensity(self) -> Array:
        value = np.clip(self.relation.intensity(self.pga_g) + self.intensity_offset, 1, 12)
        return msk(value).astype(np.float64) if self.round_intensity else value

    @property
    def is_straight(self) -> bool:
        """Whether each cell has an intensity of its own, which moves in a line with ln PGA."""
        line = self.relation
        one_line = (line.low_a, line.low_b) == (line.high_a, line.high_b)
        return one_line and np.ndim(self.intensity_offset) > 0

    def psa_g(self, periods_s: Array) -> Array:
        """By (cell, period)."""
        assert self.shapes is not None
        return self.pga_g[:, None] * self.shapes.psa_at(periods_s)[self.shape]

    def scaled(self, factor: Array | float) -> "Shaking":
        """The whole spectrum of each cell multiplied by a factor."""
        return replace(self, pga_g=self.pga_g * factor)

    def with_intensity(self, intensity: Array) -> "Shaking":
        return replace(self, intensity_offset=intensity - self.relation.intensity(self.pga_g))


def shake(
    law: Law,
    source: Source,
    sites: Sites,
    relation: Relation,
    tolerance: float = SHAPE_TOLERANCE,
) -> Shaking:
    """Median shaking at the centre of each cell."""
    count, distances = len(sites.positions_km), source.distances(sites.positions_km)
    distance_km = law.spectrum_distance_km(source, distances)
    pga_g, pgv_cm_s, tau, phi = np.empty((4, count))
    shape, held = np.empty(count, np.intp), np.zeros(count, bool)
    of_firm = np.ones(count)
    shapes: list[Array] = []
    for rows in blocks(count, 50_000):
        near_km, vs30_m_s = distance_km[rows], sites.vs30_m_s[rows]
        motion = law.at(source, near_km, vs30_m_s)
        if (soft := vs30_m_s < FIRM_M_S).any():
            firm = law.at(source, near_km[soft], np.full(soft.sum(), FIRM_M_S))
            of_firm[rows][soft] = np.exp(motion.ln_g[soft, 0] - firm.ln_g[:, 0])
        pga_g[rows] = np.maximum(np.exp(motion.ln_g[:, 0]) * sites.soil_factor[rows], LEAST_G)
        pgv_cm_s[rows], held[rows] = np.exp(motion.ln_pgv) * sites.soil_factor[rows], motion.held
        tau[rows], phi[rows] = motion.tau[..., 0], motion.phi[..., 0]
        found, group = group_shapes(motion.ln_g[:, 1:] - motion.ln_g[:, :1], tolerance)
        shape[rows] = group + sum(map(len, shapes))
        shapes.append(found)
    return Shaking(
        pga_g,
        relation,
        shapes=unit_spectra(motion.periods_s[1:], np.concatenate(shapes)),
        shape=shape,
        tau=tau,
        phi=phi,
        pgv_cm_s=pgv_cm_s,
        notes=(
            *_softer_is_weaker(law, of_firm),
            *law.cautions(source, distance_km, sites.vs30_m_s),
            *held_at_peak(law, held),
        ),
    )


def held_at_peak(law: Law, held: NDArray[np.bool_]) -> Iterator[str]:
    if held.any():
        yield (
            f"In {held.sum():,} of {len(held):,} cells the soil term of {law.name} would make "
            "shaking fall as the rock below shakes harder. It is held at its peak."
        )


def _softer_is_weaker(law: Law, of_firm: Array) -> Iterator[str]:
    """Soil that yields cuts PGA, and so intensity, though it shakes harder at long periods."""
    if (weaker := of_firm < 0.95).any():
        yield Vital(
            f"In {weaker.sum():,} of {len(weaker):,} cells {law.name} gives soft ground a PGA up "
            f"to {100 * (1 - of_firm.min()):.0f}% below that of firm ground. Intensity follows "
            "PGA, so damage and deaths there may be far too low: soft ground is not safer. Set "
            'shaking.intensity_model = "pgv", under which it never is.'
        )


def given_shaking(
    pga_g: Array,
    periods_s: Array,
    psa_g: Array,
    relation: Relation,
    tolerance: float = SHAPE_TOLERANCE,
) -> Shaking:
    """Shaking that was measured or computed elsewhere. `psa_g` is (cells, periods)."""
    pga_g = np.maximum(pga_g, LEAST_G)
    if len(periods_s) == 0:
        return Shaking(pga_g, relation)
    shapes, shape = group_shapes(np.log(np.maximum(psa_g, LEAST_G) / pga_g[:, None]), tolerance)
    return Shaking(pga_g, relation, shapes=unit_spectra(periods_s, shapes), shape=shape)


def group_shapes(
    ln_shapes: Array, tolerance: float, enough: Callable[[int, float], bool] = lambda *_: False
) -> tuple[Array, Index]:
    """Group rows that span at most `tolerance` in every column, by halving the widest span.

    It stops early if `enough(groups, widest span)`. Returns the middle of each group, and the
    group of each row.
    """

    def measured(rows: Index, values: Array) -> tuple[float, int, int, Array, Index, Array]:
        low, high = values.min(axis=1), values.max(axis=1)
        widest = int((span := high - low).argmax())
        return -span[widest], int(rows[0]), widest, (low + high) / 2, rows, values

    heap = [measured(np.arange(len(ln_shapes)), np.ascontiguousarray(ln_shapes.T))]
    while -heap[0][0] > max(tolerance, 1e-12) and not enough(len(heap), -heap[0][0]):
        *_, widest, middle, rows, values = heapq.heappop(heap)
        lower = values[widest] <= middle[widest]
        for side in (lower, ~lower):
            heapq.heappush(heap, measured(rows[side], values.compress(side, axis=1)))
    group = np.empty(len(ln_shapes), np.intp)
    for number, (*_, rows, _) in enumerate(heap):
        group[rows] = number
    return np.array([each[3] for each in heap]), group


def unit_spectra(periods_s: Array, ln_shapes: Array) -> Spectrum:
    """Spectra of unit PGA, continued to 10 s: as 1/T up to 4 s, and as 1/T^2 after."""
    # A law used thousands of km beyond its range gives shapes that overflow.
    periods, psa = np.asarray(periods_s, np.float64), np.exp(np.clip(ln_shapes, -12, 12))
    for end_s, power in ((4.0, 1), (10.0, 2)):
        if periods[-1] < end_s:
            psa = np.column_stack([psa, psa[:, -1] * (periods[-1] / end_s) ** power])
            periods = np.append(periods, end_s)
    return Spectrum(periods_s=periods, psa_g=psa, pga_g=np.ones(len(psa)))
