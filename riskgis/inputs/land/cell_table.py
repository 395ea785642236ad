"""A ready table of cells, in place of a boundary."""

from collections.abc import Mapping

import numpy as np
import pyproj

from riskgis.formats.crs import WGS84, local_crs, transform, utm_crs
from riskgis.formats.projection import parse_crs, settle_crs
from riskgis.formats.table.checks import known_keys
from riskgis.formats.table.columns import column_like
from riskgis.formats.table.headings import is_percent
from riskgis.formats.table.reader import Table, read_table
from riskgis.inputs.coefficients.reader import Coefficients
from riskgis.inputs.coordinates import Axes, find_axes, read_axes
from riskgis.inputs.land.districts import name_districts, require_column
from riskgis.inputs.land.zones import zone_numbers
from riskgis.model.arrays import Array, Index
from riskgis.model.grid import Grid, Lattice, grid_from_pieces, lattice_over
from riskgis.notes import Vital
from riskgis.scenario import Scenario
from structural.errors import InputError

USUAL_SPACING_M = 500.0


def read_cells(
    scenario: Scenario, coefficients: Coefficients, notes: list[str]
) -> tuple[pyproj.CRS, Grid, Table, Index]:
    """The CRS, the grid, the table, and the district of each of its rows."""
    area, zones = scenario.area, coefficients.land_use.zones
    size_m = area.cell_size_m or USUAL_SPACING_M
    assert area.cells is not None
    given = parse_crs(area.crs or WGS84, "area.crs", "area.crs")
    columns = ("longitude", "latitude") if given.is_geographic else ("easting", "northing")
    options = scenario.files.model_dump()
    try:
        table, axes = (
            read_table(area.cells, columns, **options),
            Axes(*columns, given.is_geographic),
        )
    except InputError as error:
        if "has no column" not in str(error):
            raise
        found = find_axes(table := read_table(area.cells, **options), given, "area.crs")
        if found is None or found.in_degrees != given.is_geographic:
            raise InputError(
                f"{error}\nCells need longitude and latitude, or easting and northing with "
                "area.crs."
            ) from None
        axes = found
    fraction = _land_fractions(table, coefficients.land_classes, notes)
    crs, x, y = (_from_degrees if given.is_geographic else _from_metres)(table, axes, given, size_m)
    lattice = _lattice_through(x, y, size_m)
    number = lattice.number_at(x, y)
    moved_m = np.hypot(*(lattice.centres_m(number) - np.array([x, y])))
    _check_spacing(table, lattice, number, fraction, moved_m, notes)
    _point_out_a_copy(table, number, notes)

    land_m2 = fraction * size_m**2
    field = area.district_field or ("district" if table.has("district") else None)
    districts, district = name_districts(table, field, land_m2, notes)
    names = [""] * len(table)
    if area.zone_field or table.has("zone"):
        field = require_column(table, area.zone_field, "area.zone_field", "zone")
        names = table.text(field, blank="").tolist()
    grid = grid_from_pieces(
        lattice,
        districts,
        zones,
        number=number,
        district=district,
        zone=zone_numbers(names, area.zone_names, zones, area.cells.name, notes),
        origin=np.arange(len(table)),
        land_m2=land_m2,
    )
    notes += table.notes
    return crs, grid, table, district


def _land_fractions(table: Table, classes: Mapping[str, float], notes: list[str]) -> Array:
    """From a column of shares, or of the classes of Table 5 of Sinha, Aditya and Gupta (2008)."""
    if table.has("land_class") and table.has("land_fraction"):
        raise InputError(f"{table.path.name} has both land_class and land_fraction. Remove one.")
    if table.has("land_class"):
        spelt = {**classes, **{f"class {name}": each for name, each in classes.items()}}
        fraction = np.array([spelt[key] for key in known_keys(table, "land_class", spelt)])
    elif column := column_like(table, "land_fraction"):
        percent = is_percent(column) and table.numbers(column).max() > 1
        whole = 100 if percent else 1
        fraction = table.numbers(column, low=0, high=whole) / whole
    else:
        fraction = np.ones(len(table))
        notes.append(
            f"{table.path.name} has no land_class or land_fraction, so every cell counts as all "
            "land."
        )
    if not fraction.all():
        raise InputError(
            f"{table.place(fraction.argmin())}: the cell has no land. Give it its share of land, "
            "or add its residents to a neighbouring cell and remove its row."
        )
    return fraction


