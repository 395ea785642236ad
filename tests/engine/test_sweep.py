"""riskgis sweep"""

import json
import subprocess
import sys
import time
import tracemalloc

import numpy as np
import pandas as pd
import pyproj
import pytest
from helpers import ROOT, cli

import riskgis
from riskgis.engine import ranges, workers
from riskgis.engine.sweep import tallies, work

TABLE = """Name,Mw,Longitude,Latitude,Annual rate
West side,5.5,79.03,21.16,0.01
East side,5.5,79°9'E,21.16,0.002
Far,6.5,79.9,21.2,0.001
"""


@pytest.fixture
def sweep(town_file, tmp_path):
    def run(*options, plots=False):
        done = cli(
            "sweep",
            town_file,
            "--out",
            tmp_path / "out",
            *options,
            *([] if plots else ["--no-maps"]),
        )
        return done, (
            pd.read_csv(tmp_path / "out" / "earthquakes.csv") if done.exit_code == 0 else None
        )

    return run


def test_each_earthquake_is_what_a_run_gives(sweep, town, tmp_path):
    _, table = sweep("--magnitudes", "5:6:0.5", "--hours", "2,15", plots=True)
    assert list(zip(table.magnitude, table.time, strict=True)) == [
        (m, t) for m in (5, 5.5, 6) for t in ("02:00", "15:00")
    ]
    for row in table.itertuples():
        totals = riskgis.run(
            town.with_changes({"earthquake.magnitude": row.magnitude, "earthquake.time": row.time})
        ).summary["totals"]
        assert (row.deaths, row.loss_total) == pytest.approx(
            (totals["deaths"], totals["loss_total"])
        )
    assert (tmp_path / "out" / "sweep.png").read_bytes().startswith(b"\x89PNG")
    assert not (tmp_path / "out" / "exceedance.csv").exists()


@pytest.mark.parametrize("samples", [0, 60])
def test_worst_cases_and_annual_loss(sweep, tmp_path, samples):
    (tmp_path / "quakes.csv").write_text(TABLE, encoding="utf-8")
    done, table = sweep(
        "--earthquakes",
        tmp_path / "quakes.csv",
        "--set",
        f"uncertainty.samples={samples}",
        plots=bool(samples),
    )
    worst = pd.read_csv(tmp_path / "out" / "worst_by_district.csv")
    assert list(worst.worst_deaths_earthquake) == ["West side", "East side"]
    annual = json.loads((tmp_path / "out" / "sweep.json").read_text(encoding="utf-8"))[
        "average_annual"
    ]["loss_total"]
    assert annual == pytest.approx(
        table["loss_total_mean" if samples else "loss_total"] @ [0.01, 0.002, 0.001]
    )
    assert worst.annual_loss_total.sum() == pytest.approx(annual)
    curve = pd.read_csv(tmp_path / "out" / "exceedance.csv")
    assert curve.annual_rate[0] == pytest.approx(0.013)
    assert np.diff(curve.loss_total, prepend=0) @ curve.annual_rate == pytest.approx(
        annual
    )  # the area under it
    assert "Average annual loss" in done.stdout and "an earthquake at 02:00" in done.stdout
    assert (tmp_path / "out" / "exceedance.png").exists() == bool(samples)


def test_hours_share_an_earthquake_s_rate(sweep, tmp_path):
    (tmp_path / "quakes.csv").write_text(TABLE, encoding="utf-8")
    _, table = sweep("--earthquakes", tmp_path / "quakes.csv", "--hours", "2,15")
    assert list(table.annual_rate) == pytest.approx([0.005, 0.005, 0.001, 0.001, 0.0005, 0.0005])


def test_an_exceedance_curve_by_hand():
    losses = tallies.LossRates()
    losses.add(0.1, [10, 30])
    losses.add(0.02, [30])
    curve = losses.exceedance()
    assert list(curve["loss_total"]) == [10, 30]
    assert list(curve["annual_rate"]) == pytest.approx([0.12, 0.07])


def test_pooled_losses_are_within_half_a_per_cent_of_counting_each():
    random, losses = np.random.default_rng(1), tallies.LossRates()
    rates, each = random.uniform(0, 0.01, 350), random.lognormal(20, 2, (350, 1000))
    each[:, :100] = 0
    for rate, own in zip(rates, each, strict=True):
        losses.add(rate, own.tolist())
    curve = losses.exceedance()
    assert each.size > 3 * tallies.MOST_LOSSES and len(curve["loss_total"]) > 300
    for loss, rate in zip(curve["loss_total"], curve["annual_rate"], strict=True):
        least, most = (rates @ (each >= loss * by).mean(axis=1) for by in (1.001, 0.999))
        assert least * (1 - 1e-9) <= rate <= most * (1 + 1e-9)


