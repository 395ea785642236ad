"""Maps of a result's columns, as figures and files."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from riskgis.maps.classes import Classes, classify
from riskgis.maps.sheet import Sheet
from riskgis.maps.story import length
from riskgis.measures import Measure, Numbering, describe
from riskgis.result import Result
from structural.errors import InputError, choose, suggest

# The result folder's maps: a file's name, then its column.
_FILES = {
    "grid": "grid",
    "land_share": "land_fraction",
    "zones": "zone",
    "soil": "soil",
    "vs30": "vs30_m_s",
    "residents": "residents",
    "pga": "pga_g",
    "intensity": "intensity",
    "injuries": "injuries",
    "deaths": "deaths",
    "hospital_cases": "hospital_cases",
    "homeless": "homeless",
    "economic_loss": "loss_total",
    "nonstructural_loss": "loss_nonstructural",
    "contents_loss": "loss_contents",
}
_AT_RISK = ("residents", "occupants", "built_area_m2", "land_km2", "value_", "retrofit_cost")


@dataclass(frozen=True)
class Mapped:
    """A column as a map shows it."""

    measure: Measure
    values: NDArray[Any]
    unit: str  # in words, for a legend
    missing: str  # what NaN means


def draw_map(
    result: Result,
    measure: str,
    *,
    by: str = "cell",
    per: str | None = None,
    district: str | None = None,
) -> Figure:
    column = column_for(result, measure, by, also=("grid",) if by == "cell" and not per else ())
    sheet = Sheet(result, district=district)
    _show(sheet, result, column, by, per)
    return sheet.figure


def write_maps(result: Result, folder: Path) -> None:
    """Every standard map that the result has figures for."""
    folder.mkdir(exist_ok=True)
    sheet, columns = Sheet(result), result._cell_columns
    for name, column in standard_maps(result).items():
        if column == "grid" or column in columns:
            _show(sheet, result, column, "cell", None)
            sheet.save_png(folder / f"{name}.png")


def standard_maps(result: Result) -> dict[str, str]:
    files = dict(_FILES)
    if "soil" not in result._cell_columns:  # Vs30 is then all that is known of the ground
        files["soil"] = files.pop("vs30")
    if buildings := result.summary["buildings"]:
        commonest = max(buildings, key=lambda each: each["built_area_m2"])
        files["floor_acceleration"] = f"roof_acceleration_g_{commonest['name']}"
    return files


def columns_by(result: Result, by: str) -> Mapping[str, NDArray[Any]]:
    tables = {"cell": result._cell_columns, "district": result._district_columns}
    return choose("choice of by", by, tables)


def column_for(result: Result, measure: str, by: str, also: tuple[str, ...] = ()) -> str:
    """A measure is a column, or the name of one of the result folder's maps."""
    names = [*columns_by(result, by), *also]
    column = measure if measure in names else standard_maps(result).get(measure, measure)
    if column in names:
        return column
    other = "district" if by == "cell" else "cell"
    if column in columns_by(result, other):
        raise InputError(f'"{measure}" is known only by {other}. Map it by {other}.')
    raise InputError(f'Unknown measure "{measure}" for a map by {by}. {suggest(measure, names)}')


