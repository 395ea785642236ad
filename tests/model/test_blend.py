"""The default chain: intensity from PGV, as the mean of several models."""

import numpy as np
import pandas as pd
import pytest
import shapely
from helpers import ROOT
from pytest import approx

from riskgis.inputs.coefficients.reader import read_coefficients
from riskgis.inputs.earthquake import read_event
from riskgis.inputs.shaking import median_shaking
from riskgis.model.hazard.blend import on_firm_ground
from riskgis.model.hazard.laws import LAWS, Equation, Sites
from riskgis.model.hazard.source import Source, positions_km
from riskgis.notes import Vital
from riskgis.scenario.earthquake import Earthquake, Shaking

COEFFICIENTS = read_coefficients()
PLACES = {"craton": (77.0, 18.0), "active": (79.0, 31.0)}


def sites(place, east_km, vs30=560.0, factor=1.0):
    east_km = np.asarray(east_km, float)
    longitude = place[0] + east_km / (111.3 * np.cos(np.radians(place[1])))
    ones = np.ones(len(east_km))
    return Sites(positions_km(longitude, place[1] * ones), vs30 * ones, factor * ones)


def strike(place, ground, shaking=None, **keys):
    keys, shaking = {"magnitude": 6.5, "depth_km": 10} | keys, Shaking(**shaking or {})
    quake = Earthquake(longitude=place[0], latitude=place[1], **keys)
    event = read_event(quake, COEFFICIENTS, ground.positions_km, shaking.finite_rupture)
    return median_shaking(shaking, COEFFICIENTS, ground, event), event.source


@pytest.mark.parametrize("seed", range(6))
def test_intensity_never_falls_on_softer_ground_or_nearer_or_at_a_larger_magnitude(seed):
    random = np.random.default_rng(seed)
    place = PLACES["active" if seed % 3 else "craton"]
    keys = {
        "depth_km": random.uniform(40, 200) if seed % 3 == 2 else random.uniform(0, 6.3) ** 2,
        "fault_type": str(random.choice(["reverse", "normal", "strike-slip"])),
    } | ({"strike_deg": 90} if seed % 2 else {})
    east_km, speeds = np.r_[0, np.geomspace(0.5, 900, 120)], [2000, 1000, 760, 400, 250, 150]
    ground = sites(place, -np.tile(east_km, len(speeds)), np.repeat(speeds, len(east_km)))
    magnitudes = np.sort(np.r_[5, 8.5, random.uniform(5, 8.5, 8)])
    found = [strike(place, ground, magnitude=each, **keys)[0].intensity for each in magnitudes]
    intensity = np.reshape(found, (len(magnitudes), len(speeds), -1))[..., ::-1]
    for axis in range(3):
        assert (np.maximum.accumulate(intensity, axis) - intensity).max() < 0.002


def test_each_published_chain_matches_openquake_and_shakemap():
    for row in pd.read_csv(ROOT / "tests/reference/chains.csv", comment="#").itertuples():
        model = COEFFICIENTS.laws[row.chain]
        source = Source(row.magnitude, 0, 0, row.depth_km, "reverse", shapely.Point(0, 0))
        distance_km = model.distance_km(source.below(np.array([row.rjb_km], float)))
        if isinstance(model, Equation):
            found = model.intensity(row.magnitude, distance_km)
        else:
            found = on_firm_ground(model, source, distance_km).lines
            pgv = np.exp(model.at(source, distance_km, np.array([760.0])).ln_pgv)
            assert pgv == approx(row.pgv_cm_s, rel=1e-3), row
        assert min(found.max(), 10) == approx(row.intensity, abs=2e-3), row


