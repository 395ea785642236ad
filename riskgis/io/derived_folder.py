"""Writes the folder of a query or of a comparison."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from riskgis.io.folder import staged_folder, written_before
from riskgis.io.result_folder import write_geopackage, write_json
from riskgis.io.result_layer import Layer
from riskgis.io.spreadsheet import write_csv
from structural.errors import InputError

if TYPE_CHECKING:
    from riskgis.comparison import Comparison
    from riskgis.selection import Query


@contextmanager
def _staged(folder: Path, mark: str) -> Iterator[Path]:
    """Writing a folder replaces all that riskgis wrote there, so it must be of the same kind."""
    written = {name for name in written_before(folder) if (folder / name).is_file()}
    if (len(written) > 1 and mark not in written) or (folder / "summary.json").exists():
        raise InputError(
            f"{folder} holds a result of another kind, which would be lost. Choose another folder "
            "with --out."
        )
    with staged_folder(folder) as stage:
        yield stage


def save_query(query: "Query", folder: Path, *, maps: bool, measure: str | None) -> None:
    with _staged(folder, "query.json") as stage:
        write_json(stage / "query.json", query.summary)
        write_geopackage(stage / "selection.gpkg", query.layer)
        write_csv(stage / "selection.csv", query.layer.located_columns)
        if maps:
            from riskgis.maps.highlight import draw_highlight

            draw_highlight(query, measure).savefig(stage / "map.png")


def save_comparison(comparison: "Comparison", folder: Path, *, maps: bool) -> None:
    a, summary, layers = comparison.a, comparison.summary, []
    about = {
        "scenario": f"A: {summary['a']['name']}. B: {summary['b']['name']}.",
        "cautions": " ".join(summary["cautions"]),
    }
    with _staged(folder, "comparison.json") as stage:
        write_json(stage / "comparison.json", summary)
        totals = summary["totals"]
        sides = {side: [each[side] for each in totals.values()] for side in ("a", "b", "change")}
        write_csv(stage / "totals.csv", {"measure": totals, **sides})
        if comparison._cell_columns is not None:
            layers.append(Layer(a, "cells", comparison._cell_columns, None, about))
        if (columns := comparison._district_columns) is not None:
            layers.append(Layer(a, "districts", columns, a._district_shapes, about))
            ranked = {name: values[comparison._ranking] for name, values in columns.items()}
            write_csv(stage / "districts.csv", ranked)
        write_geopackage(stage / "changes.gpkg", *layers)
        if maps:
            from riskgis.maps.comparison_page import write_maps_and_page

            write_maps_and_page(comparison, stage)
