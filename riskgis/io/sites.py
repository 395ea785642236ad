"""The ground under each cell: its Vs30 and its soil factor."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely
from numpy.typing import NDArray

from riskgis.arrays import Array
from riskgis.hazard.laws import Sites
from riskgis.hazard.source import positions_km
from riskgis.io.crs import WGS84, transform
from riskgis.io.land import Land, require_column
from riskgis.io.polygons import dissolve, land_share, largest_in_cell, listed
from riskgis.io.table import Table, normal_key, read_table
from riskgis.io.vector import read_layer
from riskgis.scenario import Scenario
from riskgis.scenario.earthquake import VS30_LIMITS_M_S
from structural.errors import InputError

RASTERS = (".tif", ".tiff", ".asc", ".grd", ".img", ".bil", ".nc")
TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".dbf")


@dataclass(frozen=True)
class Ground:
    sites: Sites
    soil: NDArray[np.object_] | None  # each cell's soil type


def read_ground(
    scenario: Scenario, land: Land, constants: Mapping[str, float], notes: list[str]
) -> Ground:
    count, given = len(land.grid.number), scenario.shaking.vs30_m_s
    if isinstance(given, Path):
        vs30 = _vs30_from_file(scenario, given, land, constants["vs30_reach_km"], notes)
    else:
        vs30 = np.full(count, given or constants["default_vs30_m_s"])
    soil, factor = _soils(scenario, land, notes)
    return Ground(Sites(positions_km(*land.centres), vs30, factor), soil)


def at_cells(land: Land, sample: Callable[[Array, Array], Array]) -> Array:
    """Sample at each centre or, where that finds no data, at some land within the cell."""
    values = sample(*land.grid.lattice.centres_m(land.grid.number))
    blank = np.isnan(values.reshape(len(values), -1)[:, 0])
    if len(coastal := np.flatnonzero(blank & (land.grid.land_fraction < 1 - 1e-6))):
        values[coastal] = sample(*land.points_on_land(coastal))
    return values


def cover_gaps(
    land: Land, gaps: NDArray[np.bool_], path: Path, key: str, value: object, notes: list[str]
) -> None:
    """Land with no data is an error, unless `key` gives a value for it."""
    if gaps.any():
        said = f"{path.name} does not cover {land_share(land.grid, gaps)}"
        if gaps.all():
            raise InputError(f"{said}. Check that it is the right file, and that its CRS is right.")
        if value is None:
            raise InputError(
                f"{said}. Use a file that covers it, or set {key} to what holds there."
            )
        notes.append(f"{said}, which takes {key} = {value}.")


def _vs30_from_file(
    scenario: Scenario, path: Path, land: Land, reach_km: float, notes: list[str]
) -> Array:
    keys, files, (low, high) = scenario.shaking, scenario.files.model_dump(), VS30_LIMITS_M_S

    def speeds(table: Table) -> Array:
        field = keys.vs30_field or next(
            (name for name in ("vs30", "vs30_m_s") if table.has(name)), None
        )
        return table.numbers(require_column(table, field, "shaking.vs30_field"), low=low, high=high)

    if path.suffix.lower() in RASTERS:
        from riskgis.io.raster import sample_raster

        def sample(x: Array, y: Array) -> Array:
            found = sample_raster(
                path, x, y, land.crs, raster_crs=keys.vs30_crs, crs_key="shaking.vs30_crs"
            )
            return np.where(found > 0, found, np.nan)  # 0 and -9999 are nodata, declared or not

        vs30 = at_cells(land, sample)
        if (odd := (vs30 < low) | (vs30 > high)).any():
            raise InputError(
                f"{path.name} has a Vs30 of {vs30[odd][0]:g}. It must be in m/s, from {low} to "
                f"{high}."
            )
    elif path.suffix.lower() in TABLES:
        table = read_table(path, **files)
        east, north = (
            require_column(
                table, next(filter(table.has, names), names[0]), "shaking.vs30_m_s: a coordinate"
            )
            for names in (("longitude", "lon", "long", "easting"), ("latitude", "lat", "northing"))
        )
        x, y = transform(
            keys.vs30_crs or WGS84, land.crs, table.numbers(east), table.numbers(north)
        )
        vs30 = _nearest(land, x, y, speeds(table), reach_km)
        notes += table.notes
    else:
        layer = read_layer(
            path,
            kind="any",
            crs=keys.vs30_crs,
            layer=keys.vs30_layer,
            crs_key="shaking.vs30_crs",
            layer_key="shaking.vs30_layer",
            **files,
        )
        shapes, values = layer.to_crs(land.crs), speeds(layer.table)
        if (shapely.get_dimensions(shapes) == 2).all():
            distinct, label = np.unique(values, return_inverse=True)
            vs30 = np.append(distinct, np.nan)[
                largest_in_cell(land.grid, dissolve(shapes, label, len(distinct)))
            ]
        else:
            points, row = shapely.get_coordinates(shapes, return_index=True)
            vs30 = _nearest(land, points[:, 0], points[:, 1], values[row], reach_km)
        notes += layer.notes
    cover_gaps(
        land, np.isnan(vs30), path, "shaking.vs30_elsewhere_m_s", keys.vs30_elsewhere_m_s, notes
    )
    return np.nan_to_num(vs30, nan=keys.vs30_elsewhere_m_s or np.nan)


def _nearest(land: Land, x: Array, y: Array, values: Array, reach_km: float) -> Array:
    from scipy.spatial import KDTree

    centres = np.column_stack(land.grid.lattice.centres_m(land.grid.number))
    points = np.nan_to_num(np.column_stack([x, y]), posinf=1e12, neginf=-1e12)
    _, row = KDTree(points).query(centres, distance_upper_bound=reach_km * 1000)
    return np.append(values, np.nan)[row]


def _soils(
    scenario: Scenario, land: Land, notes: list[str]
) -> tuple[NDArray[np.object_] | None, Array]:
    """Each cell's soil type, and its factor: the site model of Sinha et al. (2008)."""
    area, grid = scenario.area, land.grid
    factors = {normal_key(name): factor for name, factor in scenario.shaking.soil_factors.items()}
    table, layer = land.table, None
    if area.soils:
        layer = read_layer(
            area.soils,
            crs=area.soils_crs,
            layer=area.soils_layer,
            crs_key="area.soils_crs",
            layer_key="area.soils_layer",
            **scenario.files.model_dump(),
        )
        table = layer.table
        notes += layer.notes
    elif not (area.cells and (area.soil_field or table.has("soil"))):
        if factors:
            raise InputError(
                "shaking.soil_factors has no soil types to apply to. Add area.soils, or remove it."
            )
        return None, np.ones(len(grid.number))
    field = require_column(
        table, area.soil_field or ("soil" if table.has("soil") else None), "area.soil_field"
    )
    _, first, label = np.unique(table.keys(field), return_index=True, return_inverse=True)
    names = [*table.text(field)[first].tolist(), area.soil_elsewhere or ""]
    if layer is None:
        label = grid.commonest(label[grid.origin])
    else:
        label = largest_in_cell(grid, dissolve(layer.to_crs(land.crs), label, len(first)))
        cover_gaps(land, label < 0, table.path, "area.soil_elsewhere", area.soil_elsewhere, notes)
    present = [names[each] for each in np.unique(label)]
    if not factors:
        notes.append(
            f"No shaking.soil_factors are given, so the soil types of {table.path.name} change "
            "nothing."
        )
    elif missing := [name for name in present if normal_key(name) not in factors]:
        raise InputError(
            f"shaking.soil_factors has no factor for {listed(missing)} of {table.path.name}. Add "
            "each; 1 means no change."
        )
    return np.array(names, object)[label], np.array(
        [factors.get(normal_key(name), 1.0) for name in names]
    )[label]
