"""People from a raster, summed by area into the pieces of the grid."""

import numpy as np

from riskgis.arrays import Array, share, sum_by
from riskgis.exposure import Census, LandUse, placement
from riskgis.io.land import Land
from riskgis.io.polygons import listed, members
from riskgis.scenario.place import Population
from structural.errors import InputError

# A raster may miss this share of the land, along an edge, with no more than a note.
SLIVER_SHARE = 1e-4
# Denser than any whole city, so the raster's unit is in doubt.
MOST_PEOPLE_PER_KM2 = 100_000


def census_from_raster(
    keys: Population, land: Land, use: LandUse, known: Census, notes: list[str]
) -> Census:
    """Every piece is a unit. Where residents are `known`, the raster only spreads them."""
    grid, people = land.grid, _people(keys, land, notes)
    if keys.table or keys.column:
        people = _spread(land, use, known, people, notes)
    else:
        people[np.isin(grid.origin, land.covered)] = 0  # the polygons above have them
        if keys.raster_unit is None and not keys.total:
            _question_unit(keys, people.sum(), grid.land_m2.sum() / 1e6, notes)

    # All in an informal zone are informal. The rest of a district's share is spread evenly.
    informal = known.informal_share[known.unit]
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


def _spread(land: Land, use: LandUse, known: Census, people: Array, notes: list[str]) -> Array:
    grid, units = land.grid, len(known.residents)
    empty = (sum_by(known.unit, people, units) == 0) & (known.residents > 0)
    if empty.any():
        by_land = placement(grid, known, use) @ use.has_role("home")
        people = np.where(empty[known.unit], by_land, people)
        names = [grid.districts[each] for each in np.unique(grid.district[empty[known.unit]])]
        notes.append(
            f"The population raster has nobody in {listed(names)}, whose "
            f"{known.residents[empty].sum():,.0f} residents are spread by land and zone."
        )
    return people * share(known.residents, sum_by(known.unit, people, units))[known.unit]


def _question_unit(keys: Population, people: float, land_km2: float, notes: list[str]) -> None:
    assert keys.raster is not None
    said = (
        f"{keys.raster.name}, read as people per pixel, gives {people:,.0f} residents, or "
        f"{people / land_km2:,.0f} per km². If it holds densities, set population.raster_unit = "
        '"people/km2"'
    )
    if people / land_km2 > MOST_PEOPLE_PER_KM2:
        raise InputError(f'{said}; if so many do live there, set it to "people".')
    notes.append(f"{said}.")


def _people(keys: Population, land: Land, notes: list[str]) -> Array:
    """By piece."""
    from riskgis.io.raster import population_on_lattice

    grid, lattice = land.grid, land.grid.lattice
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
    outside = sum(each.outside_m2 for each in sums) / grid.land_m2.sum()
    nodata = sum(each.nodata_m2 for each in sums) / grid.land_m2.sum()
    said = (
        f"{keys.raster.name} does not cover {100 * (outside + nodata):.3g}% of the land "
        f"({100 * outside:.3g}% is beyond its edge, and {100 * nodata:.3g}% is nodata)"
    )
    if outside > 1 - SLIVER_SHARE:
        raise InputError(f"{said}. Check that it is the right file, and population.raster_crs.")
    if outside + nodata > SLIVER_SHARE and keys.raster_gaps is None:
        raise InputError(
            f'{said}. Use a raster that covers it, or set population.raster_gaps = "empty" if '
            "nobody lives there."
        )
    if outside + nodata > 1e-7:
        notes.append(f"{said}. The raster places nobody there.")

    people, zones = np.zeros(len(grid.cell)), len(grid.zones)
    # Within a parcel, pieces are in ascending order of cell.
    pieces_of = members(grid.origin * zones + grid.zone, len(land.table) * zones)
    for parcel, found in zip(land.parcels, sums, strict=True):
        pieces = pieces_of[parcel.origin * zones + parcel.zone]
        # A sliver of a cell that the grid has dropped hands its people to the next.
        place = np.searchsorted(grid.number[grid.cell[pieces]], found.cell)
        people[pieces] = sum_by(np.minimum(place, len(pieces) - 1), found.people, len(pieces))
    return people
