"""Format 2's central estimate and range, against closed forms, and what must always hold."""

import numpy as np
import pytest
from helpers import cli
from pytest import approx
from scipy import stats

import riskgis
from riskgis.engine import ranges
from riskgis.engine.calibration import expected_shaking
from riskgis.inputs.city import prepare
from riskgis.model.damage.scatter import at_points, gauss_points
from riskgis.model.hazard import spectra
from riskgis.model.losses.assess import MEASURES, assess
from riskgis.model.uncertainty import chain, sampling
from riskgis.model.uncertainty.hospitals import Hospitals

NORMAL = stats.truncnorm(-3, 3)


@pytest.fixture
def run(town, tmp_path):
    """The town, all of adobe, with no floors to analyse."""
    mix = "".join(
        f"{use},adobe,1\n" for use in ("residential", "commercial", "industrial", "informal")
    )
    (tmp_path / "mix.csv").write_text("occupancy,building_type,share\n" + mix)
    base = {"format": 2, "area.cell_size_m": 1000, "tables.building_mix": tmp_path / "mix.csv"}

    def changed(changes=None, **constants):
        path = tmp_path / f"constants-{len(list(tmp_path.iterdir()))}.csv"
        path.write_text("name,value\n" + "".join(f"{k},{v}\n" for k, v in constants.items()))
        own = {"tables.constants": path} if constants else {}
        return riskgis.run(town.with_changes(base | (changes or {}) | own))

    return changed


def grades(intensity):
    """Lagomarsino and Giovinazzi (2006) for adobe, averaged over a scatter of 0.7 degree."""
    felt = np.minimum(intensity[:, None] + 0.7 * NORMAL.ppf((np.arange(4000) + 0.5) / 4000), 11)
    chance = (1 + np.tanh((felt + 6.25 * 0.91 - 13.1) / 2.3)) / 2 * np.clip((felt - 4) / 2, 0, 1)
    return np.array([stats.binom.pmf(grade, 5, chance).mean(axis=1) for grade in range(6)])


@pytest.mark.parametrize(("magnitude", "shift"), [(6.2, -0.62), (7.6, 0.5)])
def test_the_central_estimate_is_the_mean_over_the_scatter(run, magnitude, shift):
    result = run(
        {"earthquake.magnitude": magnitude},
        correction_at_magnitude_6=-0.9,
        correction_per_magnitude=1.4,
    )
    cells, totals = result.cells, result.summary["totals"]
    assert result.summary["intensity_shift"] == approx(shift)
    chances = grades(cells.intensity.to_numpy() + shift)
    assert totals["homes_destroyed"] == approx(cells.households @ chances[4:].sum(axis=0), rel=0.01)
    assert totals["homes_damaged"] == approx(cells.households @ chances[2:4].sum(axis=0), rel=0.01)
    # Hazus's rates for masonry, scaled from its 10% to PAGER's 6% of deaths in a collapse.
    for name, rates in (
        ("deaths", [0, 0, 1e-5, 2e-5, 2e-4, 0.1]),
        ("hospital_cases", [0, 0, 4.1e-4, 2.02e-3, 0.0202, 0.25]),
    ):
        assert totals[name] == approx(0.6 * cells.occupants @ (rates @ chances), rel=0.015)


def test_sampled_fields_take_the_place_of_that_mean(run):
    changes = {
        "uncertainty": {"samples": 1500, "correlation_length_km": 0},
        "tables": None,
    }
    summary = run(changes, model_error_degrees=0, price_error=0).summary
    means = {name: each["mean"] for name, each in summary["uncertainty"].items()}
    assert means == approx(summary["totals"], rel=0.04)


def test_the_model_s_error_is_one_shift_of_its_stated_size(run):
    """With no field, the 95th percentile is the run that is shifted by that quantile."""
    constants = {"intensity_scatter": 0, "model_error_degrees": 0.8, "price_error": 0}
    found = run({"uncertainty.samples": 1000, "damage.intensity_shift": -1}, **constants).summary
    high = run({"damage.intensity_shift": -1 + 0.8 * NORMAL.ppf(0.95)}, **constants).summary
    for name in ("deaths", "homes_destroyed", "loss_structural"):
        assert found["uncertainty"][name]["p95"] == approx(high["totals"][name], rel=0.02)


