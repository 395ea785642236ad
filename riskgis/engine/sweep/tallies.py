"""What a sweep gathers, an earthquake at a time, in memory that does not grow with their number."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from riskgis.model.arrays import Array, Columns

Rows = dict[str, Sequence[Any] | np.ndarray]

# Beyond this many, losses are rounded to steps of 0.1% and pooled.
MOST_LOSSES, _LN_STEP = 100_000, 0.001
_MOST_POINTS = 500  # of the curve
# Of a note that differs between earthquakes only in its figures.
MOST_VERSIONS = 25
_NAMED = 3
_FIGURE = re.compile(r"-?\d[\d,.]*")


class ByDistrict:
    """Each district's worst case of each measure, and its annual average."""

    def __init__(self) -> None:
        self.worst: Columns = {}
        self.cause: dict[str, np.ndarray] = {}
        self.annual: Columns = {}

    def add(
        self,
        name: str,
        expected: Mapping[str, Sequence[float]],
        rate: float | None,
        means: Mapping[str, Sequence[float]],
    ) -> None:
        for measure, values in expected.items():
            worst = self.worst.setdefault(measure, np.zeros(len(values)))
            self.cause.setdefault(measure, np.full(len(values), "", object))[worst < values] = name
            np.maximum(worst, values, out=worst)
            if rate is not None:
                self.annual[measure] = self.annual.get(measure, 0) + rate * np.array(means[measure])

    def columns(self) -> Rows:
        found: Rows = {}
        for measure, worst in self.worst.items():
            found |= {f"worst_{measure}": worst, f"worst_{measure}_earthquake": self.cause[measure]}
            if self.annual:
                found[f"annual_{measure}"] = self.annual[measure]
        return found


class LossRates:
    """How often each loss comes in a year."""

    def __init__(self) -> None:
        self._pairs: list[Array] = []  # each is (losses, rates)
        self._added = 0

    def add(self, rate: float, losses: Sequence[float]) -> None:
        """An earthquake's losses are equally likely."""
        if losses:
            self._pairs.append(np.array([losses, np.full(len(losses), rate / len(losses))]))
            self._added += len(losses)
        if self._added > MOST_LOSSES:
            loss, rates = np.hstack(self._pairs)
            loss[loss > 0] = np.exp(np.round(np.log(loss[loss > 0]) / _LN_STEP) * _LN_STEP)
            self._pairs, self._added = [_pooled(loss, rates)], 0

    def exceedance(self) -> Rows | None:
        """How often a year's earthquakes bring at least each loss."""
        if not self._pairs:
            return None
        loss, own = _pooled(*np.hstack(self._pairs))
        rate = np.cumsum(own[::-1])[::-1]
        loss, rate = loss[rate > 0], rate[rate > 0]
        if len(loss) > _MOST_POINTS:  # evenly spaced in the logarithm of the rate
            rows = np.searchsorted(-rate, -np.geomspace(rate[0], rate[-1], _MOST_POINTS))
            rows = np.unique(np.minimum(rows, len(rate) - 1))
            loss, rate = loss[rows], rate[rows]
        return {
            "loss_total": loss,
            "annual_rate": rate,
            "return_period_years": 1 / rate,
            "chance_in_50_years": -np.expm1(-50 * rate),  # earthquakes as a Poisson process
        }


def _pooled(losses: Array, rates: Array) -> Array:
    distinct, group = np.unique(losses, return_inverse=True)
    return np.array([distinct, np.bincount(group, rates)])


class Notes:
    """Each note once, with the earthquakes that it concerns unless it concerns them all."""

    def __init__(self) -> None:
        self._earthquakes = 0
        self._names: dict[str, list[str]] = {}  # the first few of each note's
        self._counts: Counter[str] = Counter()
        self._versions: Counter[str] = Counter()  # by the note without its figures
        self._others: dict[str, tuple[int, str]] = {}  # likewise: how many, and the last

    def add(self, name: str, notes: Iterable[str]) -> None:
        self._earthquakes += 1
        for note in dict.fromkeys(notes):
            if note not in self._names:
                if self._versions[words := _FIGURE.sub("", note)] == MOST_VERSIONS:
                    count, _ = self._others.get(words, (0, ""))
                    self._others[words] = count + 1, f"{name}: {note}"
                    continue
                self._versions[words] += 1
            self._names[note] = [*self._names.get(note, ()), name][:_NAMED]
            self._counts[note] += 1

    def lines(self) -> Iterator[str]:
        for note, names in self._names.items():
            more = self._counts[note] - len(names)
            some = "; ".join(names) + f" and {more} more" * (more > 0)
            yield note if self._counts[note] == self._earthquakes else f"{some}: {note}"
        for count, last in self._others.values():
            yield last + f" The like is true of {count - 1:,} more, with other figures." * (
                count > 1
            )