def _from_metres(
    table: Table, axes: Axes, crs: pyproj.CRS, size_m: float
) -> tuple[pyproj.CRS, Array, Array]:
    x, y = read_axes(table, axes)
    settle_crs(table.path.name, None, crs, (x.min(), y.min(), x.max(), y.max()), "area.crs")
    # The true area of a square of one unit: feet and Web Mercator would both falsify the cells.
    corners = transform(crs, WGS84, x[0] + np.array([0, 9, 9, 0]), y[0] + np.array([0, 0, 9, 9]))
    unit_m2 = abs(pyproj.Geod(ellps="WGS84").polygon_area_perimeter(*corners)[0]) / 81
    if not 0.98 < unit_m2 < 1.02:
        raise InputError(
            f"area.crs: in {crs.name} a cell of {size_m:g} units is {size_m * unit_m2**0.5:.4g} m "
            "wide here. Lay the cells out in true metres, such as those of a UTM zone."
        )
    return crs, x, y


def _from_degrees(
    table: Table, axes: Axes, crs: pyproj.CRS, size_m: float
) -> tuple[pyproj.CRS, Array, Array]:
    """In our own CRS or in the UTM zone, whichever the cells were laid out in."""
    points = (
        table.numbers(axes.east, low=-180, high=360),
        table.numbers(axes.north, low=-90, high=90),
    )
    fits = [
        (each, *transform(crs, each, *points)) for each in (local_crs(*points), utm_crs(*points))
    ]
    return max(fits, key=lambda fit: round(sum(abs(_phase(v, size_m)) for v in fit[1:]), 3))


def _phase(values_m: Array, size_m: float) -> complex:
    """Where values fall within a cell, as a mean on the unit circle. It is 1 long if they agree."""
    return complex(np.exp(2j * np.pi * values_m / size_m).mean())


def _lattice_through(x: Array, y: Array, size_m: float) -> Lattice:
    """The lattice whose centres lie nearest to the points."""
    east, north = ((np.angle(_phase(each, size_m)) / (2 * np.pi) + 0.5) * size_m for each in (x, y))
    x, y = x - east, y - north
    bounds = x.min() - 1e-3, y.min() - 1e-3, x.max() + 1e-3, y.max() + 1e-3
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
            "overfill it. If they are one cell, make them one row or give each its land_fraction. "
            "If not, set area.cell_size_m to the table's spacing or, where its cells were laid out "
            "in a projected CRS, give easting and northing with area.crs."
        )
    east = numbers[numbers % lattice.columns < lattice.columns - 1] + 1
    if len(numbers) > 1 and not np.isin(np.append(east, numbers + lattice.columns), numbers).any():
        notes.append(
            f"{table.path.name}: no two cells touch. Check that area.cell_size_m = {size_m:g} is "
            "their spacing."
        )
    if moved_m.max() > size_m / 20:
        notes.append(
            f"{table.path.name}: cell centres move by up to {moved_m.max():.0f} m to fit a square "
            "lattice."
        )


def _point_out_a_copy(table: Table, number: Index, notes: list[str]) -> None:
    """A copy of a row with half a cell's land, or less, does not overfill the cell."""
    _, cell, sharing = np.unique(number, return_inverse=True, return_counts=True)
    first_of: dict[tuple[str, ...], int] = {}
    for row in np.flatnonzero(sharing[cell] > 1).tolist():
        if (earlier := first_of.setdefault(tuple(table.row(row).values()), row)) < row:
            said = f"{table.place(row)} repeats {table.place(earlier)}, and counts a second time."
            notes.append(Vital(f"{said} Remove it if it is a copy, and look for others."))
            return
