"""Sampled losses, against numerical integration and against the direct calculation."""

import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from helpers import ROOT
from scipy import stats

import riskgis
from riskgis import machine
from riskgis.engine import ranges, workers
from riskgis.engine.pipeline import strike
from riskgis.inputs.city import prepare
from riskgis.model.losses.assess import MEASURES, assess
from riskgis.model.uncertainty import sampling

# The default law on class B ground, split 1.5 to 1.
TAU = np.hypot(0.4648, 0.08) / np.hypot(1, 1.5)
PHI = 1.5 * TAU


def sampled(scenario, **keys):
    return scenario.with_changes({"uncertainty": keys})


def marginal(count=61):
    """Residuals and their weights: the sum of the two truncated normals, by convolution."""
    residuals = np.linspace(-3, 3, count) * (TAU + PHI)
    edges = np.append(residuals, residuals[-1] + np.ptp(residuals[:2])) - np.ptp(residuals[:2]) / 2
    between, within = (
        np.diff(stats.truncnorm(-3, 3, scale=sigma).cdf(edges)) for sigma in (TAU, PHI)
    )
    return residuals, np.convolve(between, within, "same")


def test_the_mean_and_the_chances_agree_with_numerical_integration(town):
    city = prepare(town)
    event = city.read_event(town)
    median, rates = city.shaking(town, event), city.rates(town, event)
    expected = dict.fromkeys(MEASURES, 0.0)
    for residual, weight in zip(*marginal(), strict=True):
        losses = assess(
            city.grid,
            city.exposure,
            rates,
            city.vulnerability.respond(median.scaled(np.exp(residual))),
        )
        expected = {
            name: total + weight * losses.by_kind[name].sum() for name, total in expected.items()
        }
    result = riskgis.run(sampled(town, samples=20_000))
    found = result.summary["uncertainty"]
    assert {name: found[name]["mean"] for name in MEASURES} == pytest.approx(expected, rel=0.03)
    assert found["deaths"]["mean"] > 1.5 * result.summary["totals"]["deaths"]

    residuals, weights = marginal(2001)
    for degree in (6, 7, 8, 9):
        needed = np.log(
            10 ** ((degree - 0.5 + 1.66) / 3.66) / 980.665 / median.pga_g
        )  # Wald et al.
        chance = (residuals >= needed[:, None]) @ weights
        assert result.cells[f"chance_msk_{degree}"].to_numpy() == pytest.approx(chance, abs=0.015)


def test_zero_sigma_gives_the_median_result(town):
    result = riskgis.run(sampled(town, samples=5, sigma_ln=0))
    for name, total in result.summary["totals"].items():
        assert list(result.summary["uncertainty"][name].values()) == pytest.approx(
            [total] * 5, rel=1e-9
        )
    assert result.cells.deaths_mean.to_numpy() == pytest.approx(result.cells.deaths.to_numpy())
    assert (result.cells.chance_msk_7 == (result.cells.msk >= 7)).all()


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"earthquake.magnitude": 5, "losses.casualties": "riskiitb"},
        {"shaking.vs30_m_s": 250, "earthquake.magnitude": 7},  # enough shapes to be merged
        {"shaking.model": "boore-2014", "losses.nonstructural": "intensity"},
    ],
)
@pytest.mark.parametrize("format", [1, 2])
def test_the_table_is_within_half_a_per_cent_of_the_direct_calculation(
    monkeypatch, changes, format
):
    scenario = riskgis.load_scenario(ROOT / "tests/saved/format-1/mumbai.toml").with_changes(
        {"format": format, "area.cell_size_m": 1500, "uncertainty.samples": 40} | changes
    )
    table = riskgis.run(scenario).summary
    monkeypatch.setattr(sampling, "table_serves", lambda _: False)
    monkeypatch.setattr(sampling, "MOST_SHAPES", 10**9)
    direct = riskgis.run(scenario).summary
    assert (table["sampling"]["method"], direct["sampling"]["method"]) == ("table", "direct")
    for name, figures in direct["uncertainty"].items():
        assert table["uncertainty"][name] == pytest.approx(figures, rel=0.005), name


def test_means_add_up_and_percentiles_come_from_their_own_samples(town):
    result = riskgis.run(
        sampled(town, samples=333, correlation_length_km=1, deaths_thresholds=[0, 1e9])
    )
    for name in ("deaths", "loss_total", "shelter"):
        city, districts = result.summary["uncertainty"][name], result.districts
        assert (
            result.cells[f"{name}_mean"].sum(),
            districts[f"{name}_mean"].sum(),
        ) == pytest.approx((city["mean"],) * 2)
        assert districts[f"{name}_p05"].sum() < city["p05"] < city["p50"] < city["p95"]
    curves = result.summary["sampling"]["exceedance"]
    assert [each["chance"] for each in curves["deaths"]["thresholds"]] == [1, 0]
    loss = curves["loss_total"]
    assert loss["values"][loss["chances"].index(0.05)] == pytest.approx(
        result.summary["uncertainty"]["loss_total"]["p95"]
    )


