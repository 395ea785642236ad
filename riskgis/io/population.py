"""Who lives where: from a field, a joined table, a raster or one total."""

import difflib

import numpy as np

from riskgis.arrays import Array, Index, share, sum_by
from riskgis.exposure import Census, LandUse, placement
from riskgis.io.land import Land, require_column
from riskgis.io.polygons import listed
from riskgis.io.table import Table, normal_key, read_table
from riskgis.io.tables import rows_by_key
from riskgis.scenario import Scenario
from structural.errors import InputError

# A raster may miss this share of the land, along an edge, with no more than a note.
SLIVER_SHARE = 1e-4


def read_census(scenario: Scenario, land: Land, use: LandUse, notes: list[str]) -> Census:
    keys, grid = scenario.population, land.grid
    table, rows = land.table, None
    if keys.table:
        table, rows = _joined_table(scenario, land)
        column = keys.column or ("population" if table.has("population") else None)
        residents = table.numbers(require_column(table, column, "population.column"), low=0)[rows]
        unit = grid.district
        notes += table.notes
    elif keys.column:
        unit, residents = _from_field(scenario, land, notes)
    else:
        unit, residents = np.zeros(len(grid.cell), np.intp), np.array([keys.total or 1.0])

    if not isinstance(keys.informal_share, str):
        informal = np.full(len(residents), float(keys.informal_share))
    elif keys.table or keys.column:
        column = require_column(table, keys.informal_share, "population.informal_share")
        informal = table.numbers(column, low=0, high=1)[slice(None) if rows is None else rows]
    elif keys.raster:
        unit = grid.origin
        informal = table.numbers(
            require_column(table, keys.informal_share, "population.informal_share"), low=0, high=1
        )
    else:
        raise InputError(
            f'population.informal_share = "{keys.informal_share}" is a column, which needs '
            "residents by district. Give population.column or population.raster, or one share for "
            "the whole area."
        )
    if informal.any() and "informal" not in use.roles:
        raise InputError(
            f"population.informal_share is {informal.max():g}, but no occupancy has the role "
            '"informal". Set it to 0, or add one in tables.occupancies.'
        )

    if keys.raster:
        counted = Census(unit, residents, informal) if keys.table or keys.column else None
        census = _from_raster(scenario, land, use, counted, informal[unit], notes)
    else:
        census = Census(unit, residents, informal)
    found = census.residents.sum()
    if found == 0:
        raise InputError(
            f"{(keys.raster or table.path).name} gives no residents in the study area. Check "
            "[population]."
        )
    if keys.total and abs(found / keys.total - 1) > 1e-12:
        notes.append(
            f"The {found:,.0f} residents found are scaled to population.total, {keys.total:,.0f}."
        )
        return Census(census.unit, census.residents * (keys.total / found), census.informal_share)
    return census


def _joined_table(scenario: Scenario, land: Land) -> tuple[Table, Index]:
    keys, field = scenario.population, scenario.area.district_field
    assert keys.table is not None
    if field is None and not (scenario.area.cells and land.table.has("district")):
        raise InputError(
            "population.table is joined to the districts, so add area.district_field: one of "
            f"{', '.join(land.table.columns)}."
        )
    key = keys.key or field or "district"
    try:
        table = read_table(
            keys.table,
            [key, *([keys.column] if keys.column else [])],
            sheet=keys.sheet,
            **scenario.files.model_dump(),
        )
    except InputError as error:
        if "column" in str(error):
            raise InputError(
                f"{error} (population.key and population.column name its columns.)"
            ) from None
        raise
    return table, join(table, key, land.grid.districts)


def join(table: Table, key: str, districts: tuple[str, ...]) -> Index:
    """The row of each district. Every row must find a district, and every district a row."""
    rows, wanted = rows_by_key(table, key), {normal_key(name): name for name in districts}
    spare, bare = [k for k in rows if k not in wanted], [k for k in wanted if k not in rows]
    problems, written = [], table.text(key)
    for each in spare[:40]:
        near = difflib.get_close_matches(each, bare or wanted, n=1, cutoff=0.5)
        hint = f' Did you mean "{wanted[near[0]]}"?' if near else ""
        problems.append(
            f'{table.place(rows[each])}: "{written[rows[each]]}" matches no district.{hint}'
        )
    if len(spare) > 40:
        problems.append(f"{len(spare) - 40} more rows match no district.")
    if bare:
        problems.append(
            f"{table.path.name} has no row for {listed([wanted[each] for each in bare], 40)}."
        )
    if problems:
        raise InputError(
            "\n".join([*problems, "Make the names agree, and give an empty district a row with 0."])
        )
    return np.array([rows[each] for each in wanted], np.intp)


