"""Stage 2: floor area and people in each piece of the grid, by building type and occupancy.

Equation and table numbers are those of Sinha, Aditya and Gupta (2008).
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from riskgis.model.arrays import Array, Columns, Index, blocks, share, sum_by
from riskgis.model.grid import Grid

ROLES = ("home", "informal", "work")
DEFAULT_ZONE = "mixed"
# Uses that the paper counts as commercial.
PUBLIC_USES, COMMERCIAL = ("school", "hospital"), "commercial"
PARTS = ("structural", "nonstructural", "contents")


class Kind(NamedTuple):
    """Buildings that are alike in construction and use."""

    building_type: str
    occupancy: str
    anchored: bool = False
    storeys: int = 0  # 0: of every height


@dataclass(frozen=True)
class LandUse:
    """Tables 6 and 7, with the floor area that a resident needs in each role."""

    occupancies: tuple[str, ...]
    roles: tuple[str, ...]  # of each occupancy
    zones: tuple[str, ...]
    weights: Array  # (zones,)
    shares: Array  # (zones, occupancies)
    area_m2_per_resident: Mapping[str, float]

    def has_role(self, role: str) -> Array:
        return np.array([each == role for each in self.roles], np.float64)


@dataclass(frozen=True)
class Census:
    """The units whose residents are known: the city, its districts or its pieces."""

    unit: Index  # of each piece
    residents: Array  # of each unit
    informal_share: Array  # of each unit
    # Of each piece, relative within its unit: people on its land, and informal homes among them.
    density: Array | float = 1.0
    informal_density: Array | float = 1.0


@dataclass(frozen=True)
class Exposure:
    """Arrays of (pieces, kinds). None of them depends on the earthquake or its hour."""

    kinds: tuple[Kind, ...]
    area_m2: Array
    residents: Array
    workers: Array  # where the residents would be if all of them were at work
    # An exposure file may state what is otherwise worked out from area and residents:
    # "structural", "nonstructural" and "contents" values, and "day", "transit" and "night" people.
    stated: Columns = field(default_factory=dict)
    currency: str | None = None  # of the stated values, if the file names it
    # The amounts, as `at_risk` names them, that the file neither states nor lets us work out.
    lacks: frozenset[str] = frozenset()
    household_size: Array | None = None  # of each piece, where it is known

    @property
    def states_values(self) -> bool:
        return any(part in self.stated for part in PARTS)


@dataclass(frozen=True)
class Rates:
    """What turns an exposure into occupants at one hour, and into money. Arrays are by kind."""

    period: str
    home_share: float
    work_share: float
    floating_per_m2: Array
    value_per_m2: Columns
    household_size: float  # where the exposure has none


@dataclass(frozen=True)
class Retrofit:
    """In some districts, a share of one type becomes another, or has its contents anchored."""

    districts: Sequence[int]
    building_type: str | None  # None: every type
    to_type: str | None
    anchor_contents: bool
    share: float
    occupancy: str | None = None  # None: every use


def spread(unit: Index, *choices: Array) -> Array:
    """Shares that sum to 1 over each unit's pieces, by the first of the weights that it has."""
    result = np.zeros_like(choices[0])
    waiting = np.ones(unit.max() + 1, bool)
    for weights in choices:
        total = sum_by(unit, weights.sum(axis=1), len(waiting)) * waiting
        result += share(weights, total[unit, None])
        waiting &= total == 0
    return result


def placement(grid: Grid, census: Census, use: LandUse) -> Array:
    """The share of its unit's homes, informal homes or workplaces in each (piece, occupancy).

    Eqs 9-11, normalised within the unit, since as printed Eq 9 loses some of the area.
    """
    density, slums = (
        np.reshape(each, (-1, 1)) for each in (census.density, census.informal_density)
    )
    preferred = _zone_weights(grid, use) * density
    anywhere = grid.land_m2[:, None] * use.shares[use.zones.index(DEFAULT_ZONE)] * density

    home, informal, work = map(use.has_role, ROLES)
    homes = spread(census.unit, preferred * home, anywhere * home)
    beside_homes = homes.sum(axis=1, keepdims=True) * informal
    if slums.size > 1:  # formal homes make way for them
        taken = np.minimum(slums * census.informal_share[census.unit, None], 1)
        homes = spread(census.unit, homes * (1 - taken), homes)
    return (
        homes
        + spread(census.unit, preferred * informal, beside_homes * slums, beside_homes)
        + spread(census.unit, preferred * work, anywhere * work)
    )


def needs(
    grid: Grid, census: Census, use: LandUse, total_area_m2: float | None = None
) -> tuple[Array, Array]:
    """Each unit's people, and the floor area that they need, by (piece, occupancy): Eq 12."""
    role = [ROLES.index(each) for each in use.roles]
    informal = census.residents * census.informal_share
    people = np.stack([census.residents - informal, informal, census.residents], axis=1)
    area = people * [use.area_m2_per_resident[each] for each in ROLES]
    if total_area_m2 is not None:
        area = _split_total_area(grid, census, use, area, total_area_m2)
    placed = placement(grid, census, use)
    return placed * people[:, role][census.unit], placed * area[:, role][census.unit]