def test_a_note_is_listed_in_only_so_many_versions(monkeypatch):
    monkeypatch.setattr(tallies, "MOST_VERSIONS", 2)
    notes = tallies.Notes()
    for number, km in enumerate([1, 1, 2.5, 1, 1, 30, 400, 5000]):
        notes.add(f"Q{number}", ["All alike.", f"It is {km:,} km long."])
    assert list(notes.lines()) == [
        "All alike.",
        "Q0; Q1; Q3 and 1 more: It is 1 km long.",
        "Q2: It is 2.5 km long.",
        "Q7: It is 5,000 km long. The like is true of 2 more, with other figures.",
    ]


def test_a_sweep_keeps_little_more_than_each_earthquake_s_row(sweep, monkeypatch):
    monkeypatch.setattr(workers, "cores", lambda: 1)

    def peak_bytes(count):
        options = "--magnitudes", f"5:7:{2 / (count - 1)}"
        sweep(*options)  # tracing the work itself would be slow
        tracemalloc.start()
        sweep(*options)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak

    assert (peak_bytes(201) - peak_bytes(41)) / 160 < 4000


def test_positions_along_the_strike_and_along_a_trace(sweep, tmp_path):
    _, table = sweep("--along-km", "-10:10:10", "--set", "earthquake.strike_deg=30")
    bearing, _, length_m = pyproj.Geod(ellps="WGS84").inv(
        79.25, 21.2, table.longitude[2], table.latitude[2]
    )
    assert (bearing, length_m, table.latitude[1]) == pytest.approx((30, 10_000, 21.2))

    trace = {"type": "LineString", "coordinates": [[79.2, 21.0], [79.2, 21.2], [79.4, 21.2]]}
    (tmp_path / "fault.geojson").write_text(
        json.dumps({"type": "Feature", "geometry": trace, "properties": {}})
    )
    _, table = sweep("--fault", tmp_path / "fault.geojson")
    ends = table.iloc[[0, -1]][["longitude", "latitude", "strike_deg"]].to_numpy()
    assert len(table) == 11 and ends == pytest.approx(
        np.array([[79.2, 21, 0], [79.4, 21.2, 90]]), abs=0.05
    )


KILLED = """
import os, sys
from riskgis.cli import app
from riskgis.formats.journal import Journal
write, done = Journal.write, []
def write_then_die(*arguments):
    write(*arguments)
    done.append(1)
    if len(done) == 3:
        os._exit(9)
Journal.write = write_then_die
app(sys.argv[1:])
"""


def test_a_killed_sweep_resumes_and_repeats_nothing(sweep, town_file, tmp_path, monkeypatch):
    command = [
        sys.executable,
        "-c",
        KILLED,
        "sweep",
        town_file,
        "--out",
        tmp_path / "out",
        "--magnitudes",
        "5:7:0.5",
    ]
    # It returns only when every child has let go of the pipes too.
    assert subprocess.run(command, capture_output=True, timeout=120).returncode == 9
    monkeypatch.setattr(workers, "cores", lambda: 1)
    ran, strike = [], work.strike
    monkeypatch.setattr(work, "strike", lambda *a, **keys: ran.append(1) or strike(*a, **keys))
    done, resumed = sweep("--magnitudes", "5:7:0.5")
    assert len(ran) == 2 and "3 were already finished" in done.stdout

    wards = town_file.with_name("wards.geojson")
    wards.write_text(
        wards.read_text().replace(": 30000}", ": 300000}").replace(": 50000}", ": 500000}")
    )
    _, larger = sweep("--magnitudes", "5:7:0.5")
    assert len(ran) == 7 and list(larger.deaths) == pytest.approx(list(10 * resumed.deaths))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("Far,6.5", "Far,65", ["quakes.csv, row 4", "magnitude = 65"]),
        ("Far,6.5", "Far,big", ["quakes.csv, row 4", "big"]),
        ("79.9,21.2", "21.2,79.9", ["quakes.csv, row 4", "swapped"]),
        ("79.9,21.2", "79.9,", ["quakes.csv, row 4", "both longitude and latitude"]),
        (",0.001", ",", ["quakes.csv, row 4", "blank"]),
        ("Mw", "Magnitud", ["Magnitud", 'Did you mean "magnitude"']),
    ],
)
def test_one_bad_row_is_reported_before_any_work(sweep, tmp_path, old, new, words):
    (tmp_path / "quakes.csv").write_text(TABLE.replace(old, new), encoding="utf-8")
    done, _ = sweep("--earthquakes", tmp_path / "quakes.csv")
    assert done.exit_code == 2 and [word for word in words if word not in done.stderr] == []
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ([], "Say what to sweep"),
        (["--magnitudes", "7:5:1"], "FIRST:LAST:STEP"),
        (["--magnitudes", "5:7:1e-9"], "larger steps"),
        (["--hours", "2.5"], "whole hour"),
        (["--along-km", "0,5"], "strike_deg"),
    ],
)
def test_bad_ranges(sweep, options, words):
    done, _ = sweep(*options)
    assert done.exit_code == 2 and words in done.stderr


