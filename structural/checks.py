"""Turns what a caller gives into read-only arrays, or says what is wrong with it."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from structural.errors import InputError

Array = NDArray[np.float64]


def numbers(name: str, values: ArrayLike, *, item: str = "item") -> Array:
    """A read-only copy, so that whatever is cached from it stays true."""
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be numbers, in rows of one length: {error}.") from None
    require(name, array, np.isfinite(array), "a finite number", item=item)
    array.flags.writeable = False
    return array


def require(name: str, array: Array, good: ArrayLike, rule: str, *, item: str = "item") -> None:
    """Name the first value that is not good, counting from 1."""
    if np.asarray(good).all():
        return
    index = tuple(np.argwhere(np.logical_not(np.atleast_1d(good)))[0])
    place = f" at {item} {', '.join(str(each + 1) for each in index)}" if array.ndim else ""
    raise InputError(f"{name} is {np.atleast_1d(array)[index]:g}{place}. It must be {rule}.")


def positive(name: str, values: ArrayLike, *, item: str = "item") -> Array:
    array = numbers(name, values, item=item)
    require(name, array, array > 0, "positive", item=item)
    return array


def not_negative(name: str, values: ArrayLike) -> Array:
    array = numbers(name, values)
    require(name, array, array >= 0, "zero or positive")
    return array


def single(name: str, array: Array) -> float:
    if array.ndim:
        raise InputError(f"{name} has {array.size} values. Give one number.")
    return float(array)


def one_row(name: str, array: Array) -> Array:
    if array.ndim > 1 or array.size == 0:
        raise InputError(
            f"{name} has shape {array.shape}. Give a flat list of one or more numbers."
        )
    return np.atleast_1d(array)


def one_each(name: str, array: Array, count: int, item: str) -> Array:
    """One value for each item, from one value or from that many."""
    if array.shape not in ((), (count,)):
        raise InputError(
            f"{name} has {array.size} values for {count} {item}s. "
            f"Give one number, or one for each {item}."
        )
    return np.broadcast_to(array, (count,))


def damping_ratios(values: ArrayLike, *, undamped: bool = False) -> Array:
    array = numbers("damping", values, item="mode")
    rule = "a share of critical between 0 and 1: write 5% as 0.05"
    require("damping", array, (array >= 0) & (array < 1), rule, item="mode")
    rule = "above 0: for an undamped time history, 1e-9 serves"
    require("damping", array, undamped | (array > 0), rule, item="mode")
    return array


def require_own_heights(heights_m: Array) -> None:
    """Refuse floor levels in place of storey heights, which would shrink every drift ratio."""
    if len(heights_m) > 2 and np.all(np.diff(heights_m) > 2.2):
        raise InputError(
            f"storey_heights_m climbs from {heights_m[0]:g} to {heights_m[-1]:g} m, as the levels "
            "of floors do. Give each storey's own height, from its floor to the next."
        )


def require_type(value: object, kind: type, remedy: str) -> None:
    if not isinstance(value, kind):
        raise InputError(f"A {kind.__name__} is needed, not a {type(value).__name__}. {remedy}")


def peak_order(order: int) -> int:
    if not isinstance(order, int | np.integer) or order < 1:
        raise InputError(f"A peak's order is {order!r}. Give a whole number: 1 is the largest.")
    return int(order)