def mapped(result: Result, column: str, by: str = "cell", per: str | None = None) -> Mapped:
    columns, measure = columns_by(result, by), describe(column, result.summary)
    values, size = columns[column], result._lattice.cell_size_m
    unit = {"share": "Per cent", "name": measure.label}.get(measure.kind, measure.unit)
    if measure.kind == "intensity":
        unit = "MSK intensity"
    elif measure.kind == "level":
        unit = f"In {unit}" if unit else measure.label
        unit = {"g": "In g (gravity is 1 g)", "times": "Times"}.get(measure.unit, unit)
    elif measure.kind == "money":
        unit = unit.replace("INR", "Rupees")
    unit = unit if unit.startswith(("m²", "km²")) else unit[0].upper() + unit[1:]
    if per is None:
        if measure.is_quantity:
            unit += f" in each {length(size)} cell" if by == "cell" else " in each district"
        elif by == "district" and measure.kind != "name":
            unit += ", mean over each district"
        return Mapped(measure, values, unit, "Not estimated")
    choose("choice of per", per, {"km2": 0, "head": 0})
    if not measure.is_quantity:
        raise InputError(
            f'"{column}" is not a count or an amount, so it cannot be shown per {per}. Leave per '
            "out, or choose a measure such as deaths or loss_total."
        )
    if per == "km2":
        land = columns["land_km2"] if by == "district" else columns["land_fraction"] * size**2 / 1e6
        base, words, missing = land, "per km² of land", "No land"
    elif measure.kind == "people":
        base, words, missing = columns["residents"] / 1000, "per 1,000 residents", "No residents"
    else:
        base, words, missing = columns["residents"], "per resident", "No residents"
    ratio = np.divide(values, base, out=np.full(len(base), np.nan), where=base > 0)
    unknown = np.isnan(values).any() or np.isnan(base).any()
    return Mapped(measure, ratio, f"{unit} {words}", "Not estimated" if unknown else missing)


def basis(result: Result, measure: Measure) -> str:
    """Which shaking a figure is for. Empty for what does not depend on the earthquake."""
    column = measure.column
    if column.startswith("chance_") or column.endswith(("_mean", "_p05", "_p50", "_p95")):
        return f"From {result.summary['sampling']['samples']:,} simulations of the shaking."
    shaken = measure.is_quantity or column.startswith(("pga", "intensity", "msk", "roof", "max_"))
    if not shaken or column.startswith(_AT_RISK):
        return ""
    return "At the given shaking." if result.scenario.shaking.given else "At median shaking."


def _show(sheet: Sheet, result: Result, column: str, by: str, per: str | None) -> None:
    view, numbering = sheet.view, Numbering.of(result)
    chosen = view.cells if by == "cell" else view.districts
    whole = view.districts.all()
    place = "" if whole else f": {view.names[int(view.districts.argmax())]}"
    if column == "grid":
        size, count = length(result._lattice.cell_size_m), int(chosen.sum())
        classes = Classes(np.zeros(count, np.intp), ("#e3edf7",), ("Cell that holds land",))
        sheet.title(f"The grid{place}")
        legend = f"{numbering.figure(count, 12)} cells of {size}"
        sheet.show(classes, legend, whole_cells=True)
        if not sheet.frames[0].grid_lines():
            sheet.show(classes, legend, whole_cells=True, remarks=["They are too small to draw."])
        return
    shown = mapped(result, column, by, per)
    measure, values = shown.measure, shown.values[chosen]
    classes = classify(values, measure, numbering, missing=shown.missing)
    remarks = [basis(result, measure)]
    if measure.additive and (whole or column in result._district_columns):
        amounts = result._district_columns.get(column, columns_by(result, by)[column])
        total = numbering.tell(amounts.sum() if whole else amounts[view.districts].sum(), measure)
        remarks.insert(0, f"Total: {total}.")
    ranges = result.summary.get("uncertainty", {}).get(column)
    if whole and ranges and ranges["p95"] > ranges["p05"]:
        low, high = (numbering.tell(ranges[key], measure) for key in ("p05", "p95"))
        if low != high:
            remarks.append(f"Shaking varies: in 9 of 10 simulations the total is {low} to {high}.")
    if not whole and by == "cell" and measure.is_quantity and not per:
        remarks.append("A cell on the border shows its whole figure.")
    sheet.title(measure.label + {None: "", "km2": " per km²", "head": " per head"}[per] + place)
    sheet.show(
        classes,
        shown.unit,
        by=by,
        remarks=[each for each in remarks if each],
        whole_cells=column == "land_fraction",
    )
    if column == "pga_g" and by == "cell":
        sheet.frames[0].contours(values, classes.breaks)
