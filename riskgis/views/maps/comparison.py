"""Maps of two results on one colour scale, with the change between them."""

from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from riskgis.results.classes import classify, classify_changes
from riskgis.results.compare.tables import ComparisonData
from riskgis.results.data import ResultData
from riskgis.results.measures import Numbering, warnings_of
from riskgis.views.comparison_tables import tell_change
from riskgis.views.maps.columns import basis, mapped, standard_maps
from riskgis.views.maps.sheet import Sheet
from riskgis.views.places import source_of
from riskgis.views.story import earthquake_line
from structural.errors import InputError, choose, suggest


def draw_comparison(comparison: ComparisonData, measure: str, by: str | None) -> Figure:
    column, by = column_and_rows(comparison, measure, by)
    sheet = comparison_sheet(comparison)
    show(sheet, comparison, column, by)
    return sheet.figure


def column_and_rows(comparison: ComparisonData, measure: str, by: str | None) -> tuple[str, str]:
    tables = {"cell": comparison.cell_columns, "district": comparison.district_columns}
    by = by or ("district" if tables["cell"] is None else "cell")
    if (table := choose("choice of by", by, tables)) is None:
        other = "district" if by == "cell" else "cell"
        raise InputError(f"The two results' {by}s differ. Map the comparison by {other}.")
    names = [name for name in comparison.names if f"{name}_change" in table]
    column = measure if measure in names else standard_maps(comparison.a).get(measure, measure)
    if column not in names:
        raise InputError(
            f'"{measure}" is not among the measures that can be compared by {by} in these two '
            f"results. {suggest(measure, names)}"
        )
    return column, by


def comparison_sheet(comparison: ComparisonData) -> Sheet:
    a, b, summary = comparison.a, comparison.b, comparison.summary
    moved = any(
        a.summary["earthquake"][key] != b.summary["earthquake"][key]
        for key in ("longitude", "latitude", "rupture")
    )
    # The sheet adds A's own cautions and credits.
    notes = [each for each in warnings_of(summary) if each not in a.summary["cautions"]]
    notes += [each for each in b.summary["credits"] if each not in a.summary["credits"]]
    names, lines = (
        (a.summary["name"], b.summary["name"]),
        [earthquake_line(e.summary) for e in (a, b)],
    )
    if lines[0] == lines[1]:
        subtitle = f"A: {names[0]}. B: {names[1]}. {lines[0]}."
    else:
        subtitle = f"A: {names[0]} ({lines[0]}). B: {names[1]} ({lines[1]})."
    if moved and any(each.summary["earthquake"]["rupture"] for each in (a, b)):
        subtitle += " A red line outlines the fault that slips."
    # The panels share one view, which must not put A's epicentre on B's map.
    bare = _with_earthquake(a, a.summary["earthquake"] | {"longitude": None})
    sheet = Sheet(bare if moved else a, panels=3, subtitle=subtitle, notes=notes)
    for frame, result in zip(sheet.frames, (a, b) if moved else (), strict=False):
        sheet.view.source = source_of(_with_earthquake(a, result.summary["earthquake"]))
        frame.mark_source()
    return sheet


def _with_earthquake(result: ResultData, earthquake: dict[str, Any]) -> ResultData:
    return replace(result, summary=result.summary | {"earthquake": earthquake})


def show(sheet: Sheet, comparison: ComparisonData, column: str, by: str) -> None:
    table = comparison.cell_columns if by == "cell" else comparison.district_columns
    assert table is not None
    shown, numbering = mapped(comparison.a, column, by), Numbering.of(comparison.a)
    measure, totals = shown.measure, comparison.summary["totals"].get(column)
    scale = np.concatenate([table[f"{column}_a"], table[f"{column}_b"]])
    both = classify(scale, measure, numbering)
    sheet.title(measure.label)
    for panel, (side, index) in enumerate(zip("ab", np.split(both.index, 2), strict=True)):
        total = [f"Total: {numbering.tell(totals[side], measure, 3)}."] if totals else []
        remarks = [" ".join([*total, basis(getattr(comparison, side), measure)])]
        when = ("before", "after")[panel]
        heading = side.upper() + f": {when} the retrofit" * bool(comparison.summary["retrofit"])
        classes = replace(both, index=index)
        sheet.show(classes, shown.unit, by=by, panel=panel, heading=heading, remarks=remarks)
    sheet.show(
        classify_changes(table[f"{column}_change"], measure, numbering),
        {"share": "Percentage points", "intensity": "Degrees of intensity"}.get(
            measure.kind, shown.unit
        ),
        by=by,
        panel=2,
        heading="Change from A to B",
        remarks=[f"Total: {tell_change(totals['change'], measure, numbering)}."] if totals else [],
    )
