"""Writes the folder of a sweep."""

from pathlib import Path

from riskgis.io.folder import staged_folder
from riskgis.io.result_folder import write_json
from riskgis.io.scenario_file import scenario_text
from riskgis.io.spreadsheet import write_csv
from riskgis.sweep.tables import Sweep


def write_sweep(sweep: Sweep, folder: Path, *, plots: bool) -> None:
    with staged_folder(folder) as stage:
        write_csv(stage / "earthquakes.csv", sweep.earthquakes)
        write_csv(stage / "worst_by_district.csv", sweep.districts)
        if sweep.exceedance is not None:
            write_csv(stage / "exceedance.csv", sweep.exceedance)
        write_json(stage / "sweep.json", sweep.summary)
        (stage / "scenario.toml").write_text(scenario_text(sweep.scenario), encoding="utf-8")
        if plots:
            from riskgis.maps.sweep_plots import write_sweep_plots

            write_sweep_plots(sweep, stage)