def _from_field(scenario: Scenario, land: Land, notes: list[str]) -> tuple[Index, Array]:
    """Each polygon, or row of a table of cells, keeps its own people."""
    keys, table, districts = scenario.population, land.table, land.grid.districts
    column = require_column(table, keys.column, "population.column")
    residents = table.numbers(column, low=0, blank=np.nan)
    if len(blank := np.flatnonzero(np.isnan(residents))):
        names = [f"{districts[land.district_of_row[row]]} ({table.place(row)})" for row in blank]
        notes.append(f'"{column}" is blank for {listed(names)}. Nobody is counted there.')
        residents = np.nan_to_num(residents)
    unit = np.arange(len(table))
    if scenario.area.district_field and land.parcels and keys.repeats != "add":
        for district in np.flatnonzero(np.bincount(land.district_of_row) > 1):
            rows = np.flatnonzero(land.district_of_row == district)
            if residents[rows[0]] == 0 or np.ptp(residents[rows]) > 0:
                continue
            said = (
                f'{table.path.name}: each of the {len(rows)} polygons of "{districts[district]}" '
                f"has {column} = {residents[rows[0]]:,.0f}"
            )
            if keys.repeats is None:
                raise InputError(
                    f'{said}. Set population.repeats = "once" if that is the whole district\'s '
                    'figure, or "add" if it is each polygon\'s own.'
                )
            notes.append(f"{said}, which is counted once.")
            unit[rows], residents[rows[1:]] = rows[0], 0
    return unit[land.grid.origin], residents


def _from_raster(
    scenario: Scenario,
    land: Land,
    use: LandUse,
    counted: Census | None,
    informal: Array,
    notes: list[str],
) -> Census:
    """Every piece is a unit. With a census, the raster only spreads each of its totals."""
    grid, people = land.grid, _raster_people(scenario, land, notes)
    if counted is not None:
        found = sum_by(counted.unit, people, len(counted.residents))
        if (empty := (found == 0) & (counted.residents > 0)).any():
            by_land = placement(grid, counted, use) @ use.has_role("home")
            people = np.where(empty[counted.unit], by_land, people)
            names = [grid.districts[each] for each in np.unique(grid.district[empty[counted.unit]])]
            notes.append(
                f"The population raster has nobody in {listed(names)}, whose "
                f"{counted.residents[empty].sum():,.0f} residents are spread by land and zone."
            )
        people = (
            people
            * share(counted.residents, sum_by(counted.unit, people, len(found)))[counted.unit]
        )

    # All in an informal zone are informal. The rest of a district's share is spread evenly.
    zoned = (use.shares @ use.has_role("informal"))[grid.zone]
    wanted, housed = grid.by_district(people * informal), grid.by_district(people * zoned)
    rest = share(np.maximum(wanted - housed, 0), grid.by_district(people) - housed)
    if (extra := np.maximum(housed - wanted, 0).sum()) >= 1:
        notes.append(
            f"The raster puts {extra:,.0f} more people in informal zones than "
            "population.informal_share allows. They count as informal."
        )
    informal = np.where(
        housed[grid.district] > 0, zoned + (1 - zoned) * rest[grid.district], informal
    )
    return Census(np.arange(len(people)), people, informal)


def _raster_people(scenario: Scenario, land: Land, notes: list[str]) -> Array:
    from riskgis.io.raster import population_on_lattice

    keys, grid, lattice = scenario.population, land.grid, land.grid.lattice
    assert keys.raster is not None
    if not land.parcels:
        raise InputError(
            "population.raster needs area.boundary. With area.cells, give population.column."
        )
    sums = population_on_lattice(
        keys.raster,
        np.array([parcel.shape for parcel in land.parcels]),
        land.crs,
        lattice.west_m,
        lattice.north_m,
        lattice.cell_size_m,
        (lattice.rows, lattice.columns),
        density=keys.raster_unit == "people/km2",
        raster_crs=keys.raster_crs,
        crs_key="population.raster_crs",
    )
    outside, nodata = (
        sum(getattr(each, name) for each in sums) / grid.land_m2.sum()
        for name in ("outside_m2", "nodata_m2")
    )
    said = (
        f"{keys.raster.name} does not cover {100 * (outside + nodata):.3g}% of the land "
        f"({100 * outside:.3g}% is beyond its edge, and {100 * nodata:.3g}% is nodata)"
    )
    if outside + nodata > SLIVER_SHARE and keys.raster_gaps is None:
        raise InputError(
            f'{said}. Use a raster that covers it, or set population.raster_gaps = "empty" if '
            "nobody lives there."
        )
    if outside + nodata > 1e-7:
        notes.append(f"{said}. Nobody is placed there.")

    people = np.zeros(len(grid.cell))
    label = grid.origin * len(grid.zones) + grid.zone
    order = np.argsort(label, kind="stable")  # within a parcel, cells stay in ascending order
    sorted_label = label[order]
    for parcel, found in zip(land.parcels, sums, strict=True):
        own = parcel.origin * len(grid.zones) + parcel.zone
        pieces = order[slice(*np.searchsorted(sorted_label, [own, own + 1]))]
        nearest = np.minimum(
            np.searchsorted(grid.number[grid.cell[pieces]], found.cell), len(pieces) - 1
        )
        people[pieces] = sum_by(nearest, found.people, len(pieces))
    return people
