"""Real shaking scatters about its median. Losses rise so steeply that this adds to their sum."""

import functools
from dataclasses import replace

import numpy as np
from numpy.polynomial.hermite_e import hermegauss

from riskgis.model.arrays import Array
from riskgis.model.hazard.shaking import Shaking

# Atkinson and Kaka's (2007) upper branch: 3.03 degrees for each tenfold PGV.
DEGREES_PER_LN = 3.03 / np.log(10)
# The fit never saw more than this, so a corrected intensity is held here.
HIGHEST_CORRECTED = 11.0
# The scatter is normal, and cut off as the sampled fields are by default.
_Z = np.linspace(-3, 3, 121)[1::2]
_WEIGHTS = np.exp(-(_Z**2) / 2) / np.exp(-(_Z**2) / 2).sum()


@functools.cache
def gauss_points(count: int) -> tuple[Array, Array]:
    """Gauss-Hermite points, with the median first, and weights: for curves that are smooth."""
    points, weights = hermegauss(count)
    order = np.argsort(np.abs(points), kind="stable")
    return points[order] * np.sqrt(_WEIGHTS @ _Z**2), weights[order] / weights.sum()


def at_points(shaking: Shaking, points: Array) -> Shaking:
    """Every cell at the first point of its scatter, then every cell at the second, and so on."""
    offset = shaking.intensity_offset
    return replace(
        shaking,
        pga_g=np.outer(np.exp(shaking.scatter * points), shaking.pga_g).ravel(),
        intensity_offset=np.tile(offset, len(points)) if np.ndim(offset) else offset,
        shape=None if shaking.shape is None else np.tile(shaking.shape, len(points)),
        scatter=0.0,
    )


def damaging_intensity(shaking: Shaking) -> Array:
    """What the matrices see."""
    if not shaking.damage_shift:
        return shaking.intensity
    return np.minimum(shaking.intensity + shaking.damage_shift, HIGHEST_CORRECTED)


def averaging(intensity: Array, at: Array, sigma: float, highest: float) -> Array:
    """(at, intensity): takes a table with rows at `intensity` to its means over the scatter."""
    felt = np.minimum(at[:, None] + sigma * _Z, highest)
    place = np.interp(felt, intensity, np.arange(len(intensity)))
    below = np.minimum(place.astype(np.intp), len(intensity) - 2)
    matrix, rows = np.zeros((len(at), len(intensity))), np.arange(len(at))[:, None]
    np.add.at(matrix, (rows, below), _WEIGHTS * (1 - (place - below)))
    np.add.at(matrix, (rows, below + 1), _WEIGHTS * (place - below))
    return matrix
