"""A law's PGA in every cell, with its spectrum worked out only at a few distances and Vs30s."""

import numpy as np

from riskgis.model.arrays import Array, Index, blocks
from riskgis.model.hazard.intensity import STRAIGHT
from riskgis.model.hazard.laws import Law, Sites
from riskgis.model.hazard.laws.raghukanth_iyengar_2007 import CLASS_STARTS_M_S
from riskgis.model.hazard.shaking import LEAST_G, Shaking, group_shapes, held_at_peak, unit_spectra
from riskgis.model.hazard.source import Distances, Source
from structural import Spectrum

# Bins are 2% wide in distance and 3% in Vs30, and none straddles two site classes.
_DISTANCE_STEP = 0.02
_VS30_EDGES_M_S = np.union1d(np.geomspace(50, 5000, 155), CLASS_STARTS_M_S)
# Bins share a shape if no ordinate spans more than this.
_SPAN = 0.03
# Each shape needs a floor analysis, so a small grid stops at fewer. These are chosen for speed.
_CELLS_A_SHAPE, _FEWEST, _MOST = 60, 32, 200
# Whatever the grid's size, a span wider than this is split, up to the most shapes.
_WIDEST_SPAN = 0.065


def spectra(law: Law, source: Source, distances: Distances, sites: Sites) -> Shaking:
    """All but the intensity and PGV."""
    distance_km, peaks = law.spectrum_distance_km(source, distances), law.for_peaks(pgv=False)
    (ln_pga, tau, phi), held = np.empty((3, len(distance_km))), np.zeros(len(distance_km), bool)
    for rows in blocks(len(distance_km), 20_000):
        motion = peaks.at(source, distance_km[rows], sites.vs30_m_s[rows])
        ln_pga[rows], held[rows] = motion.ln_g[:, 0], motion.held
        tau[rows], phi[rows] = motion.tau[..., 0], motion.phi[..., 0]
    shapes, shape = _shapes(law, source, distance_km, sites.vs30_m_s)
    return Shaking(
        np.maximum(np.exp(ln_pga) * sites.soil_factor, LEAST_G),
        STRAIGHT,
        shapes=shapes,
        shape=shape,
        tau=tau,
        phi=phi,
        notes=tuple(held_at_peak(law, held)),
    )


def _shapes(
    law: Law, source: Source, distance_km: Array, vs30_m_s: Array
) -> tuple[Spectrum, Index]:
    """Bins and shapes both stand at the mean of their cells, so that sharing brings no bias."""
    ring = (np.arcsinh(distance_km / 5) / _DISTANCE_STEP).astype(np.intp)
    bins = ring * (len(_VS30_EDGES_M_S) + 1) + np.searchsorted(_VS30_EDGES_M_S, vs30_m_s, "right")
    counts = np.bincount(bins)
    bins, counts = (np.cumsum(counts > 0) - 1)[bins], counts[counts > 0]
    # Rounding keeps a mean of equal speeds from slipping into the class below.
    middles = ((np.bincount(bins, each) / counts).round(4) for each in (distance_km, vs30_m_s))
    motion = law.at(source, *middles)
    ln_shapes = motion.ln_g[:, 1:] - motion.ln_g[:, :1]
    worthwhile = max(len(bins) / _CELLS_A_SHAPE, _FEWEST)

    def enough(count: int, span: float) -> bool:
        return count >= _MOST or (count >= worthwhile and span <= _WIDEST_SPAN)

    # Neighbouring periods move together, so some 25 of them tell shapes apart.
    _, group = group_shapes(ln_shapes[:, :: -(ln_shapes.shape[1] // 30 + 1)], _SPAN, enough)
    sums = np.column_stack([np.bincount(group, each * counts) for each in ln_shapes.T])
    means = sums / np.bincount(group, counts)[:, None]
    return unit_spectra(motion.periods_s[1:], means), group[bins]
