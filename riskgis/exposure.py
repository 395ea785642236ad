"""Stage 2: floor area and people in each piece of the grid, by building type and occupancy.

Equation and table numbers are those of Sinha, Aditya and Gupta (2008).
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from riskgis.arrays import Array, Columns, Index, blocks, share, sum_by
from riskgis.grid import Grid

ROLES = ("home", "informal", "work")
DEFAULT_ZONE = "mixed"


class Kind(NamedTuple):
    """Buildings that are alike in construction and use."""

    building_type: str
    occupancy: str
    anchored: bool = False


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


@dataclass(frozen=True)
class Rates:
    """What turns an exposure into occupants at one hour, and into money. Arrays are by kind."""

    period: str
    home_share: float
    work_share: float
    floating_per_m2: Array
    value_per_m2: Columns


@dataclass(frozen=True)
class Retrofit:
    """In some districts, a share of one type becomes another, or has its contents anchored."""

    districts: Sequence[int]
    building_type: str | None  # None: every type
    to_type: str | None
    anchor_contents: bool
    share: float


def placement(grid: Grid, census: Census, use: LandUse) -> Array:
    """The share of its unit's homes, informal homes or workplaces in each (piece, occupancy).

    Eqs 9-11, normalised within the unit, since as printed Eq 9 loses some of the area.
    """
    preferred = _zone_weights(grid, use)
    anywhere = grid.land_m2[:, None] * use.shares[use.zones.index(DEFAULT_ZONE)]

    def spread(*choices: Array) -> Array:
        result = np.zeros_like(preferred)
        waiting = np.ones(len(census.residents), bool)
        for weights in choices:  # each unit takes the first choice that has room
            total = sum_by(census.unit, weights.sum(axis=1), len(waiting)) * waiting
            result += share(weights, total[census.unit, None])
            waiting &= total == 0
        return result

    home, informal, work = map(use.has_role, ROLES)
    homes = spread(preferred * home, anywhere * home)
    beside_homes = homes.sum(axis=1, keepdims=True) * informal
    return (
        homes
        + spread(preferred * informal, beside_homes)
        + spread(preferred * work, anywhere * work)
    )


def place(
    grid: Grid,
    census: Census,
    use: LandUse,
    building_types: Sequence[str],
    mix: Array,
    total_area_m2: float | None = None,
) -> Exposure:
    """Spread each unit's people and area. `mix` is (districts, zones, occupancies, types)."""
    role = [ROLES.index(each) for each in use.roles]
    informal = census.residents * census.informal_share
    people = np.stack([census.residents - informal, informal, census.residents], axis=1)
    area = people * [use.area_m2_per_resident[each] for each in ROLES]
    if total_area_m2 is not None:
        area = _split_total_area(grid, census, use, area, total_area_m2)

    placed = placement(grid, census, use)
    people = placed * people[:, role][census.unit]  # Eq 12
    area = placed * area[:, role][census.unit]

    occupancy, building_type = np.nonzero(mix.any(axis=(0, 1)))
    kinds = tuple(
        Kind(building_types[t], use.occupancies[o])
        for o, t in zip(occupancy, building_type, strict=True)
    )
    mix, at_work = mix[:, :, occupancy, building_type], use.has_role("work")[occupancy]
    area_m2, residents, workers = (np.empty((len(placed), len(kinds))) for _ in range(3))
    for rows in blocks(len(placed), 8192):  # Eqs 13 and 14, before their sums
        shares = mix[grid.district[rows], grid.zone[rows]]
        area_m2[rows] = area[rows, occupancy] * shares
        inside = people[rows, occupancy] * shares
        residents[rows], workers[rows] = inside * (1 - at_work), inside * at_work
    return Exposure(kinds, area_m2, residents, workers)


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
    area, residents = exposure.area_m2[rows], exposure.residents[rows]
    stated = {name: values[rows] for name, values in exposure.stated.items()}
    if rates.period in stated:
        indoors = stated[rates.period]
    else:
        indoors = residents * rates.home_share + exposure.workers[rows] * rates.work_share  # Eq 6
    amounts = {
        "built_area_m2": area,
        "residents": residents,
        "occupants": indoors + area * rates.floating_per_m2,
    }
    for part, value in rates.value_per_m2.items():
        amounts[f"value_{part}"] = stated[part] if part in stated else area * value
    return amounts


def retrofitted(grid: Grid, exposure: Exposure, work: Retrofit) -> tuple[Exposure, Array]:
    """The exposure after the work, and the floor area treated in each piece."""
    moves = {
        old: Kind(
            work.to_type or old.building_type, old.occupancy, old.anchored or work.anchor_contents
        )
        for old in exposure.kinds
        if work.building_type in (None, old.building_type)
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