def test_how_hard_the_earthquake_shakes_is_not_counted_twice(run):
    found = run({"uncertainty.samples": 2}, model_error_degrees=0.8).summary["sampling"]
    shaking = found["between_event_sigma"] * 3.03 / np.log(10)
    assert np.hypot(shaking, found["vulnerability_sigma"]) == approx(0.8)
    assert (found["model_error"]["deaths"], found["model_error"]["loss_total"]) == (
        "measured",
        "assumed",
    )


def test_only_curves_that_were_changed_lose_the_correction(run, tmp_path):
    cli("tables", "damage_matrices", "damage_ratios", "--out", tmp_path / "mine")
    tables = {f"tables.{path.stem}": path for path in (tmp_path / "mine").glob("*.csv")}
    assert run(tables).summary["totals"] == approx(run().summary["totals"], rel=1e-6)
    rows = (
        "intensity,grade_0,grade_1,grade_2,grade_3,grade_4,grade_5\n2,0,0,0,0,1,0\n12,0,0,0,0,1,0\n"
    )
    (tmp_path / "own.csv").write_text(rows)
    own = run({"tables.damage_matrices": tmp_path / "own.csv"}).summary
    assert (own["calibrated"], own["intensity_shift"]) == (False, 0)


def test_money_has_a_doubt_of_its_own(run):
    summary = run({"uncertainty.samples": 1000}, intensity_scatter=0, model_error_degrees=0).summary
    found = summary["uncertainty"]
    assert found["deaths"]["p95"] == approx(found["deaths"]["p05"])
    ratio = found["loss_structural"]["p95"] / summary["totals"]["loss_structural"]
    assert ratio == approx(np.exp(0.35 * NORMAL.ppf(0.95)), rel=0.01)


def test_the_table_of_losses_is_within_half_a_per_cent_of_the_direct_samples(run, monkeypatch):
    changes = {"uncertainty.samples": 40, "tables": None, "area.cell_size_m": 500}
    quick = run(changes).summary
    monkeypatch.setattr(sampling, "table_serves", lambda median: False)
    monkeypatch.setattr(sampling, "with_fewer_shapes", lambda median: median)
    direct = run(changes).summary
    assert (quick["sampling"]["method"], direct["sampling"]["method"]) == ("table", "direct")
    for name, each in direct["uncertainty"].items():
        assert quick["uncertainty"][name] == approx(each, rel=0.005), name


def test_a_region_s_longer_steps_are_within_half_a_per_cent(tmp_path, monkeypatch):
    monkeypatch.setattr(ranges, "_QUICK_FIELDS_CELLS", 0)
    (path := tmp_path / "region.toml").write_text(
        "format = 2\narea = {around_km = 150, cell_size_m = 6000}\n"
        'earthquake = {event = "bhuj-2001"}\nuncertainty = {samples = 100}\n'
    )
    fine = riskgis.run(riskgis.load_scenario(path)).summary["uncertainty"]
    monkeypatch.setattr(chain, "MANY_CELLS", 0)
    coarse = riskgis.run(riskgis.load_scenario(path)).summary["uncertainty"]
    assert coarse != fine
    for name, each in fine.items():
        assert coarse[name] == approx(each, rel=0.005), name


@pytest.mark.parametrize("magnitude", [6, 7.5])
def test_shared_floor_analyses_are_within_half_a_per_cent_of_cell_by_cell(tmp_path, magnitude):
    """Each cell has a Vs30 of its own, and the direct figure takes 15 points of the scatter."""
    quick = {"area.cell_size_m": 1500, "uncertainty.samples": 0, "earthquake.magnitude": magnitude}
    scenario = riskgis.load_scenario("mumbai").with_changes(quick)
    sites = riskgis.run(scenario).cells[["longitude", "latitude"]]
    speeds = np.random.default_rng(1).uniform(180, 900, len(sites))
    sites.assign(vs30=speeds).to_csv(tmp_path / "vs30.csv", index=False)
    scenario = scenario.with_changes({"shaking.vs30_m_s": tmp_path / "vs30.csv"})
    totals, city = riskgis.run(scenario).summary["totals"], prepare(scenario)
    event = city.read_event(scenario)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(spectra, "group_shapes", lambda rows, *_: (rows, np.arange(len(rows))))
        shaking = expected_shaking(scenario, city, event)
    direct, (points, weights) = {}, gauss_points(15)
    for point, weight in zip(points, weights, strict=True):
        response = city.vulnerability.respond(at_points(shaking, np.array([point])))
        losses = assess(city.grid, city.exposure, city.rates(scenario, event), response)
        for name in ("loss_nonstructural", "loss_contents"):
            direct[name] = direct.get(name, 0) + weight * losses.by_kind[name].sum()
    assert {name: totals[name] for name in direct} == approx(direct, rel=0.005)