def test_laws_are_mixed_by_their_weights(town):
    def mean(**models):
        models = {name.replace("_", "-"): weight for name, weight in models.items()}
        return riskgis.run(sampled(town, samples=2000, models=models)).summary["uncertainty"][
            "loss_total"
        ]["mean"]

    assert mean(toro_1997=0.25, boore_2014=0.75) == pytest.approx(
        0.25 * mean(toro_1997=1) + 0.75 * mean(boore_2014=1), rel=0.04
    )


def test_a_shift_in_vulnerability_is_a_shift_in_intensity(town):
    summary = riskgis.run(sampled(town, samples=400, sigma_ln=0, vulnerability_sigma=0.5)).summary
    city = prepare(town)
    event = city.read_event(town)
    median = city.shaking(town, event)
    shifted = median.with_intensity(median.intensity + 0.5 * stats.truncnorm(-3, 3).ppf(0.95))
    deaths = assess(
        city.grid, city.exposure, city.rates(town, event), city.vulnerability.respond(shifted)
    ).by_kind["deaths"]
    assert summary["uncertainty"]["deaths"]["p95"] == pytest.approx(deaths.sum(), rel=0.03)
    assert summary["sampling"]["method"] == "direct"


def test_a_seed_gives_the_same_figures_on_any_number_of_cores(town, monkeypatch):
    def drawn(shared, seed=5):
        models = {"toro-1997": 0.5, "boore-2014": 0.5}
        scenario = sampled(town, samples=301, seed=seed, models=models)
        city = prepare(scenario)
        return strike(scenario, city, city.read_event(scenario), shared).ranges

    alone = drawn(workers.one_by_one)
    monkeypatch.setattr(workers, "cores", lambda: 5)
    monkeypatch.setattr(ranges, "WORTH_FORKING", 0)
    for shared in map(drawn, (workers.threads, workers.processes)):
        for part in ("totals", "cells", "districts"):
            np.testing.assert_equal(getattr(shared, part), getattr(alone, part))
    assert drawn(workers.threads, 6).totals["deaths"].mean() != alone.totals["deaths"].mean()


def test_a_run_among_other_threads_does_not_fork(town, monkeypatch):
    monkeypatch.setattr(workers, "cores", lambda: 2)
    monkeypatch.setattr(ranges, "WORTH_FORKING", 0)
    monkeypatch.setattr(workers.children, "in_processes", None)
    with ThreadPoolExecutor(1) as pool:
        result = pool.submit(riskgis.run, sampled(town, samples=120)).result()
    assert result.summary["sampling"]["samples"] == 120


def test_fields_are_not_kept(town):
    def peak_bytes(samples):
        scenario = sampled(town, samples=samples).with_changes(
            {"area.cell_size_m": 150, "losses.nonstructural": "intensity"}
        )
        city = prepare(scenario)
        tracemalloc.start()
        strike(scenario, city, city.read_event(scenario), workers.one_by_one)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    peak_bytes(2)  # the first run also imports modules
    # Only the city's totals are kept of a sample; its field alone would take 2,300 bytes.
    assert (peak_bytes(1400) - peak_bytes(400)) / 1000 < 300


def test_a_job_too_large_for_the_memory_says_what_to_change(town, monkeypatch):
    monkeypatch.setattr(machine, "memory_bytes", lambda: 1e9)
    with pytest.raises(
        riskgis.InputError, match=r"uncertainty.samples = 100,000,000.*1.0 GB. Take fewer"
    ):
        riskgis.run(sampled(town, samples=10**8))
    with pytest.raises(riskgis.InputError, match=r"needs about .* GB.* Raise area.cell_size_m"):
        riskgis.run(town.with_changes({"area.cell_size_m": 2}))


def test_a_table_too_large_for_the_memory_gives_way_to_the_direct_calculation(town, monkeypatch):
    monkeypatch.setattr(ranges, "memory_bytes", lambda: 1e5)
    assert riskgis.run(sampled(town, samples=4)).summary["sampling"]["method"] == "direct"


def test_other_laws_are_named_as_the_cause_of_a_gap_and_an_unsampled_one_is_noted(town):
    models = {"toro-1997": 0.99, "atkinson-boore-1995": 0.01}
    notes = " ".join(riskgis.run(sampled(town, samples=4, models=models)).summary["notes"])
    assert "No sample is drawn from atkinson-boore-1995" in notes
    assert "from raghukanth-iyengar-2007 alone" in notes and "The mean lies above" not in notes
