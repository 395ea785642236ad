"""The tables of coefficients in data/, each of which a scenario may replace."""

import functools
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from riskgis.arrays import Array
from riskgis.io.cell_values import column_key
from riskgis.io.table import Table, read_table
from structural.errors import InputError, suggest
from structural.shipped import shipped_path

_STANDS_IN = "of Sinha, Aditya and Gupta (2008), which is not available"
# These have no file: they follow from the others, except for the types that a user's own lists.
DERIVED = {
    "damage_matrices": {
        "about": (
            f"The chance of each damage grade against intensity, in place of Figure 2 {_STANDS_IN}"
        ),
        "units": "MSK intensity; each row's chances sum to 1",
        "source": "Lagomarsino and Giovinazzi (2006), from building_types and constants",
        "checked": "formula recalled; not calibrated on Indian earthquakes",
    },
    "injury_rates": {
        "about": f"The share of occupants hurt or killed, in place of Figure 3 {_STANDS_IN}",
        "units": "MSK intensity; share of occupants",
        "source": "Eq 7 of that paper: the structural damage ratio times trapped_shares",
        "checked": "as far as the tables that it follows from",
    },
    "damage_ratios": {
        "about": f"The share of value lost, in place of Figures 4 and 5 {_STANDS_IN}",
        "units": "MSK intensity; shares of value",
        "source": "Eq 8 of that paper: damage_matrices times grade_costs",
        "checked": "as far as the tables that it follows from",
    },
}
# Shares typed to two or three places, such as 0.333, may miss 1 by this much.
ROUNDING = 0.0051
_REMARKS = ("note", "notes", "source", "comment", "comments", "remarks", "description")


@functools.cache
def built_in_tables() -> dict[str, Path]:
    return {path.stem: path for path in sorted(shipped_path("data").glob("*.csv"))}


@functools.cache
def describe(name: str) -> Mapping[str, str]:
    """A table's about, units, source and checked."""
    if name in DERIVED:
        return DERIVED[name]
    lines = built_in_tables()[name].read_text(encoding="utf-8").splitlines()[:4]
    return {
        key: text for key, _, text in (line.removeprefix("# ").partition(": ") for line in lines)
    }


def table_names() -> list[str]:
    return sorted([*built_in_tables(), *DERIVED])


class Tables:
    """Reads each table from the user's file or ours, and collects what was noted on the way."""

    def __init__(self, replaced: Mapping[str, Path], options: Mapping[str, Any]) -> None:
        for name in replaced:
            if name not in table_names():
                raise InputError(f'Unknown key "tables.{name}". {suggest(name, table_names())}')
        self.replaced, self.options = replaced, options
        self.notes: list[str] = []
        self.used: dict[str, Table] = {}

    def read(self, name: str, expect: Sequence[str], optional: Sequence[str] = ()) -> Table:
        if name in self.replaced:
            table = self.used[name] = read_table(self.replaced[name], expect, **self.options)
            self.notes += table.notes
            ours = () if name in DERIVED else self.built_in(name).columns
            if unread := other_columns(table, [*expect, *optional, *ours]):
                self.notes.append(
                    f"In {table.path.name}, riskgis does not read {', '.join(unread)}. Each row "
                    "applies whatever is written there."
                )
        else:
            self.used[name] = self.built_in(name)
        return self.used[name]

    def listing(self) -> dict[str, dict[str, Any]]:
        """Each table's source for the report, with its rows if they fit on a page."""
        found: dict[str, dict[str, Any]] = {}
        for name in table_names():
            found[name] = dict(describe(name), replaced=name in self.replaced)
            if name in self.replaced:
                found[name] |= {"source": self.replaced[name].name, "checked": "the user's own"}
            if name in self.used and len(table := self.used[name]) <= 30 and not table.has("c1"):
                columns = [table.text(column, blank="").tolist() for column in table.columns]
                found[name] |= {
                    "columns": list(table.columns),
                    "rows": [list(row) for row in zip(*columns, strict=True)],
                }
        return found

    @staticmethod
    @functools.cache
    def built_in(name: str) -> Table:
        return read_table(built_in_tables()[name])


def other_columns(table: Table, known: Iterable[str]) -> list[str]:
    """Those that are neither known nor plainly remarks."""
    keys = {*map(column_key, known), *_REMARKS}
    return [each for each in table.columns if column_key(each) not in keys]


def rows_by_key(table: Table, *columns: str) -> dict[Any, int]:
    """The row of each key, or of each tuple of keys. A key may stand only once."""
    rows: dict[Any, int] = {}
    for row, keys in enumerate(
        zip(*(table.keys(column).tolist() for column in columns), strict=True)
    ):
        key = keys if len(columns) > 1 else keys[0]
        if key in rows:
            raise InputError(
                f'{table.place(row)}: {" and ".join(columns)} "{", ".join(keys)}" is also at '
                f"{table.place(rows[key])}. Keep one row for each."
            )
        rows[key] = row
    return rows


def known_keys(table: Table, column: str, choices: Iterable[str], remedy: str = "") -> list[str]:
    """A column whose every value must be one of `choices`."""
    keys, allowed = table.keys(column).tolist(), dict.fromkeys(choices)
    if unknown := set(keys) - set(allowed):
        row = next(row for row, key in enumerate(keys) if key in unknown)
        raise InputError(
            f'{table.place(row)}: unknown {column} "{table.text(column)[row]}". '
            f"{suggest(keys[row], allowed)} {remedy}".strip()
        )
    return keys


def summing_to_1(shares: Array, place: str) -> Array:
    total = shares.sum()
    if abs(total - 1) > ROUNDING:
        hint = "Write 60 per cent as 0.6 or 60%." if abs(total - 100) < 1 else "Make them sum to 1."
        raise InputError(f"{place}: the shares sum to {total:g}, not 1. {hint}")
    return shares / total


def number_columns(table: Table, columns: Iterable[str], **limits: Any) -> Array:
    """(rows, columns)."""
    return np.column_stack([table.numbers(column, **limits) for column in columns])
