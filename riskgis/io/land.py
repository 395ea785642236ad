"""The study area, from a boundary with its zones or from a ready table of cells."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyproj
import shapely

from riskgis.arrays import Array, Index
from riskgis.exposure import DEFAULT_ZONE
from riskgis.grid import Grid, Lattice, Parcel, grid_from_parcels, grid_from_pieces, lattice_over
from riskgis.io.coefficients import Coefficients
from riskgis.io.crs import WGS84, local_crs, metric_crs, transform
from riskgis.io.machine import require_memory
from riskgis.io.polygons import SLIVER_M2, Shapes, dissolve, listed, polygonal, without_overlaps
from riskgis.io.table import Table, normal_key, read_table
from riskgis.io.tables import known_keys
from riskgis.io.vector import read_layer
from riskgis.scenario import Scenario
from structural.errors import InputError, suggest

WHOLE_AREA = "Whole area"
# At the peak of a run with the built-in types and occupancies.
BYTES_PER_CELL = 1700


@dataclass(frozen=True)
class Land:
    crs: pyproj.CRS
    grid: Grid
    parcels: tuple[Parcel, ...]  # empty for a table of cells
    table: Table  # a row for each origin: the boundary's fields, or the table of cells
    district_of_row: Index

    @cached_property
    def district_shapes(self) -> Shapes:
        grid = self.grid
        if not self.parcels:
            return dissolve(
                grid.lattice.squares(grid.number[grid.cell]), grid.district, len(grid.districts)
            )
        shapes = np.array([parcel.shape for parcel in self.parcels])
        return dissolve(
            shapes, np.array([parcel.district for parcel in self.parcels]), len(grid.districts)
        )

    @cached_property
    def centres(self) -> tuple[Array, Array]:
        """Each cell's longitude and latitude."""
        return transform(self.crs, WGS84, *self.grid.lattice.centres_m(self.grid.number))

    def points_on_land(self, cells: Index) -> tuple[Array, Array]:
        """Easting and northing of some land in each cell, whose centre may be at sea."""
        squares = self.grid.lattice.squares(self.grid.number[cells])
        points, land = shapely.centroid(squares), shapely.union_all(self.district_shapes)
        shapely.prepare(land)
        wet = np.flatnonzero(~shapely.contains(land, points))
        found = shapely.point_on_surface(shapely.intersection(squares[wet], land))
        points[wet] = np.where(shapely.is_empty(found), points[wet], found)
        return shapely.get_x(points), shapely.get_y(points)


def read_land(scenario: Scenario, coefficients: Coefficients, notes: list[str]) -> Land:
    read = _from_boundary if scenario.area.boundary else _from_cells
    return read(scenario, coefficients, notes)


def _from_boundary(scenario: Scenario, coefficients: Coefficients, notes: list[str]) -> Land:
    area, zones = scenario.area, coefficients.land_use.zones
    assert area.boundary is not None
    layer = read_layer(area.boundary, crs=area.crs, layer=area.layer, **scenario.files.model_dump())
    crs = local_crs(*transform(layer.crs, WGS84, *shapely.get_coordinates(layer.geometry).T))
    districts, district = _districts(layer.table, area.district_field, notes)
    repeated = [districts[each] for each in np.flatnonzero(np.bincount(district) > 1)]
    if repeated and area.district_field:
        notes.append(
            f"{area.boundary.name}: several polygons are named {listed(repeated)}. Those of one "
            "name count as one district."
        )
    labels = [
        districts[d] if area.district_field else f"feature {row + 1}"
        for row, d in enumerate(district)
    ]
    notes += layer.notes
    features = without_overlaps(layer.to_crs(crs), labels, area.boundary.name, notes)
    zoned = _zone_shapes(scenario, crs, zones, notes)
    if zoned and not any(shapely.intersects(shape, features).any() for shape in zoned.values()):
        raise InputError(
            f"area.zones: no polygon of {area.zones} touches the study area. Check that it is the "
            "right file, and set area.zones_crs if its CRS is wrong."
        )
    land_m2 = shapely.area(features).sum()
    lattice_over(shapely.total_bounds(features), land_m2, area.cell_size_m)
    cells = land_m2 / area.cell_size_m**2
    require_memory(
        cells * BYTES_PER_CELL, f"A grid of {cells:,.0f} cells", "Raise area.cell_size_m"
    )
    parcels = []
    for row, feature in enumerate(features):
        rest, parts = feature, {}
        for zone, shape in zoned.items():
            if zone != zones.index(DEFAULT_ZONE) and shape.intersects(rest):
                parts[zone], rest = (
                    polygonal(rest.intersection(shape)),
                    polygonal(rest.difference(shape)),
                )
        parts[zones.index(DEFAULT_ZONE)] = rest
        least_m2 = min(SLIVER_M2, feature.area / 100)
        parcels += [
            Parcel(row, int(district[row]), z, s) for z, s in parts.items() if s.area > least_m2
        ]
    grid = grid_from_parcels(parcels, districts, zones, area.cell_size_m)
    return Land(crs, grid, tuple(parcels), layer.table, district)


