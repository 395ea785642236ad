"""Saves each kind of output folder: its tables and, unless they are left out, its pictures."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from riskgis.engine.processes import standing_by
from riskgis.engine.sweep.tables import Sweep
from riskgis.engine.workers import can_fork
from riskgis.formats.folder import staged_folder
from riskgis.formats.spreadsheet import write_csv
from riskgis.results.compare.tables import ComparisonData
from riskgis.results.data import ResultData
from riskgis.results.folder import seen_from, write_geopackage, write_json, write_tables
from riskgis.results.layer import Layer
from riskgis.results.query.selection import Query
from riskgis.scenario.file import scenario_text


def save_result(result: ResultData, folder: Path, *, maps: bool, fork: bool = False) -> None:
    with staged_folder(folder, "run") as stage:
        write_tables(result, stage, folder)
        if maps:
            from riskgis.views.report.page import write_maps_and_report

            write_maps_and_report(result, stage, fork=fork)


def save_query(query: Query, folder: Path, *, maps: bool, measure: str | None) -> None:
    with staged_folder(folder, "query") as stage:
        write_json(stage / "query.json", query.summary)
        write_geopackage(stage / "selection.gpkg", query.layer)
        write_csv(stage / "selection.csv", query.layer.located_columns)
        if maps:
            from riskgis.views.maps.highlight import draw_highlight

            draw_highlight(query, measure).savefig(stage / "map.png")


def save_comparison(comparison: ComparisonData, folder: Path, *, maps: bool) -> None:
    a, summary, layers = comparison.a, comparison.summary, []
    about = {
        "scenario": f"A: {summary['a']['name']}. B: {summary['b']['name']}.",
        "cautions": " ".join(summary["cautions"]),
    }
    with staged_folder(folder, "comparison") as stage:
        write_json(stage / "comparison.json", summary)
        totals = summary["totals"]
        sides = {side: [each[side] for each in totals.values()] for side in ("a", "b", "change")}
        write_csv(stage / "totals.csv", {"measure": totals, **sides})
        if comparison.cell_columns is not None:
            layers.append(Layer(a, "cells", comparison.cell_columns, None, about))
        if (columns := comparison.district_columns) is not None:
            layers.append(Layer(a, "districts", columns, a.district_shapes, about))
            ranked = {name: values[comparison.ranking] for name, values in columns.items()}
            write_csv(stage / "districts.csv", ranked)
        write_geopackage(stage / "changes.gpkg", *layers)
        if maps:
            from riskgis.views.report.comparison import write_maps_and_page

            write_maps_and_page(comparison, stage)


@contextmanager
def sweep_saver(folder: Path, *, plots: bool) -> Iterator[Callable[[Sweep], None]]:
    """Enter it early: Matplotlib then loads on a core that is idle while the city is read."""
    if not plots:
        yield partial(_save_sweep, folder, None)
    elif "matplotlib.figure" in sys.modules or not can_fork():
        yield partial(_save_sweep, folder, _plot_sweep)
    else:
        with standing_by(_plot_sweep, "riskgis.views.sweep_plots") as plot:
            yield partial(_save_sweep, folder, plot)


def _save_sweep(folder: Path, plot: Callable[[Sweep, Path], None] | None, sweep: Sweep) -> None:
    with staged_folder(folder, "sweep") as stage:
        write_csv(stage / "earthquakes.csv", sweep.earthquakes)
        write_csv(stage / "worst_by_district.csv", sweep.districts)
        if sweep.exceedance is not None:
            write_csv(stage / "exceedance.csv", sweep.exceedance)
        write_json(stage / "sweep.json", seen_from(folder, sweep.summary))
        (stage / "scenario.toml").write_text(
            scenario_text(sweep.scenario, folder), encoding="utf-8"
        )
        if plot:
            plot(sweep, stage)


def _plot_sweep(sweep: Sweep, folder: Path) -> None:
    from riskgis.views.sweep_plots import write_sweep_plots

    write_sweep_plots(sweep, folder)
