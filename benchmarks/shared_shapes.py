"""How far shared spectral shapes move Mumbai's figures from those of an analysis for each cell."""

import tempfile
from pathlib import Path
from unittest import mock

import numpy as np

import riskgis
from riskgis.model.hazard import spectra


def own_shapes(law, source, distance_km, vs30_m_s):
    motion = law.at(source, distance_km, vs30_m_s)
    ln_shapes = motion.ln_g[:, 1:] - motion.ln_g[:, :1]
    return spectra.unit_spectra(motion.periods_s[1:], ln_shapes), np.arange(len(distance_km))


def compare(what, scenario):
    shared = riskgis.run(scenario)
    with mock.patch.object(spectra, "_shapes", own_shapes):
        direct = riskgis.run(scenario)
    ours, theirs = (each.cells.loss_nonstructural.sum() for each in (shared, direct))
    print(f"{what}: the city's nonstructural loss moves {ours / theirs - 1:+.2%}")
    for table in ("districts", "cells"):
        ours, theirs = (getattr(each, table).loss_nonstructural for each in (shared, direct))
        error = (ours / theirs - 1).abs()
        print(f"  {table}: {error.median():.2%} at the median, {error.max():.2%} at most")


def main():
    mumbai = riskgis.load_scenario("mumbai").with_changes({"uncertainty.samples": 0})
    sites = riskgis.run(mumbai).cells[["longitude", "latitude"]]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "vs30.csv")
        vs30 = np.random.default_rng(1).uniform(180, 900, len(sites))
        sites.assign(vs30=vs30).to_csv(path, index=False)
        for ground, changes in (("uniform", {}), ("random", {"shaking.vs30_m_s": path})):
            for magnitude in (6, 7.5):
                scenario = mumbai.with_changes(changes | {"earthquake.magnitude": magnitude})
                compare(f"M {magnitude}, {ground} ground", scenario)


if __name__ == "__main__":
    main()