def _districts(table: Table, field: str | None, notes: list[str]) -> tuple[list[str], Index]:
    """The districts' names as first written, and the district of each row."""
    if field is None:
        return [WHOLE_AREA], np.zeros(len(table), np.intp)
    require_column(table, field, "area.district_field")
    names = table.text(field, blank="").tolist()
    if blank := [row for row, name in enumerate(names) if not name]:
        notes.append(
            f'{table.place(blank[0])}: "{field}" is blank here, and in {len(blank)} row(s) in '
            'all. They form the district "Unnamed".'
        )
    numbers: dict[str, int] = {}
    keys = {name: normal_key(name or "Unnamed") for name in dict.fromkeys(names)}
    district = np.array([numbers.setdefault(keys[name], len(numbers)) for name in names], np.intp)
    return [names[row] or "Unnamed" for row in np.unique(district, return_index=True)[1]], district


def require_column(table: Table, column: str | None, key: str) -> str:
    if column is None:
        raise InputError(
            f"Add {key}, to say which column of {table.path.name} to use: "
            f"{', '.join(table.columns)}."
        )
    if not table.has(column):
        raise InputError(
            f'{key} = "{column}": {table.path.name} has no such column. '
            f"{suggest(column, table.columns)}"
        )
    return column


def _zone_numbers(scenario: Scenario, names: list[str], zones: tuple[str, ...], file: str) -> Index:
    """A user's own names go through area.zone_names; 1, 2 and 3 are the paper's zones."""
    own = {normal_key(name): normal_key(zone) for name, zone in scenario.area.zone_names.items()}
    paper = {
        f"{prefix}{n}": zone
        for prefix in ("", "zone ")
        for n, zone in enumerate(("industrial", DEFAULT_ZONE, "no-development"), 1)
    }
    spelt = {zone.replace("-", gap): zone for zone in zones for gap in " _-"}
    meaning = (
        paper
        | spelt
        | {"": DEFAULT_ZONE}
        | {name: spelt.get(zone, zone) for name, zone in own.items()}
    )
    found = {name: meaning.get(normal_key(name), "") for name in dict.fromkeys(names)}
    if unknown := [name for name, zone in found.items() if zone not in zones]:
        raise InputError(
            f"{file}: unknown zone(s) {listed(unknown)}. Say which of {', '.join(zones)} each one "
            f'is, as in area.zone_names = {{ "{unknown[0]}" = "{DEFAULT_ZONE}" }}, or add rows in '
            "tables.zones."
        )
    return np.array([zones.index(found[name]) for name in names], np.intp)


def _zone_shapes(
    scenario: Scenario, crs: pyproj.CRS, zones: tuple[str, ...], notes: list[str]
) -> dict[int, shapely.Geometry]:
    area = scenario.area
    if area.zones is None:
        return {}
    layer = read_layer(
        area.zones,
        crs=area.zones_crs,
        layer=area.zones_layer,
        crs_key="area.zones_crs",
        layer_key="area.zones_layer",
        **scenario.files.model_dump(),
    )
    if area.zone:
        names = [area.zone] * len(layer.table)
    else:
        field = area.zone_field or ("zone" if layer.table.has("zone") else None)
        key = (
            "area.zone_field"
            if field
            else 'area.zone (such as "informal", for every polygon) or area.zone_field'
        )
        names = layer.table.text(require_column(layer.table, field, key), blank="").tolist()
    notes += layer.notes
    if "" in names:
        notes.append(
            f"{area.zones.name}: {names.count('')} polygon(s) have no zone, and count as "
            f'"{DEFAULT_ZONE}".'
        )
    present, label = np.unique(
        _zone_numbers(scenario, names, zones, area.zones.name), return_inverse=True
    )
    shapes = dissolve(layer.to_crs(crs), label, len(present))
    shapes = without_overlaps(shapes, [zones[each] for each in present], area.zones.name, notes)
    shapely.prepare(shapes)
    return dict(zip(present.tolist(), shapes, strict=True))


