"""How two modes move together. In each matrix, mode j is the row and mode k the column."""

from typing import NamedTuple

import numpy as np

from structural.checks import Array


class PartialFractions(NamedTuple):
    """C for displacement (Ghumadwar Eq 2, Sadhu Eq 4), C for acceleration (Kumari Eq 6), and D."""

    displacement: Array
    acceleration: Array
    velocity: Array


def partial_fractions(frequencies: Array, damping: Array) -> PartialFractions:
    """The papers' C and D with their common factor cancelled, so that equal modes give 1 and 0."""
    ratio = frequencies / frequencies[:, None]
    own, other = damping[:, None], damping
    forward, backward = own + ratio * other, other + ratio * own
    divisor = (1 - ratio**2) ** 2 + 4 * ratio * forward * backward
    return PartialFractions(
        8 * own * forward / divisor,
        8 * ratio * own * backward / divisor,
        2 * (ratio**2 - 1) / divisor,
    )


def cqc_correlation(frequencies: Array, damping: Array) -> Array:
    """The correlation of modal displacements under white noise (Kote Eq 6)."""
    ratio = frequencies / frequencies[:, None]
    displacement = partial_fractions(frequencies, damping).displacement
    return displacement * np.sqrt(damping / damping[:, None]) * ratio**1.5


def quadratic_form(left: Array, first: Array, matrix: Array, right: Array, second: Array) -> Array:
    """(..., floors): sum_jk left_ij first_j matrix_jk right_ik second_k.

    `left` and `right` are (floors, modes), and `first` and `second` are (..., modes).
    """
    floors, modes = left.shape
    first, second = np.broadcast_arrays(first, second)
    shape = (*first.shape[:-1], floors)
    first, second = first.reshape(-1, 1, modes), second.reshape(-1, 1, modes)
    result = np.empty((len(first), floors))
    chunk = max(1, 100_000 // left.size)
    for start in range(0, len(first), chunk):
        rows = slice(start, start + chunk)
        mixed = ((first[rows] * left).reshape(-1, modes) @ matrix).reshape(-1, floors, modes)
        result[rows] = np.einsum("cij,cij->ci", mixed, second[rows] * right)
    return result.reshape(shape)


def root(squares: Array) -> Array:
    """The square root of a sum that an approximation, or rounding, may have taken below zero."""
    return np.sqrt(np.maximum(squares, 0))
