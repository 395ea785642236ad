"""Jobs that speed.py times from within Python. Each leaves its seconds in job.json.

They use only the public API, so that they also run on the last release.
"""

import json
import sys
import time
from pathlib import Path

import numpy as np
import rasterio

import riskgis

MUMBAI_M2 = 482e6
NO_SAMPLES = {"uncertainty.samples": 0}


def mumbai(changes):
    return riskgis.load_scenario("mumbai").with_changes(changes)


def seconds(scenario, **options):
    start = time.perf_counter()
    result = riskgis.run(scenario, **options)
    return time.perf_counter() - start, result


def another(scenario):
    """The median seconds of further earthquakes on a city that is ready."""
    riskgis.run(scenario)
    sizes = ({"earthquake.magnitude": each} for each in np.linspace(5, 7.5, 21).tolist())
    return {"seconds": np.median([seconds(scenario.with_changes(each))[0] for each in sizes])}


def again():
    return another(mumbai(NO_SAMPLES))


def city(cells, samples):
    scenario, marks = mumbai({"uncertainty.samples": samples}), {}
    riskgis.run(scenario.with_changes({"area.cell_size_m": 5000}))  # leaves the imports out
    if cells:
        scenario = scenario.with_changes({"area.cell_size_m": (MUMBAI_M2 / cells) ** 0.5})
    taken, result = seconds(
        scenario, progress=lambda stage, _: marks.setdefault(stage, time.perf_counter())
    )
    stages = dict(zip(marks, np.diff([*marks.values(), time.perf_counter()]), strict=True))
    return {"seconds": taken, "cells": result.summary["grid"]["cells"], "stages": stages}


def sampling(doubt, given):
    """1,000 samples at 220 m. The given shaking falls from IX in the east to VI in the west."""
    changes = {"area.cell_size_m": 220} | ({} if doubt else {"uncertainty.vulnerability_sigma": 0})
    if given:
        place = {"crs": "EPSG:4326", "transform": rasterio.Affine(0.002, 0, 72.7, 0, -0.002, 19.4)}
        with rasterio.open(
            "given.tif", "w", "GTiff", 200, 300, 1, dtype="float64", **place
        ) as file:
            file.write(np.tile(np.linspace(6, 9, 200), (300, 1)), 1)
        changes["shaking.intensity"] = "given.tif"
    scenario = mumbai(changes)
    return {"seconds": min(seconds(scenario)[0] for _ in range(3))}


def region():
    """An M8 under the middle of a square of 100,000 cells, with 1,000 samples."""
    corners = [[78 + 2.95 * x, 21 + 2.95 * y] for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
    square = {"type": "Polygon", "coordinates": [[*corners, corners[0]]]}
    Path("region.geojson").write_text(
        json.dumps({"type": "Feature", "properties": {}, "geometry": square})
    )
    Path("region.toml").write_text(
        f"format = {mumbai({}).format}\n"
        'area = {boundary = "region.geojson", cell_size_m = 2000}\n'
        "population = {total = 1e8}\n"
        "[earthquake]\n"
        'magnitude = 8\nlongitude = 78\nlatitude = 21\ndepth_km = 15\ntime = "02:00"\n'
        "[uncertainty]\nsamples = 1000\n"
    )
    return {"seconds": seconds(riskgis.load_scenario("region.toml"))[0]}


def ground(varied):
    cells = riskgis.run(mumbai(NO_SAMPLES)).cells[["longitude", "latitude"]]
    vs30 = np.random.default_rng(1).uniform(180, 900, len(cells))
    cells.assign(vs30=vs30).to_csv("vs30.csv", index=False)
    changes = {"shaking.model": "boore-2014", "shaking.vs30_m_s": "vs30.csv" if varied else 400}
    return another(mumbai(NO_SAMPLES | changes))


if __name__ == "__main__":
    job, *arguments = sys.argv[1:]
    Path("job.json").write_text(json.dumps(globals()[job](*map(int, arguments))))
