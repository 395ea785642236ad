"""Writes the folder of a sweep."""

import json
from pathlib import Path

from riskgis.io.folder import staged_folder
from riskgis.io.scenario_file import scenario_text
from riskgis.io.spreadsheet import write_csv
from riskgis.sweep.tables import Sweep


def write_sweep(sweep: Sweep, folder: Path, *, plots: bool) -> None:
    with staged_folder(folder) as stage:
        write_csv(stage / "earthquakes.csv", sweep.earthquakes)
        write_csv(stage / "worst_by_district.csv", sweep.districts)
        if sweep.exceedance is not None:
            write_csv(stage / "exceedance.csv", sweep.exceedance)
        (stage / "sweep.json").write_text(
            json.dumps(sweep.summary, indent=1, ensure_ascii=False) + "\n", encoding="utf-8"
        )
        (stage / "scenario.toml").write_text(scenario_text(sweep.scenario), encoding="utf-8")
        if plots:
            from riskgis.maps.sweep_plots import write_sweep_plots

            write_sweep_plots(sweep, stage)