def divide(
    grid: Grid, use: LandUse, building_types: Sequence[str], mix: Array, *amounts: Array
) -> tuple[tuple[Kind, ...], list[Array]]:
    """Amounts by (piece, occupancy) become amounts by (piece, kind): Eqs 13 and 14, unsummed.

    `mix` is (districts, zones, occupancies, types).
    """
    occupancy, building_type = np.nonzero(mix.any(axis=(0, 1)))
    kinds = tuple(
        Kind(building_types[t], use.occupancies[o])
        for o, t in zip(occupancy.tolist(), building_type.tolist(), strict=True)
    )
    mix = mix[:, :, occupancy, building_type]
    divided = [np.empty((len(grid.cell), len(kinds))) for _ in amounts]
    for rows in blocks(len(grid.cell), 8192):
        shares = mix[grid.district[rows], grid.zone[rows]]
        for whole, parts in zip(amounts, divided, strict=True):
            np.multiply(whole[rows, occupancy], shares, out=parts[rows])
    return kinds, divided


def place(
    grid: Grid,
    census: Census,
    use: LandUse,
    building_types: Sequence[str],
    mix: Array,
    total_area_m2: float | None = None,
) -> Exposure:
    """Spread each unit's people and area. `mix` is (districts, zones, occupancies, types)."""
    people, area = needs(grid, census, use, total_area_m2)
    workers = people * use.has_role("work")
    kinds, (area_m2, residents, workers) = divide(
        grid, use, building_types, mix, area, people - workers, workers
    )
    return Exposure(kinds, area_m2, residents, workers)


def nearest_height(heights: Iterable[int], storeys: int) -> int:
    """Nearest as a ratio, as periods are. A tie goes to the taller."""
    return min(heights, key=lambda each: (max(each / storeys, storeys / each), -each))


def _zone_weights(grid: Grid, use: LandUse) -> Array:
    """Land x Table 7 x Table 6, by (piece, occupancy): Eqs 9 and 10 but for a factor."""
    return grid.land_m2[:, None] * (use.weights[:, None] * use.shares)[grid.zone]


def _split_total_area(
    grid: Grid, census: Census, use: LandUse, needed: Array, total_m2: float
) -> Array:
    """By (unit, role). Table 6 divides homes from work; need divides the two kinds of home."""
    weights, units = _zone_weights(grid, use), len(census.residents)
    work = share(
        sum_by(census.unit, weights @ use.has_role("work"), units),
        sum_by(census.unit, weights.sum(axis=1), units),
    )[:, None]
    homes = (1 - work) * share(needed[:, :2], needed[:, :2].sum(axis=1, keepdims=True))
    return (
        total_m2 * (census.residents / census.residents.sum())[:, None] * np.hstack([homes, work])
    )


def floating_per_m2(exposure: Exposure, people: float, shares: Mapping[str, float]) -> Array:
    """Table 1 and Eq 12 over the whole city. An occupancy with no floor area hands its share on."""
    names, occupancy = np.unique([kind.occupancy for kind in exposure.kinds], return_inverse=True)
    area = sum_by(occupancy, exposure.area_m2.sum(axis=0), len(names))
    wanted = np.array([shares.get(name, 0.0) for name in names]) * (area > 0)
    if not wanted.any():
        wanted = area
    return (people * share(share(wanted, wanted.sum()), area))[occupancy]


def at_risk(exposure: Exposure, rates: Rates, rows: slice | Index) -> Columns:
    """What stands to be lost in some pieces, by (piece, kind)."""

    def of(values: Array) -> Array:  # `take` is twice as fast as indexing
        return values[rows] if isinstance(rows, slice) else values.take(rows, axis=0)

    area, residents = of(exposure.area_m2), of(exposure.residents)
    stated = {name: of(values) for name, values in exposure.stated.items()}
    if rates.period in stated:
        indoors = stated[rates.period]
    else:
        indoors = residents * rates.home_share + of(exposure.workers) * rates.work_share  # Eq 6
    size = exposure.household_size
    amounts = {
        "built_area_m2": area,
        "residents": residents,
        "households": residents / (rates.household_size if size is None else size[rows, None]),
        "occupants": indoors + area * rates.floating_per_m2,
    }
    amounts |= {f"value_{part}": area * value for part, value in rates.value_per_m2.items()}
    amounts |= {f"value_{part}": stated[part] for part in PARTS if part in stated}
    lacks = exposure.lacks | ({"households"} if "residents" in exposure.lacks else set())
    return {name: values for name, values in amounts.items() if name not in lacks}


def retrofitted(grid: Grid, exposure: Exposure, work: Retrofit) -> tuple[Exposure, Array]:
    """The exposure after the work, and the floor area treated in each piece."""
    moves = {
        old: old._replace(
            building_type=work.to_type or old.building_type,
            anchored=old.anchored or work.anchor_contents,
        )
        for old in exposure.kinds
        if work.building_type in (None, old.building_type)
        and work.occupancy in (None, old.occupancy)
    }
    moves = {old: new for old, new in moves.items() if old != new}
    kinds = tuple(dict.fromkeys([*exposure.kinds, *moves.values()]))
    chosen = np.isin(grid.district, work.districts) * work.share

    def move(before: Array) -> Array:
        after = np.pad(before, ((0, 0), (0, len(kinds) - before.shape[1])))
        for old, new in moves.items():
            moved = before[:, kinds.index(old)] * chosen
            after[:, kinds.index(old)] -= moved
            after[:, kinds.index(new)] += moved
        return after

    treated_m2 = exposure.area_m2[:, [kinds.index(old) for old in moves]].sum(axis=1) * chosen
    after = replace(
        exposure,
        kinds=kinds,
        area_m2=move(exposure.area_m2),
        residents=move(exposure.residents),
        workers=move(exposure.workers),
        stated={name: move(values) for name, values in exposure.stated.items()},
    )
    return after, treated_m2