@pytest.mark.parametrize("magnitude", [6, 7.5])
def test_tables_averaged_over_the_scatter_are_within_half_a_per_cent_in_each_district(magnitude):
    changes = {"uncertainty.samples": 0, "losses.nonstructural": "intensity"}
    changes |= {"area.cell_size_m": 2000, "earthquake.magnitude": magnitude}
    scenario = riskgis.load_scenario("mumbai").with_changes(changes)
    quick, city = riskgis.run(scenario).districts, prepare(scenario)
    event = city.read_event(scenario)
    shaking, rates = expected_shaking(scenario, city, event), city.rates(scenario, event)
    edges, direct = np.linspace(-3, 3, 151), dict.fromkeys(MEASURES, 0.0)
    for point, weight in zip(edges[1:] - 0.02, np.diff(NORMAL.cdf(edges)), strict=True):
        response = city.vulnerability.respond(at_points(shaking, np.array([point])), MEASURES)
        found = assess(city.grid, city.exposure, rates, response).by_piece
        for name in MEASURES:
            direct[name] += weight * city.grid.by_district(found[name])
    for name in MEASURES:
        assert quick[name].to_numpy() == approx(direct[name], rel=0.005), name


def test_the_table_of_working_beds_is_within_half_a_per_cent():
    scenario = riskgis.load_scenario("mumbai").with_changes({"area.cell_size_m": 2000})
    city = prepare(scenario)
    median = expected_shaking(scenario, city, city.read_event(scenario))
    hospitals = Hospitals(city.facilities.model.with_beds(), None)
    residual = np.random.default_rng(1).uniform(-2, 2, (200, len(median.pga_g)))
    quick = hospitals.look_up(hospitals.tabulate(median, 2), residual)
    beds = hospitals.facilities.beds
    assert beds @ quick == approx(beds @ hospitals.chance(median, residual.T), rel=0.005)


def test_mumbai_s_central_estimate_is_near_the_middle_of_its_samples():
    summary = riskgis.run(riskgis.load_scenario("mumbai")).summary
    for name in ("deaths", "hospital_cases", "homeless", "homes_destroyed", "loss_total"):
        assert summary["totals"][name] == approx(summary["uncertainty"][name]["p50"], rel=0.3)
    assert {"lethality", "severity", "riskiitb", "riskiitb-2008", "pager"} == set(
        summary["casualty_models"]
    )


@pytest.mark.parametrize("seed", range(4))
def test_harm_never_falls_on_softer_ground_nearer_or_at_a_larger_magnitude(town, seed):
    random = np.random.default_rng(seed)
    base = {
        "format": 2,
        "area.cell_size_m": 4000,
        "losses.nonstructural": "intensity",
        "earthquake.magnitude": random.uniform(5, 8.5),
        "earthquake.depth_km": random.uniform(3, 60),
        "earthquake.longitude": 79.1 + random.uniform(0, 0.6),
        "shaking.vs30_m_s": random.uniform(180, 900),
    }
    for key, values in (
        ("earthquake.magnitude", np.sort(random.uniform(5, 8.5, 8))),
        ("earthquake.longitude", 79.15 + np.sort(random.uniform(0, 1.5, 6))[::-1]),
        ("shaking.vs30_m_s", np.sort(random.uniform(120, 1600, 4))[::-1]),
    ):
        totals = [
            riskgis.run(town.with_changes(base | {key: each})).summary["totals"] for each in values
        ]
        for name in ("deaths", "loss_structural"):
            found = np.array([each[name] for each in totals])
            assert (found >= 0.98 * np.maximum.accumulate(found)).all(), (key, name)
