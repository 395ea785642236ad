"""How well a set of floors tells the modes apart: the conditioning of Goel's Eq 6."""

import itertools
import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from structural.errors import InputError
from structural.instrumented.sensors import Array

_MOST_SETS_TO_TRY = 20_000
_NODE = 1e-3  # of the mode's largest value


def unit_shapes(shapes: ArrayLike) -> Array:
    """Each mode at unit length, so that conditioning does not depend on how it was scaled."""
    table = np.asarray(shapes, dtype=float)
    if table.ndim != 2 or not table.size or not np.isfinite(table).all():
        raise InputError("Mode shapes must be numbers, a row for each floor and a column a mode.")
    lengths = np.linalg.norm(table, axis=0)
    if not lengths.all():
        raise InputError(f"Mode {lengths.argmin() + 1} is zero on every floor. Leave it out.")
    return table / lengths


def nodes(shapes: Array) -> NDArray[np.bool_]:
    """Where a mode passes through zero. A stiff basement, which only moves little, is no node."""
    padded = np.pad(shapes, [(1, 1), (0, 0)])
    small = np.abs(shapes) <= _NODE * np.abs(shapes).max(axis=0)
    return small & (padded[:-2] * padded[2:] < 0)


def condition_number(shapes: ArrayLike, floors: Sequence[int]) -> float:
    """Of the first K modes at K floors above the base. At 1, errors in records do not grow."""
    table = unit_shapes(shapes)
    return float(np.linalg.cond(table[_rows(floors, len(table)), : len(floors)]))


def advise_floors(shapes: ArrayLike, count: int, *, keep: Sequence[int] = ()) -> list[int]:
    """The `count` floors above the base, `keep` among them, with the least condition number.

    Floors at a node are avoided. Where the sets are too many to try, sensors are moved one at a
    time until no move helps.
    """
    table = unit_shapes(shapes)
    kept = _rows(keep, len(table))
    if not max(len(kept), 1) <= count <= min(table.shape):
        raise InputError(
            f"Cannot place {count} sensors. With {len(table)} floors and {table.shape[1]} modes, "
            f"ask for {max(len(kept), 1)} to {min(table.shape)}."
        )
    table = table[:, :count]
    free = [row for row in range(len(table)) if row not in kept]
    wanted = count - len(kept)
    off_nodes = [row for row in free if not nodes(table)[row].any()]
    free = off_nodes if len(off_nodes) >= wanted else free

    def best(sets: list[list[int]]) -> list[int]:
        return sets[int(np.linalg.cond(table[[kept + each for each in sets]]).argmin())]

    if count == wanted == 1:  # every floor ties, so take the one that moves most
        chosen = [int(np.abs(table).argmax())]
    elif math.comb(len(free), wanted) <= _MOST_SETS_TO_TRY:
        chosen = best([list(each) for each in itertools.combinations(free, wanted)])
    else:
        chosen = [free[len(free) * (index + 1) // wanted - 1] for index in range(wanted)]
        for _ in range(10 * wanted):
            before = chosen
            for slot in range(wanted):
                others = [row for row in free if row not in chosen]
                moves = [[*chosen[:slot], row, *chosen[slot + 1 :]] for row in others]
                chosen = best([chosen, *moves])
            if chosen == before:
                break
    return sorted(row + 1 for row in kept + chosen)


def _rows(floors: Sequence[int], storeys: int) -> list[int]:
    if len(set(floors)) < len(floors) or not all(1 <= floor <= storeys for floor in floors):
        raise InputError(f"Floors {list(floors)} must differ, and lie from 1 to {storeys}.")
    return [floor - 1 for floor in floors]
