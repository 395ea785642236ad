"""Writes and reads the tables of a result folder."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import pyogrio.raw
import shapely

from riskgis.io.scenario_file import scenario_text
from riskgis.io.spreadsheet import write_csv
from riskgis.io.toml_file import read_toml
from riskgis.result import Result
from riskgis.scenario import parse_scenario
from riskgis.summary import FORMAT
from structural.errors import InputError


def write_tables(result: Result, folder: Path) -> None:
    write_geopackage(result, folder / "cells.gpkg")
    write_csv(folder / "districts.csv", result._district_columns)
    summary = json.dumps(result.summary, indent=1, ensure_ascii=False, allow_nan=False)
    (folder / "summary.json").write_text(summary + "\n", encoding="utf-8")
    (folder / "scenario.toml").write_text(scenario_text(result.scenario), encoding="utf-8")


def write_geopackage(result: Result, path: Path) -> None:
    crs = result.summary["grid"]["crs"]
    _write_layer(path, "cells", result._cell_columns, result._cell_shapes(), "Polygon", crs)
    _write_layer(
        path, "districts", result._district_columns, result._district_shapes, "MultiPolygon", crs
    )


def _write_layer(
    path: Path, layer: str, columns: Mapping[str, Any], shapes: Any, kind: str, crs: str
) -> None:
    try:
        pyogrio.raw.write(
            path,
            shapely.to_wkb(shapes),
            list(columns.values()),
            list(columns),
            layer=layer,
            driver="GPKG",
            geometry_type=kind,
            crs=crs,
            promote_to_multi=kind == "MultiPolygon",
            dataset_options={"VERSION": "1.2"},  # older releases of QGIS warn at later ones
        )
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise OSError(str(error)) from error


def load_result(folder: str | Path) -> Result:
    """Open a saved result. The files that it was made from need not be there."""
    folder = Path(folder).expanduser()
    for name in ("summary.json", "cells.gpkg", "scenario.toml"):
        if not (folder / name).is_file():
            raise InputError(
                f"{folder} is not a whole result: it has no {name}. Give a folder that `riskgis "
                "run` wrote."
            )
    try:
        summary = json.loads((folder / "summary.json").read_bytes())
        if summary["format"] != FORMAT:
            raise InputError(
                f"{folder} is in format {summary['format']}, and this riskgis reads {FORMAT}. "
                "Upgrade riskgis."
            )
        scenario = parse_scenario(
            read_toml(folder / "scenario.toml"), str(folder / "scenario.toml"), folder.resolve()
        )
        cells, _ = _read_layer(folder / "cells.gpkg", "cells", read_geometry=False)
        districts, shapes = _read_layer(folder / "cells.gpkg", "districts")
        if len(cells["row"]) != summary["grid"]["cells"]:
            raise ValueError(
                f"cells.gpkg has {len(cells['row']):,} cells, not {summary['grid']['cells']:,}"
            )
        return Result(scenario, summary, cells, districts, shapely.from_wkb(shapes))
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, RuntimeError) as error:
        raise InputError(
            f"{folder} is damaged ({error}). Make it again from its scenario.toml with `riskgis "
            "run`."
        ) from None


def _read_layer(path: Path, layer: str, **options: Any) -> tuple[dict[str, np.ndarray], Any]:
    meta, _, shapes, columns = pyogrio.raw.read(path, layer=layer, **options)
    return dict(zip(meta["fields"].tolist(), columns, strict=True)), shapes
