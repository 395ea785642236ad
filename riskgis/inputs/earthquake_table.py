"""Reads a sweep's table of earthquakes."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from riskgis.formats.table.checks import each_of, other_columns
from riskgis.formats.table.headings import is_serial, words_of
from riskgis.formats.table.reader import Table, normal_key, read_table
from riskgis.inputs.land.polygons import listed
from riskgis.notes import Vital
from structural.errors import InputError

# Each key, and the headings that mean it, as `words_of` spells them.
_HEADINGS = {
    "name": "name|(earthquake|scenario) name|name of (the )?(earthquake|scenario)",
    "event": "event",
    "magnitude": "(moment )?(magnitude|mag)( mw?)?|mw|m",
    "longitude": "(epicent(re|er|ral) )?(longitude|long?|lng)( (°|deg|degrees))?( ?e)?",
    "latitude": "(epicent(re|er|ral) )?(latitude|lat)( (°|deg|degrees))?( ?n)?",
    "depth_km": "(focal )?depth(( in)? kms?)?",
    "strike_deg": "strike( (°|deg|degrees))?",
    "dip_deg": "dip( (°|deg|degrees))?",
    "rupture_length_km": "rupture length(( in)? kms?)?",
    "fault_type": "fault type|type of fault(ing)?|(focal |fault )?mechanism",
    "time": "(local )?time( (of day|ist|local))?|hour",
    "example": "what if",
    "annual_rate": "annual (rate|frequency)|rate( per year)?",
    "return_period": "(return period|recurrence( interval)?)(( in)? (years?|yrs?))?",
}
_PLAIN_WORDS = ("name", "event", "fault_type", "example", "annual_rate", "rupture_length_km")
# A heading that opens with one of these words, or a misspelling of it, is not just set aside.
_TELLING = {key.partition("_")[0]: key for key in _HEADINGS if key not in _PLAIN_WORDS} | {
    "mag": "magnitude",
    "mw": "magnitude",
    "ml": "magnitude",
    "lon": "longitude",
    "lat": "latitude",
    "rate": "annual_rate",
    "length": "rupture_length_km",
    "recurrence": "return_period",
    "epicentre": "longitude",
    "x": "longitude",
    "y": "latitude",
}
_QUALIFIERS = re.compile(r"^(?:annual|yearly|origin|focal|\w+cent\w+|richter|local|rupture|eq) ")
_OTHER_UNITS = "met(re|er)s?|miles?|feet|in (m|mi|ft)"
# Angles are read as text, which may be in degrees, minutes and seconds.
_TEXTS = ("name", "event", "longitude", "latitude", "fault_type", "time")
_RATES = ("annual_rate", "return_period")
# A gap in these columns changes an earthquake most, unless another column fills it.
_GIVEN_BY = {"magnitude": ("event", "rupture_length_km"), "longitude": ("event",)}


@dataclass(frozen=True)
class Row:
    name: str
    place: str  # for errors
    keys: dict[str, Any]  # of [earthquake]
    annual_rate: float | None = None
    along_km: float | None = None
    notes: tuple[str, ...] = ()


def _meanings(table: Table) -> dict[str, str]:
    """The column of each key. Any other is set aside, unless it looks meant for a missing key."""
    found: dict[str, str] = {}
    for column in table.columns:
        names = words_of(column), words_of(table.heading(column)[-1])
        for key, pattern in _HEADINGS.items():
            fits = any(re.fullmatch(pattern, each) for each in names)
            if fits and found.setdefault(key, column) != column:
                raise InputError(
                    f'{table.path.name}: the column "{column}" says {key} a second time, after '
                    f'"{found[key]}". Keep the one that is meant.'
                )
    unknown = [each for each in other_columns(table, found.values()) if not is_serial(each)]
    absent = {word: key for word, key in _TELLING.items() if key not in found}
    if found.keys() & set(_RATES):
        absent = {word: key for word, key in absent.items() if key not in _RATES}
    for column in unknown:
        word = _QUALIFIERS.sub("", words_of(column)).partition(" ")[0]
        if near := [absent[each] for each in get_close_matches(word, absent, 1, 0.8)]:
            raise InputError(
                f'{table.path.name}: the column "{column}" is unknown. Did you mean "{near[0]}"? '
                "If its figures are that, and in that unit, rename it. If they are in another unit "
                "or time zone, convert them first. Remove it only if it is about something else."
            )
    if unknown:
        table.notes.append(f"{table.path.name}: no use is made of {listed(unknown, 6)}.")
    return found


def _refuse_other_units(table: Table, found: Mapping[str, str]) -> None:
    """A title can give the unit that a heading leaves out."""
    for key, word in (("depth_km", "depth"), ("rupture_length_km", "length")):
        if key not in found or "km" in words_of(found[key]):
            continue
        for title in table.titles:
            if re.search(rf"\b{word}s?\b((?!km|kilom).)*?\b({_OTHER_UNITS})\b", words_of(title)):
                raise InputError(
                    f'{table.path.name}: the title says "{title}", but "{found[key]}" is read in '
                    f'km. Convert the column to km, and head it "{key}".'
                )


def _annual_rates(table: Table, found: Mapping[str, str], magnitudes: list[Any]) -> list[Any]:
    """They are all there, or the annual loss would be too low."""
    given = []
    if column := found.get("annual_rate"):
        odds = [
            re.fullmatch(r"1 ?(?:/|in) ?([1-9][\d,]*)", normal_key(c)) for c in table.raw(column)
        ]
        rates = np.array([1 / int(each[1].replace(",", "")) if each else 0.0 for each in odds])
        rates[rates == 0] = table.take(rates == 0).numbers(column, low=0)
        given.append(rates)
    if column := found.get("return_period"):
        given.append(1 / table.numbers(column, low=0.001, amounts=True))
    if not given:
        return [None] * len(table)
    if (differ := ~np.isclose(given[0], given[-1], rtol=0.1, atol=0)).any():
        raise InputError(
            f"{table.place(differ.argmax())}: the rate is not 1 divided by the return period. "
            "Keep the column that is right."
        )
    # The whole Earth has about 10^(8 - M) a year of magnitude M or more (Gutenberg-Richter, b = 1).
    # No one source has a thousandth of them (model-labelled).
    most = np.array([max(1, 10 ** (5 - max(each or 5, 1))) for each in magnitudes])
    if (over := given[0] > most).any():
        swap = _RATES["annual_rate" in found]
        raise InputError(
            f"{table.place(over.argmax())}: that is {given[0][over][0]:g} such earthquakes every "
            "year. A return period is in years, and a rate is 1 divided by it. If the column holds "
            f'the other, head it "{swap}".'
        )
    return given[0].tolist()


def _column(table: Table, key: str, column: str) -> list[Any]:
    if key in _TEXTS:
        return [each or None for each in table.text(column, blank="")]
    if key == "example":
        return [each in ("yes", "true") or None for each in table.keys(column, blank="")]
    values = table.numbers(column, blank=np.nan)
    return [None if np.isnan(each) else each for each in values.tolist()]


def read_earthquake_table(path: Path, options: Mapping[str, Any]) -> list[Row]:
    """A blank cell, or a column that is left out, keeps the scenario's value, but in a what-if."""
    table = read_table(path, **options)
    found = _meanings(table)
    _refuse_other_units(table, found)
    read = [key for key in found if key not in _RATES]
    cells = each_of(*(partial(_column, table, key, found[key]) for key in read))
    columns = dict(zip(read, cells, strict=True))
    rates = _annual_rates(table, found, columns.get("magnitude", [None] * len(table)))
    rows, first = [], dict[tuple[Any, ...], int]()
    for row, rate in enumerate(rates):
        keys = {key: values[row] for key, values in columns.items() if values[row] is not None}
        name = keys.pop("name", None)
        if not keys or ("longitude" in keys) != ("latitude" in keys):
            lacks = (
                "both longitude and latitude, or neither"
                if keys
                else "a magnitude, a place, an event or a time"
            )
            raise InputError(f"{table.place(row)}: give {lacks}.")
        notes = [
            f"{path.name} gives no {key}, so the scenario's is used."
            for key, others in _GIVEN_BY.items()
            if key in columns and not keys.keys() & {key, *others}
        ]
        if rate and first.setdefault((name, rate, *keys.items()), row) < row:
            said = f"{table.place(row)} repeats an earlier row, and adds to the annual loss again."
            notes.append(Vital(f"{said} Remove it if it is a copy."))
        name = name or keys.get("event") or f"Earthquake {row + 1}"
        rows.append(Row(name, table.place(row), keys, rate, notes=(*table.notes, *notes)))
    # A district's worst case is known by its name alone.
    counts = Counter(each.name for each in rows)
    return [
        replace(each, name=f"{each.name} ({each.place.rpartition(', ')[2]})")
        if counts[each.name] > 1
        else each
        for each in rows
    ]
