"""Tables of the share that is lost, against intensity, and the cells' places in them."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from riskgis.model.arrays import Array, Columns, Index

# Each is some measures, and their amounts at risk by (piece, kind).
Groups = Iterable[tuple[list[str], Array]]


@dataclass(frozen=True)
class Ratios:
    """Each measure by (intensity, kind), on straight lines between the rows."""

    intensity: Array
    tables: Columns
    _stacks: dict[tuple[str, ...], Array] = field(default_factory=dict, compare=False)

    @cached_property
    def _slopes(self) -> Columns:
        return {name: np.diff(each, axis=0, append=each[-1:]) for name, each in self.tables.items()}

    def place(self, intensity: Array) -> Array:
        """As a fractional row."""
        return np.interp(intensity, self.intensity, np.arange(len(self.intensity)))

    def at(self, name: str, place: Array) -> Array:
        row = place.astype(np.intp)
        value = self._slopes[name].take(row, axis=0)
        value *= (place - row)[:, None]
        value += self.tables[name].take(row, axis=0)
        return value

    def stacked(self, names: tuple[str, ...]) -> Array:
        """(kinds, rows, names), with the last row twice, so that every row has a next."""
        if names not in self._stacks:
            stack = np.stack([self.tables[name].T for name in names], axis=-1)
            self._stacks[names] = np.concatenate([stack, stack[:, -1:]], axis=1)
        return self._stacks[names]


@dataclass(frozen=True)
class LookUp:
    ratios: Ratios
    names: Mapping[str, str]  # the table of each measure
    place: Array  # of each cell

    def at(self, cells: Index) -> Columns:
        place = self.place[cells]
        return {name: self.ratios.at(table, place) for name, table in self.names.items()}

    def by_piece(self, groups: Groups, cells: Index) -> Iterator[tuple[str, Array]]:
        """Each measure. The pieces should lie in a few rows: then it is a small matrix product."""
        rows, below, upper = self._between(cells)
        for names, amounts in groups:
            near = self._stacked(names)[:, rows]
            by_row = (amounts @ near.reshape(len(near), -1)).reshape(-1, len(names))
            low = by_row.take(below, axis=0).T
            yield from zip(
                names, low + (by_row.take(below + 1, axis=0).T - low) * upper, strict=True
            )

    def by_kind(self, groups: Groups, cells: Index) -> Iterator[tuple[str, Array]]:
        rows, below, upper = self._between(cells)
        weights = np.zeros((len(cells), rows.stop - rows.start))
        weights.ravel()[below], weights.ravel()[below + 1] = 1 - upper, upper
        for names, amounts in groups:
            sums = (amounts.T @ weights)[:, None] @ self._stacked(names)[:, rows]
            yield from zip(names, sums[:, 0].T, strict=True)

    def _between(self, cells: Index) -> tuple[slice, Index, Array]:
        """The rows in use; each cell's lower one, flat in (cell, row); and its upper's weight."""
        place = self.place[cells]
        row = place.astype(np.intp)
        first, end = row.min(), row.max() + 2
        return slice(first, end), np.arange(len(cells)) * (end - first) + row - first, place - row

    def _stacked(self, names: list[str]) -> Array:
        return self.ratios.stacked(tuple(self.names[name] for name in names))
