"""Spatially correlated normal fields on the lattice, by circulant embedding.

The correlation is exp(-3 h / b), after Jayaram and Baker (2009). On a torus a stationary
covariance is diagonal in the Fourier basis, so one FFT of scaled noise gives two fields
(Dietrich and Newsam 1997).
"""

import functools
import itertools
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import fft
from scipy.special import ndtr, ndtri

from riskgis.model.arrays import Array, Index
from riskgis.model.grid import Lattice

Single = NDArray[np.float32]
# The most by which the sampled correlation of any two cells may miss the stated one.
TOLERANCE = 0.005
# Fields are truncated through a table with this many entries to a sigma, out to _FURTHEST.
_STEPS, _FURTHEST = 2000, 6


@dataclass(frozen=True)
class Field:
    amplitudes: Single  # the roots of the eigenvalues, on the torus
    shape: tuple[int, int]  # of the lattice
    number: Index  # of each cell on the lattice
    quick: bool = False  # noise from a table: five times as fast, but a seed gives other fields

    def pair(self, random: np.random.Generator) -> Single:
        """Two independent standard normal fields, (2, cells)."""
        rows, columns = self.amplitudes.shape
        if self.quick:
            bits = random.bit_generator.random_raw((rows * columns + 1) // 2).view(np.uint16)
            normal = _quantiles().take(bits[: 2 * rows * columns])
        else:
            normal = random.standard_normal(2 * rows * columns, np.float32)
        noise = normal.view(np.complex64).reshape(rows, columns)
        noise *= self.amplitudes
        along = fft.fft(noise, axis=1, overwrite_x=True)[:, : self.shape[1]]
        both = fft.fft(along, axis=0)[: self.shape[0]].ravel().take(self.number)
        return np.stack([both.real, both.imag])


@functools.cache
def _quantiles() -> Single:
    """A normal value for each 16 bits. They end at 4.3 sigma; a field sums thousands of them."""
    return ndtri((np.arange(2**16) + 0.5) / 2**16).astype(np.float32)


def embed(lattice: Lattice, number: Index, length_km: float) -> Field:
    """Grow the torus until it holds the correlation to TOLERANCE.

    Too small a torus fails in two ways: cells at opposite edges become neighbours, and a long
    correlation has negative eigenvalues, which must be set to zero.
    """
    shape = lattice.rows, lattice.columns
    decay = 3 * lattice.cell_size_m / np.clip(length_km * 1000, 1e-9, 1e15)  # per cell
    wanted = np.exp(-decay * np.hypot(*np.ogrid[: shape[0], : shape[1]]))
    reach = -np.log(TOLERANCE * 0.8) / decay
    for growth in itertools.count():
        margins = (
            min(max(side, growth * max(shape) / 2), reach * (1 + growth / 4)) for side in shape
        )
        sides = [
            fft.next_fast_len(side + int(margin))
            for side, margin in zip(shape, margins, strict=True)
        ]
        down, across = (np.minimum(np.arange(side), side - np.arange(side)) for side in sides)
        distance = _levelled(np.hypot(down[:, None], across), np.hypot(*shape), min(sides) / 2)
        eigenvalues = np.maximum(fft.fft2(np.exp(-decay * distance)).real, 0)
        eigenvalues /= eigenvalues.sum()
        achieved = fft.fft2(eigenvalues).real[: shape[0], : shape[1]]
        if np.abs(achieved - wanted).max() <= TOLERANCE:
            break
    return Field(np.sqrt(eigenvalues).astype(np.float32), shape, number)


def _levelled(distance: Array, start: float, end: float) -> Array:
    """Bend distances beyond any pair of cells, so that they are level where the torus wraps.

    The kink there gives the negative eigenvalues. Left in, it would need a torus as long as the
    correlation, however small the city.
    """
    if end <= start:
        return distance
    beyond = np.clip(distance - start, 0, end - start)
    return np.minimum(distance, start) + beyond - beyond**2 / (2 * (end - start))


def truncated_quantile(chance: Array, sigmas: float) -> Array:
    """Of a standard normal that is cut off at +-sigmas."""
    tail = ndtr(-sigmas)
    return np.clip(ndtri(tail + (1 - 2 * tail) * chance), -sigmas, sigmas)


def truncate(normal: Single, sigmas: float) -> Single:
    """Give each value the same rank in the truncated normal, so that none piles up at the limit."""
    place = normal * np.float32(_STEPS) + np.float32(_STEPS * _FURTHEST + 0.5)
    return _truncation_table(sigmas).take(place.astype(np.intp), mode="clip")


@functools.cache
def _truncation_table(sigmas: float) -> Single:
    normal = np.arange(-_STEPS * _FURTHEST, _STEPS * _FURTHEST + 1) / _STEPS
    return truncated_quantile(ndtr(normal), sigmas).astype(np.float32)


def stratified(count: int, sigmas: float, random: np.random.Generator) -> Array:
    """One truncated normal value from each of `count` equally likely bands, in random order."""
    return truncated_quantile((random.permutation(count) + random.random(count)) / count, sigmas)
