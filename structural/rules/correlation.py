"""How two modes move together. In each matrix, mode j is the row and mode k the column.

`shares` is (floors, modes): the response to 1 m of each mode's oscillator.
"""

from typing import NamedTuple

import numpy as np

from structural.buildings import Building
from structural.checks import Array


class PartialFractions(NamedTuple):
    """C for displacement (Ghumadwar Eq 2, Sadhu Eq 4), C for acceleration (Kumari Eq 6), and D."""

    c_displacement: Array
    c_acceleration: Array
    d: Array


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
    c = partial_fractions(frequencies, damping).c_displacement
    return c * np.sqrt(damping / damping[:, None]) * ratio**1.5


def quadratic_form(shares: Array, ordinates: Array, matrix: Array) -> Array:
    """(..., floors): sum_jk R_ij S_j rho_jk R_ik S_k, for `ordinates` S of shape (..., modes)."""
    floors, modes = shares.shape
    cells = ordinates.reshape(-1, 1, modes)
    result = np.empty((len(cells), floors))
    chunk = max(1, 100_000 // shares.size)
    for start in range(0, len(cells), chunk):
        peaks = (cells[start : start + chunk] * shares).reshape(-1, modes)
        squares = np.einsum("ij,ij->i", peaks @ matrix, peaks)
        result[start : start + chunk] = squares.reshape(-1, floors)
    return result.reshape(*ordinates.shape[:-1], floors)


def row_sums(shares: Array, squares: Array, matrix: Array) -> Array:
    """(..., floors): sum_jk R_ij R_ik matrix_jk squares_j, the form that partial fractions give."""
    return squares @ (shares * (shares @ matrix.T)).T


def square_from_sd_and_sv(building: Building, shares: Array, sd: Array, sv: Array) -> Array:
    """sum_jk R_j R_k [(C + D) SD_j^2 - D (SV_j / w_j)^2]: Ghumadwar Eq 1, Sadhu Eqs 20 and 21."""
    frequencies = building.modes.frequencies_rad_s
    c, _, d = partial_fractions(frequencies, building.damping)
    return row_sums(shares, sd**2, c + d) - row_sums(shares, (sv / frequencies) ** 2, d)


def root(squares: Array) -> Array:
    """The square root of a sum that an approximation, or rounding, may have taken below zero."""
    return np.sqrt(np.maximum(squares, 0))
