"""What a summary says of places: the towns worst hit, and what the user calls a district."""

import functools
import re
from typing import Any

import numpy as np

from riskgis.engine.outcome import Outcome
from riskgis.inputs.atlas.files import CREDITS, settlements
from riskgis.inputs.city import City
from riskgis.inputs.residents import growth_of, population_year, uses_atlas_people
from riskgis.model.arrays import Index, number_or_none, share, sum_by
from riskgis.scenario.place import Area

MOST_TOWNS = 20
_MEASURES = (
    "residents",
    "deaths",
    "injuries",
    "hospital_cases",
    "homeless",
    "homes_destroyed",
    "homes_damaged",
    "loss_total",
)
# A town with less of its people than this in the area only touches it.
_LEAST_INSIDE = 0.1
_SAME_TOWN_DEGREES = 0.1
# How headings spell each unit. The first that matches counts.
_UNITS = {
    "ward": r"(?<![a-z])wards?|prabhag|वार्ड|प्रभाग",
    "tehsil": r"t[ae]hsil|tahasil|तहसील",
    "taluka": "taluka",
    "taluk": "taluk",
    "mandal": "mandal",
    "sub-district": r"sub.?dis|^sdt",
    "block": "block",
    "panchayat": "panchayat",
    "village": r"(?<![a-z])vill",
    "section": "section",
    "sector": "sector",
    "circle": "circle",
    "zone": "zone",
    "district": "dist",
    "state": r"(?<![a-z])state",
}


def about_places(outcome: Outcome) -> dict[str, Any]:
    return {
        "unit_name": unit_name(outcome.scenario.area),
        "population_year": population_year(outcome.scenario),
        "towns": worst_towns(outcome),
    }


def atlas_credits(city: City) -> tuple[str, ...]:
    return CREDITS if city.land.survey else ()


def unit_name(area: Area) -> str:
    """As given, or else from the field that names the units, or else from the map's own name."""
    if area.unit_name or not area.district_field:
        return area.unit_name or "district"
    for text in (area.district_field, area.boundary.stem if area.boundary else ""):
        for name, pattern in _UNITS.items():
            if re.search(pattern, text.casefold()):
                return name
    return "district"


@functools.cache
def _with_namesakes() -> Index:
    """The census lists a cantonment or an outgrowth apart, by the name of the town beside it."""
    towns = settlements()
    keys = list(zip(towns.name.tolist(), towns.district.tolist(), strict=True))
    smallest_first = np.argsort(-towns.people, kind="stable")[::-1].tolist()
    largest = {keys[row]: row for row in smallest_first}
    first = np.array([largest[key] for key in keys])
    apart = np.hypot(*(each - each[first] for each in (towns.longitude, towns.latitude)))
    return np.where(apart < _SAME_TOWN_DEGREES, first, np.arange(len(keys)))


def worst_towns(outcome: Outcome) -> list[dict[str, Any]]:
    """By deaths, then loss. A town takes its people's share of each piece that it lies on."""
    grid, found = outcome.city.grid, outcome.city.land.survey
    if found is None or not (outcome.city.land.in_india or uses_atlas_people(outcome.scenario)):
        return []
    towns, grown = settlements(), growth_of(outcome.scenario)
    named = (towns.name != "")[found.settlement]
    piece, settlement, people = found.piece[named], found.settlement[named], found.people[named]
    part = share(people * grown[settlement], found.total(grown)[piece])
    present, town = np.unique(_with_namesakes()[settlement], return_inverse=True)
    sums = {
        name: sum_by(town, part * outcome.pieces[name][piece], len(present))
        for name in _MEASURES
        if name in outcome.pieces
    }
    inside = sum_by(town, people, len(present))
    felt = sum_by(town, people * outcome.shaking.intensity[grid.cell[piece]], len(present)) / inside
    order = np.lexsort(
        [-np.nan_to_num(each) for each in (felt, sums["loss_total"], sums["deaths"])]
    )
    whole = sum_by(_with_namesakes(), towns.people, len(towns.people))[present]
    order = order[(inside >= _LEAST_INSIDE * whole)[order]]
    return [
        {
            "name": str(towns.name[present[row]]),
            "district": grid.districts[
                np.bincount(grid.district[piece], people * (town == row)).argmax()
            ],
            "longitude": round(float(towns.longitude[present[row]]), 4),
            "latitude": round(float(towns.latitude[present[row]]), 4),
            "intensity": float(felt[row]),
        }
        | {name: number_or_none(values[row]) for name, values in sums.items()}
        for row in order[:MOST_TOWNS]
    ]
