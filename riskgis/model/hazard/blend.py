"""Intensity as the weighted mean of several models, each law by way of its PGV."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from riskgis.model.arrays import Array, blocks
from riskgis.model.hazard.intensity import PGV_LINES, PGV_SLOPE, pgv_lines
from riskgis.model.hazard.laws import FIRM_M_S, Equation, Law, Model, Sites
from riskgis.model.hazard.laws.equations import VS30S_M_S
from riskgis.model.hazard.shaking import Shaking
from riskgis.model.hazard.source import NEAREST_KM, Distances, Source
from riskgis.model.hazard.spectra import spectra

# PGV goes as Vs30 to this power (Stewart et al. 2020). Their nonlinear term is left out, because
# it makes soft ground safer near a rupture.
_VS30_POWER = -0.449
# The ground that an intensity equation is taken to describe (model-labelled).
_ORDINARY_M_S = 560.0
# Each model is held within the intensities that it was fitted to.
_HELD = (1, 10)
# Models are worked out at these distances, which include those where NGA-East's table bends.
_NODES_KM = np.union1d(
    np.sinh(np.arange(0, 10.7, 0.025)),
    np.r_[1, 5:30:5, 30:150:10, 175, 150:500:50, 500:900:100, 1000, 1200],
)
_SMALLER_MAGNITUDES = np.linspace(5, 10, 26)
# Beyond its range, a model matters only where it could do damage.
_DAMAGING = 5.5


def blend(
    models: Sequence[tuple[Model, float]], spectrum_law: Law, source: Source, sites: Sites
) -> Shaking:
    """Median shaking. PGV is the weighted geometric mean of the laws among the models."""
    distances = source.distances(sites.positions_km)
    ln_soil = np.log(sites.soil_factor)
    ln_site = ln_soil + _VS30_POWER * np.log(sites.vs30_m_s.clip(*VS30S_M_S) / FIRM_M_S)
    laws = [(law, w) for law, w in models if isinstance(law, Law)] or [(spectrum_law, 1.0)]
    # Each cell's place among the nodes, as a fractional index.
    places = {
        measure: np.interp(
            np.arcsinh(model.distance_km(distances)),
            np.arcsinh(_NODES_KM),
            np.arange(len(_NODES_KM)),
        )
        for measure, model in {_on_surface(m): m for m, _ in (*models, *laws)}.items()
    }
    intensity, ln_pgv = np.zeros((2, len(ln_site)))
    for model, weight in models:
        lines, place = envelope(model, source), places[_on_surface(model)]
        log_site = (ln_site if model.vs30s_m_s else ln_soil) / np.log(10)
        slopes = [slope for _, slope in PGV_LINES[-len(lines) :]]
        for rows in blocks(len(place), 50_000):
            each = [
                _read(line, place[rows]) + slope * log_site[rows]
                for line, slope in zip(lines, slopes, strict=True)
            ]
            intensity[rows] += weight * np.max(each, axis=0).clip(*_HELD)
    for law, weight in laws:
        at_nodes = _at_nodes(law, source.magnitude, source.depth_km, source.fault_type)
        firm = _read(at_nodes.ln_pgv, places[_on_surface(law)])
        ln_pgv += weight * (firm + (ln_site if law.vs30s_m_s else ln_soil))
    shaking = spectra(spectrum_law, source, distances, sites).with_intensity(intensity)
    cautions = _beyond_range([m for m, _ in models], source, distances, sites, intensity)
    return replace(
        shaking,
        pgv_cm_s=np.exp(ln_pgv / sum(weight for _, weight in laws)),
        notes=(*cautions, *shaking.notes),
    )


def _on_surface(model: Model) -> bool:
    return model.measure == "surface"


def _read(curve: Array, place: Array) -> Array:
    node = np.minimum(place.astype(np.intp), len(curve) - 2)
    return curve[node] + (place - node) * np.diff(curve)[node]


class Firm(NamedTuple):
    lines: Array  # (lines, distances): intensity is the largest line
    ln_pgv: Array  # NaN for an intensity equation


def on_firm_ground(model: Model, source: Source, distance_km: Array) -> Firm:
    """A model as published, at 760 m/s."""
    near_km = np.maximum(distance_km, NEAREST_KM)
    if isinstance(model, Equation):
        to_firm = PGV_SLOPE * _VS30_POWER * np.log10(FIRM_M_S / _ORDINARY_M_S)
        return Firm(model.intensity(source.magnitude, near_km)[None] + to_firm, near_km * np.nan)
    assert isinstance(model, Law)
    rupture_km = distance_km
    if _on_surface(model):
        near_km, rupture_km = distance_km, np.hypot(distance_km, source.depth_km)
    ln_pgv = model.at(source, near_km, np.full(len(near_km), FIRM_M_S)).ln_pgv
    return Firm(pgv_lines(ln_pgv, source.magnitude, rupture_km), ln_pgv)


def envelope(model: Model, source: Source) -> Array:
    """At each node, the most that the model gives that far or farther, at this magnitude or less.

    Published fits dip here and there. This way a nearer or larger earthquake never shakes less.
    """
    smaller = _SMALLER_MAGNITUDES[source.magnitude > _SMALLER_MAGNITUDES]
    lines = [
        _at_nodes(model, each, source.depth_km, source.fault_type).lines
        for each in (*smaller, source.magnitude)
    ]
    return np.maximum.accumulate(np.max(lines, axis=0)[:, ::-1], axis=1)[:, ::-1]


@functools.lru_cache(maxsize=256)
def _at_nodes(model: Model, magnitude: float, depth_km: float, fault_type: str) -> Firm:
    """Kept, as the next earthquake asks for most of them again."""
    source = Source(magnitude, 0, 0, depth_km, fault_type, shapely.Point(0, 0))
    peaks = model.for_peaks(pgv=True) if isinstance(model, Law) else model
    return on_firm_ground(peaks, source, _NODES_KM)


def _beyond_range(
    models: Sequence[Model], source: Source, distances: Distances, sites: Sites, intensity: Array
) -> Iterator[str]:
    for model in models:
        nearest_km, farthest_km = model.distances_km
        distance_km = model.distance_km(distances)
        # In a mean, the other models make up for one that has no data close in.
        low_km = nearest_km if len(models) > 1 else 0
        distance_km = distance_km.clip(low_km, np.where(intensity < _DAMAGING, farthest_km, np.inf))
        yield from model.cautions(source, distance_km, np.empty(0))
    low, high = VS30S_M_S
    beyond = (sites.vs30_m_s < low) | (sites.vs30_m_s > high)
    if beyond.any() and any(model.vs30s_m_s for model in models):
        yield (
            f"The Vs30 in {beyond.sum():,} of {len(beyond):,} cells is outside the range over "
            f"which intensity follows it ({low} to {high} m/s). The nearer end is used."
        )
