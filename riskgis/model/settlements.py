"""Buildings that suit a place, from the walls and roofs that the census counts.

The rules are assumed (model-labelled). docs/method/atlas.md gives the reasons.
"""

from collections.abc import Mapping

import numpy as np

from riskgis.model.arrays import Array, Index, blocks, share
from riskgis.model.exposure import PUBLIC_USES, ROLES, Exposure, Kind, LandUse

TYPES = ("light", "adobe", "rubble", "stone", "masonry", "rcc")
NON_ENGINEERED = TYPES[:4]
# Type and storeys, from the flimsiest. 0 storeys is a city's mix of heights.
BUILDS = (*((name, 1) for name in TYPES[:5]), ("masonry", 0), ("rcc", 2), ("rcc", 0))
CITY_PEOPLE, LARGE_TOWN_PEOPLE = 1_000_000, 100_000
# The build that stands in for each of BUILDS, where a use lacks some. Few kinds make a fast run.
_AS_HOMES, _LOW, _AS_SHOPS = range(8), (0, 1, 2, 3, 4, 4, 6, 6), (0, 1, 2, 3, 4, 4, 6, 7)
_LOW_AND_MORTARED, _MORTARED = (0, 4, 3, 3, 4, 4, 6, 6), (0, 4, 3, 3, 4, 4, 6, 7)
_BY_ROLE = {"home": _AS_HOMES, "informal": _LOW, "work": _AS_SHOPS}
_BY_USE = {"industrial": _LOW_AND_MORTARED, "school": _LOW_AND_MORTARED, "hospital": _MORTARED}


def build_shares(houses: Array, town_people: Array, constants: Mapping[str, float]) -> Array:
    """By (settlement, build). `houses` has the walls of TYPES and then concrete roofs.

    The census sees a frame's brick infill as the wall. Frames are a share of the brick and stone
    houses that have a concrete roof. `town_people` is 0 for villages.
    """
    light, mud, rubble, stone, brick, concrete, roofs = houses.astype(np.float64).T
    city, large = town_people >= CITY_PEOPLE, town_people >= LARGE_TOWN_PEOPLE
    framed = np.select(
        [city, town_people > 0],
        [constants["frame_share_in_cities"], constants["frame_share_in_towns"]],
        constants["frame_share_in_villages"],
    )
    frames = framed * np.minimum(brick + stone, roofs - concrete).clip(0)
    left = 1 - share(frames, brick + stone)
    tall = np.select([city, large], [1.0, constants["city_heights_share_in_large_towns"]])
    masonry, rcc = brick * left, concrete + frames
    heights = [each * part for each in (masonry, rcc) for part in (1 - tall, tall)]
    builds = np.column_stack([light, mud, rubble, stone * left, *heights])
    return builds / builds.sum(axis=1, keepdims=True)


def village_factors(use: LandUse, constants: Mapping[str, float]) -> tuple[Array, Array]:
    """By occupancy: a villager's floor area, and chance of working there, over a townsman's."""
    work = use.has_role("work")
    names = [each if each in PUBLIC_USES else "work" for each in use.occupancies]
    area = np.where(work, [constants[f"village_{name}_area_ratio"] for name in names], 1.0)
    usual = use.shares[use.zones.index("mixed")] * work
    mean = share(usual @ area, usual.sum())
    return area, np.where(work, share(area, mean) * constants["village_workers_ratio"], 1.0)


def _split(builds: Array, part: Array) -> tuple[Array, Array]:
    """The mix of the flimsiest part of each piece's builds, and of the rest."""
    weakest = np.diff(np.minimum(builds.cumsum(axis=1), part[:, None]), axis=1, prepend=0)

    def mix(some: Array) -> Array:
        total = some.sum(axis=1, keepdims=True)
        return np.where(total > 1e-9, share(some, total), builds)

    return mix(weakest), mix((builds - weakest).clip(0))


def built(
    use: LandUse, builds: Array, people: Array, area_m2: Array, homes_only: Array
) -> Exposure:
    """Amounts by (piece, occupancy) become amounts by kind. `builds` is by (piece, build).

    The census counts slums already, so informal housing takes the flimsiest of a piece's homes.
    Workplaces are like all but its flimsiest `homes_only` share, whatever the informal one is.
    """
    informal, work = people @ use.has_role("informal"), use.has_role("work")
    informal_share = share(informal, informal + people @ use.has_role("home"))
    kinds, uses, made_of = _kinds(use)

    def by_role(rows: slice) -> Array:
        weakest, formal = _split(builds[rows], informal_share[rows])
        mixes = {"informal": weakest, "home": formal}
        mixes["work"] = _split(builds[rows], homes_only[rows])[1]
        return np.hstack([mixes[role] for role in ROLES])

    # By blocks: whole arrays would double the memory that a large grid takes.
    parts = list(blocks(len(builds), 4096))
    mixes = [by_role(rows) for rows in parts]
    met = sum(
        mix.T @ (area_m2[rows] + people[rows]) for mix, rows in zip(mixes, parts, strict=True)
    )
    kept = np.flatnonzero((np.take(met, uses, axis=1) * made_of).any(axis=0))
    found = np.empty((3, len(builds), len(kept)))
    for mix, rows in zip(mixes, parts, strict=True):
        shares = mix @ made_of[:, kept]
        amounts = area_m2[rows], people[rows] * (1 - work), people[rows] * work
        for amount, by_kind in zip(amounts, found, strict=True):
            np.multiply(amount.take(uses[kept], axis=1), shares, out=by_kind[rows])
    return Exposure(tuple(kinds[each] for each in kept), found[0], found[1], found[2])


def _kinds(use: LandUse) -> tuple[list[Kind], Index, Array]:
    """Every possible kind, its occupancy, and by ((role, build), kind) what it stands for."""
    kinds, uses, columns = [], [], []
    for number, (name, role) in enumerate(zip(use.occupancies, use.roles, strict=True)):
        standing = np.array(_BY_USE.get(name, _BY_ROLE[role]))
        for build in np.unique(standing):
            kinds.append(Kind(BUILDS[build][0], name, storeys=BUILDS[build][1]))
            uses.append(number)
            columns.append(np.outer(np.array(ROLES) == role, standing == build).ravel())
    return kinds, np.array(uses), np.column_stack(columns).astype(np.float64)