@pytest.mark.parametrize("name", LAWS)
def test_tables_and_shared_shapes_stay_close_to_the_law(name):
    random, law = np.random.default_rng(3), COEFFICIENTS.laws[name]
    ground = sites(PLACES["craton"], random.uniform(0, 45, 600), random.uniform(300, 800, 600))
    shaking, source = strike(PLACES["craton"], ground, {"model": name, "finite_rupture": False})
    rjb_km = source.distance_km(ground.positions_km)
    exact, firm = (law.predict(source, rjb_km, v) for v in (ground.vs30_m_s, np.full(600, 760.0)))
    assert shaking.pga_g == approx(np.exp(exact.ln_g[:, 0]), rel=1e-6)
    pgv = np.exp(firm.ln_pgv) * (ground.vs30_m_s / 760) ** (-0.449 if law.vs30s_m_s else 0)
    assert shaking.pgv_cm_s == approx(pgv, rel=1e-3)
    # Atkinson and Kaka (2007)
    intensity = np.maximum(4.37 + 1.32 * np.log10(pgv), 3.54 + 3.03 * np.log10(pgv))
    intensity += 0.47 - 0.19 * 6.5 + 0.26 * np.log10(np.hypot(rjb_km, 10))
    assert shaking.intensity == approx(intensity, rel=1e-3)
    error = np.log(shaking.psa_g(exact.periods_s[2:])) - exact.ln_g[:, 2:]
    assert np.abs(error).max() < 0.05 and error.std(axis=0).max() < 0.015
    assert np.abs(error.mean(axis=0)).max() < 0.001
    assert len(shaking.shapes.psa_g) <= 200


@pytest.mark.parametrize(
    ("place", "depth_km", "first"),
    [
        ((70.28, 23.4), 16, "raghukanth-iyengar-2007"),  # Bhuj
        ((80.95, 26.85), 50, "raghukanth-iyengar-2007"),  # Lucknow
        ((78.03, 30.32), 10, "boore-2014"),  # Dehradun
        ((91.88, 25.57), 39, "boore-2014"),  # Shillong
        ((92.73, 11.62), 40, "parker-2022-slab"),  # Port Blair
    ],
)
def test_auto_is_the_weighted_mean_of_the_models_of_its_setting(place, depth_km, first):
    ground = sites(place, [0, 30, 100, 900], 400)
    shaking, _ = strike(place, ground, depth_km=depth_km)
    alone = [strike(place, ground, {"model": m}, depth_km=depth_km)[0] for m in shaking.models]
    mean = np.average([each.intensity for each in alone], 0, list(shaking.models.values()))
    assert shaking.intensity == approx(mean) and next(iter(shaking.models)) == first
    assert len(shaking.notes) == 1 and first in shaking.notes[0]
    assert not any(isinstance(note, Vital) for each in alone for note in each.notes)
    other = "nga-east" if first == "boore-2014" else "boore-2014"
    notes = strike(place, ground, {"model": other}, depth_km=depth_km)[0].notes
    assert any(isinstance(note, Vital) and "outside its setting" in note for note in notes)


def test_soil_factors_and_scaling_move_pgv_and_intensity_alike():
    place = PLACES["craton"]
    plain, soft = (strike(place, sites(place, [25], factor=each))[0] for each in (1, 2))
    assert soft.pgv_cm_s == approx(2 * plain.pgv_cm_s) and soft.pga_g == approx(2 * plain.pga_g)
    for each in (soft, plain.scaled(2)):
        assert each.intensity == approx(plain.intensity + 3.03 * np.log10(2))


def test_a_rupture_has_the_extent_of_its_magnitude():
    place = (79.0, 0.0)
    ground = sites(place, [-40, 0, 40])
    # Wells and Coppersmith (1994): 759 km2 at magnitude 7, which is a radius of 15.54 km.
    disc = strike(place, ground, magnitude=7, depth_km=20)[1].distances(ground.positions_km)
    assert disc.surface_km == approx([28.35, 0, 28.35], abs=0.02)
    assert disc.rupture_km[1] == approx(10.68, abs=0.01)
    # 37.9 km long and so 20 km wide: its edges are 8.66 km west at 15 km deep, and east at 25 km.
    keys = {"strike_deg": 0, "dip_deg": 30, "rupture_length_km": 37.93}
    plane = strike(place, ground, magnitude=7, depth_km=20, **keys)[1].distances(
        ground.positions_km
    )
    assert plane.surface_km == approx([31.34, 0, 31.34], abs=0.02)
    assert plane.rupture_km == approx([34.74, 17.32, 40.09], abs=0.02)