def test_a_sweep_warns_as_a_run_does_where_floors_lead_the_loss(tmp_path):
    quick = ["--set", "uncertainty.samples=0", "--set", "area.cell_size_m=2000", "--no-maps"]
    done = cli("sweep", "mumbai", "--magnitudes", "5.5,7", "--out", tmp_path, *quick)
    assert "Note: M 5.5: The economic loss may be several times too high" in done.stdout


def test_the_shipped_table_runs(tmp_path):
    table = ROOT / "scenarios" / "earthquakes" / "mumbai.csv"
    quick = ["--set", "uncertainty.samples=0", "--set", "area.cell_size_m=2000", "--no-maps"]
    assert cli("sweep", "mumbai", "--earthquakes", table, "--out", tmp_path, *quick).exit_code == 0
    assert len(pd.read_csv(tmp_path / "earthquakes.csv")) == 6


def test_a_new_place_keeps_what_the_rupture_file_says_of_the_earthquake(sweep, tmp_path):
    event = {"mag": 6.6, "lon": 79.25, "lat": 21.2, "depth": 25, "mech": "RS"}
    point = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [79.25, 21.2, 25]}}
    rupture = {"type": "FeatureCollection", "metadata": event, "features": [point]}
    (tmp_path / "rupture.json").write_text(json.dumps(rupture))
    (tmp_path / "quakes.csv").write_text("name,mw,lon,lat\nA,,79.3,21.2\nA,5,79.4,21.2\n")
    done, table = sweep(
        "--earthquakes",
        tmp_path / "quakes.csv",
        "--set",
        f"earthquake.rupture={tmp_path / 'rupture.json'}",
    )
    assert table[["name", "magnitude", "depth_km", "fault_type"]].to_numpy().tolist() == [
        ["A (row 2)", 6.6, 25, "reverse"],
        ["A (row 3)", 5, 25, "reverse"],
    ]
    assert "Note: A (row 2): quakes.csv gives no magnitude" in done.stdout


def test_finished_work_is_not_reused_once_a_built_in_table_changes(sweep, tmp_path, monkeypatch):
    (data := tmp_path / "data").mkdir()
    monkeypatch.setattr(workers, "shipped_path", lambda _: data)
    monkeypatch.setattr(work, "edition", workers.edition.__wrapped__)
    for text, reused in (("a", 0), ("a", 1), ("b", 0)):
        (data / "hours.csv").write_text(text)
        assert f"{reused} were already finished" in sweep("--magnitudes", "6")[0].stdout


def test_large_tables_are_held_one_at_a_time(sweep, monkeypatch):
    under_way, most, draw = [], [], ranges._draw

    def counted(*given):
        under_way.append(1)
        found = draw(*given)
        most.append(len(under_way))
        under_way.pop()
        return found

    monkeypatch.setattr(ranges, "_draw", counted)
    for module in (ranges, work):
        monkeypatch.setattr(module, "memory_bytes", lambda: 1e7)  # a table takes about 0.4 MB
    for module in (ranges, work, workers):
        monkeypatch.setattr(module, "cores", lambda: 64)
    sweep("--magnitudes", "5:6:0.5", "--set", "uncertainty.samples=2")
    assert most == [1, 1, 1]


def test_ctrl_c_does_not_wait_for_an_earthquake_s_other_batches(monkeypatch):
    monkeypatch.setattr(workers, "cores", lambda: 2)
    done = []

    def earthquake(_, batches):
        return list(
            workers.one_by_one(lambda *_: done.append(time.sleep(0.01)), None, range(batches))
        )

    results = workers.threads(earthquake, None, [2, 1000], ordered=False)
    next(results)
    with pytest.raises(KeyboardInterrupt):
        results.throw(KeyboardInterrupt)
    assert len(done) < 1000


def test_a_run_s_folder_is_refused_before_any_work(sweep, town, tmp_path):
    riskgis.run(town).save(tmp_path / "out", maps=False)
    assert "another kind (run)" in sweep("--magnitudes", "6")[0].stderr
    assert not (tmp_path / "out" / ".finished").exists()
