"""Weights for integrating a singular kernel over two rectangular boundary elements.

The kernel depends only on the offsets along x and y. It is interpolated on panels that shrink
toward zero offset, and the interpolant is integrated exactly, one direction at a time.
"""

import functools
import math

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray
from scipy import sparse

Real = NDArray[np.float64]

POINTS = 8
_gauss_rule = functools.cache(legendre.leggauss)
_GAUSS, _ = _gauss_rule(POINTS)
_LAGRANGE = np.linalg.inv(legendre.legvander(_GAUSS, POINTS - 1))


class Panels:
    """Piecewise polynomial interpolation from 0 to `end`."""

    def __init__(self, first: float, widest: float, end: float) -> None:
        edges = [0.0, first]
        while end - edges[-1] > 0.01 * (edges[-1] - edges[-2]):
            edges.append(edges[-1] + min(1.6 * edges[-1], widest))
        edges[-1] = end
        self.edges = np.array(edges)
        self.points = (self.edges[:-1, None] + np.outer(np.diff(edges), _GAUSS + 1) / 2).ravel()

    def interpolation(self, places: Real) -> sparse.csr_array:
        """The matrix that takes values at `points` to values at `places`."""
        panel, along = _locate(self.edges, places)
        values = legendre.legvander(2 * along - 1, POINTS - 1) @ _LAGRANGE
        columns = POINTS * panel[:, None] + np.arange(POINTS)
        return sparse.csr_array(
            (values.ravel(), columns.ravel(), POINTS * np.arange(len(places) + 1)),
            shape=(len(places), len(self.points)),
        )


def shape_integrals(nodes: Real) -> Real:
    """The integral of each node's linear shape. A lone node stands for a load at a point."""
    if len(nodes) == 1:
        return np.ones(1)
    return np.convolve(np.diff(nodes), [0.5, 0.5])


def shape_values(nodes: Real, places: Real) -> Real:
    """Each node's linear shape at `places`, as [node, place]."""
    return np.array([np.interp(places, nodes, peak) for peak in np.eye(len(nodes))])


def offset_weights(at: Real, under: Real, panels: Panels) -> tuple[Real, Real]:
    """Weights [i, j, p] that turn a kernel's values at the panels' points into its integral
    against shape i of `at` and shape j of `under`: for an even kernel, and for an odd one.
    """
    here, there, weights = _samples(at, under, np.append(-panels.edges[:0:-1], panels.edges))
    rows, values = [], []
    for i, shape_i in _two_shapes(at, here):
        for j, shape_j in _two_shapes(under, there):
            rows.append(i * len(under) + j)
            values.append(weights * shape_i * shape_j)
    columns = np.tile(np.arange(len(here)), len(rows))
    pairs = sparse.csr_array(
        (np.concatenate(values), (np.concatenate(rows), columns)),
        shape=(len(at) * len(under), len(here)),
    )
    kernel = panels.interpolation(np.abs(here - there))
    even, odd = pairs @ kernel, pairs.multiply(np.sign(here - there)).tocsr() @ kernel
    shape = len(at), len(under), -1
    return even.toarray().reshape(shape), odd.toarray().reshape(shape)


def _locate(edges: Real, places: Real) -> tuple[NDArray[np.intp], Real]:
    piece = np.clip(np.searchsorted(edges, places) - 1, 0, len(edges) - 2)
    return piece, (places - edges[piece]) / np.diff(edges)[piece]


def _two_shapes(nodes: Real, places: Real) -> list[tuple[NDArray[np.intp], Real]]:
    if len(nodes) == 1:
        return [(np.zeros(len(places), np.intp), np.ones(len(places)))]
    element, along = _locate(nodes, places)
    return [(element, 1 - along), (element + 1, along)]


def _gauss(start: Real, end: Real, count: int) -> tuple[Real, Real]:
    points, weights = _gauss_rule(count)
    half = (end - start)[..., None] / 2
    return start[..., None] + half * (points + 1), half * weights


def _samples(at: Real, under: Real, breaks: Real) -> tuple[Real, Real, Real]:
    """Pairs of places, with weights, that respect the nodes and the `breaks` in their offset."""
    if len(at) == len(under) == 1:
        return at, under, np.ones(1)
    if len(under) == 1:
        there, here, weights = _samples(under, at, breaks)
        return here, there, weights
    count = math.ceil((POINTS + 3) / 2)
    if len(at) == 1:
        cuts = np.union1d(under, np.clip(at - breaks, under[0], under[-1]))
        there, weights = _gauss(cuts[:-1], cuts[1:], count)
        return np.full(there.size, at[0]), there.ravel(), weights.ravel()

    i, j = np.indices((len(at) - 1, len(under) - 1)).reshape(2, -1, 1)
    cuts = np.hstack([np.tile(breaks, (len(i), 1)), at[i] - under[j], at[i + 1] - under[j + 1]])
    cuts = np.sort(np.clip(cuts, at[i] - under[j + 1], at[i + 1] - under[j]))
    pair, piece = np.nonzero(np.diff(cuts))
    offset, outer = _gauss(cuts[pair, piece], cuts[pair, piece + 1], count)
    i, j = i[pair], j[pair]
    start, end = np.maximum(at[i], under[j] + offset), np.minimum(at[i + 1], under[j + 1] + offset)
    here, inner = _gauss(start, end, 2)
    return here.ravel(), (here - offset[..., None]).ravel(), (inner * outer[..., None]).ravel()