def _from_cells(scenario: Scenario, coefficients: Coefficients, notes: list[str]) -> Land:
    area, zones = scenario.area, coefficients.land_use.zones
    assert area.cells is not None
    columns = ("easting", "northing") if area.crs else ("longitude", "latitude")
    table = read_table(area.cells, columns, **scenario.files.model_dump())
    if table.has("land_class"):
        classes = coefficients.land_classes
        spelt = classes | {f"class {name}": fraction for name, fraction in classes.items()}  # type: ignore[operator]
        fraction = np.array([spelt[key] for key in known_keys(table, "land_class", spelt)])
    elif table.has("land_fraction"):
        fraction = table.numbers("land_fraction", low=1e-9, high=1)
    else:
        fraction = np.ones(len(table))
        notes.append(
            f"{area.cells.name} has no land_class or land_fraction, so every cell counts as all "
            "land."
        )
    if area.crs:
        crs, (x, y) = metric_crs(area.crs, "area.crs"), map(table.numbers, columns)
    else:
        points = (
            table.numbers("longitude", low=-180, high=360),
            table.numbers("latitude", low=-90, high=90),
        )
        crs = local_crs(*points)
        x, y = transform(WGS84, crs, *points)
    lattice = _lattice_through(x, y, area.cell_size_m)
    number = lattice.number_at(x, y)
    _check_spacing(
        table,
        lattice,
        number,
        fraction,
        np.hypot(*(lattice.centres_m(number) - np.array([x, y]))),
        notes,
    )

    field = area.district_field or ("district" if table.has("district") else None)
    districts, district = _districts(table, field, notes)
    names = [""] * len(table)
    if area.zone_field or table.has("zone"):
        names = table.text(
            require_column(table, area.zone_field or "zone", "area.zone_field"), blank=""
        ).tolist()
    grid = grid_from_pieces(
        lattice,
        districts,
        zones,
        number=number,
        district=district,
        zone=_zone_numbers(scenario, names, zones, area.cells.name),
        origin=np.arange(len(table)),
        land_m2=fraction * area.cell_size_m**2,
    )
    notes += table.notes
    return Land(crs, grid, (), table, district)


def _lattice_through(x: Array, y: Array, size_m: float) -> Lattice:
    """The lattice whose centres lie nearest to the points."""
    # The mean of each coordinate's phase on the lattice, taken as an angle.
    east, north = (
        np.angle(np.exp(2j * np.pi * each / size_m).sum()) / (2 * np.pi) * size_m + size_m / 2
        for each in (x, y)
    )
    bounds = (
        x.min() - east - 1e-3,
        y.min() - north - 1e-3,
        x.max() - east + 1e-3,
        y.max() - north + 1e-3,
    )
    found = lattice_over(bounds, len(x) * size_m**2, size_m)
    return Lattice(
        float(found.west_m + east), float(found.north_m + north), size_m, found.rows, found.columns
    )


def _check_spacing(
    table: Table, lattice: Lattice, number: Index, fraction: Array, moved_m: Array, notes: list[str]
) -> None:
    size_m, (numbers, cell) = lattice.cell_size_m, np.unique(number, return_inverse=True)
    if (full := np.bincount(cell, fraction) > 1.001).any():
        first, second = np.flatnonzero(cell == full.argmax())[:2]
        raise InputError(
            f"{table.place(first)} and {table.place(second)} fall in one {size_m:g} m cell, and "
            "overfill it. Set area.cell_size_m to the table's spacing. If its cells were laid out "
            "in a projected CRS, give easting and northing with area.crs."
        )
    if (
        len(numbers) > 1
        and not np.isin(np.append(numbers + 1, numbers + lattice.columns), numbers).any()
    ):
        notes.append(
            f"{table.path.name}: no two cells touch. Check that area.cell_size_m = {size_m:g} is "
            "their spacing."
        )
    if moved_m.max() > size_m / 20:
        notes.append(
            f"{table.path.name}: cell centres move by up to {moved_m.max():.0f} m to fit a square "
            "lattice."
        )
