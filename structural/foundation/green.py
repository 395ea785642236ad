"""Kausel and Peek's (1982) Green's functions, as sums over the modes of the thin layers.

Depth is positive downward and the time factor is exp(i omega t). A mode of wavenumber k is kept
as its decay rate a = i k, whose real part is positive, so that its outgoing Hankel function
H0(k r) / 4i is K0(a r) / 2 pi.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray
from scipy import linalg, special

from structural.foundation.mesh import Sublayers
from structural.foundation.model import shear_modulus_pa

Complex = NDArray[np.complex128]
Real = NDArray[np.float64]

DEGREE = 3
_NODES = np.array([-1, -(5**-0.5), 5**-0.5, 1])
_SHAPES = np.linalg.inv(legendre.legvander(_NODES, DEGREE))


def sublayer_rule(count: int) -> tuple[Real, Real, Real, Real]:
    """Gauss points and weights on a unit thickness, with the shapes and their slopes there."""
    points, weights = legendre.leggauss(count)
    shapes = legendre.legval(points, _SHAPES)
    slopes = 2 * legendre.legval(points, legendre.legder(_SHAPES))
    return (points + 1) / 2, weights / 2, shapes, slopes


@dataclass(frozen=True)
class Modes:
    """Normalised modes: a row for each node, a column for each mode."""

    decay: Complex
    vertical: Complex
    radial: Complex  # divided by the wavenumber
    love_decay: Complex
    transverse: Complex


def find_modes(sublayers: Sublayers, omega: float, *, love: bool) -> Modes:
    """Solve (k^2 A + k B + G - omega^2 M) phi = 0, written as a linear problem in k^2."""
    thickness = sublayers.thickness_m
    # Sbartai and Boumekik, Eqs 6 and 7.
    shear = np.array([shear_modulus_pa(each) * (1 + 2j * each.damping) for each in sublayers.soil])
    lame = shear * [2 * each.poisson / (1 - 2 * each.poisson) for each in sublayers.soil]
    density = np.array([each.density_kg_m3 for each in sublayers.soil])

    _, weights, shapes, slopes = sublayer_rule(DEGREE + 1)
    overlap, cross = shapes * weights @ shapes.T, shapes * weights @ slopes.T
    stretch = slopes * weights @ slopes.T
    # One Gauss point fewer for the change of volume stops locking as Poisson's ratio nears 0.5.
    _, weights, shapes, _ = sublayer_rule(DEGREE)
    relaxed = shapes * weights @ shapes.T

    mass = _assemble(density * thickness, overlap)
    a_z = _assemble(shear * thickness, overlap)
    a_x = 2 * a_z + _assemble(lame * thickness, relaxed)
    b = _assemble(lame, cross) - _assemble(shear, cross.T)
    c_x = _assemble(shear / thickness, stretch) - omega**2 * mass
    c_z = _assemble((lame + 2 * shear) / thickness, stretch) - omega**2 * mass

    # The roots span many decades. Inverting about their middle keeps both ends accurate.
    shift = 1j / (np.abs(thickness).min() * np.abs(thickness).sum())
    zero = np.zeros_like(b)
    squares, vectors = _roots(
        np.block([[a_x, zero], [b.T, a_z]]), np.block([[c_x, b], [zero, c_z]]), shift
    )
    radial, vertical = np.split(vectors, 2)
    norm = np.sqrt(
        squares * _form(radial, a_x, radial)
        + _form(radial, b, vertical)
        + _form(vertical, a_z, vertical)
    )
    radial, vertical = radial / norm, vertical / norm
    slope = squares * _form(radial, mass, radial) + _form(vertical, mass, vertical)
    decay = _outgoing(squares, slope)
    if not love:
        return Modes(decay, vertical, radial, decay[:0], radial[:, :0])
    squares, transverse = _roots(a_z, c_x, shift)
    transverse = transverse / np.sqrt(_form(transverse, a_z, transverse))
    love_decay = _outgoing(squares, _form(transverse, mass, transverse))
    return Modes(decay, vertical, radial, love_decay, transverse)


def _assemble(factors: Complex, pattern: Real) -> Complex:
    size = DEGREE * len(factors)
    matrix = np.zeros((size + 1, size + 1), complex)
    for index, factor in enumerate(factors):
        nodes = slice(DEGREE * index, DEGREE * (index + 1) + 1)
        matrix[nodes, nodes] += factor * pattern
    return matrix[:size, :size]  # the last node is fixed


def _form(left: Complex, matrix: Complex, right: Complex) -> Complex:
    return np.sum(left * (matrix @ right), axis=0)


def _roots(a: Complex, c: Complex, shift: complex) -> tuple[Complex, Complex]:
    """The k^2 and the vectors for which (k^2 a + c) phi = 0."""
    inverses, vectors = linalg.eig(np.linalg.solve(shift * a + c, a))
    return shift - 1 / inverses, vectors


def _outgoing(squares: Complex, slope: Complex) -> Complex:
    """The root that decays with distance; if neither does, the one that carries energy away.

    `slope` is d(k^2)/d(omega^2), which has the sign of the group velocity.
    """
    decay = np.sqrt(-squares)
    undamped = (decay.real < 1e-3 * np.abs(decay)) & (np.abs(slope.real) > np.abs(slope.imag))
    return np.where(undamped & (decay.imag * slope.real < 0), decay.conj(), decay)


class Green:
    """Displacements under unit loads, tabulated at a list of radii.

    `at` and `under` hold a row of nodal weights for each way of spreading a load, or averaging a
    displacement, over depth. Tables are indexed [radius, at, under]. Together they are Sbartai
    and Boumekik's Eq 5, taken from wavenumber to space.
    """

    def __init__(self, modes: Modes, radii_m: Real) -> None:
        self.modes = modes
        self.k0, k1, self.k2 = _bessel(radii_m, modes.decay)
        self.k1 = k1 * modes.decay
        self.love_k0, _, self.love_k2 = _bessel(radii_m, modes.love_decay)

    def vertical(self, at: Real, under: Real) -> Complex:
        """Vertical displacement under a vertical load."""
        return _sum(self.k0, at @ self.modes.vertical, under @ self.modes.vertical)

    def coupled(self, at: Real, under: Real) -> Complex:
        """Vertical displacement straight ahead of a horizontal load."""
        return -_sum(self.k1, at @ self.modes.vertical, under @ self.modes.radial)

    def horizontal(self, at: Real, under: Real) -> tuple[Complex, Complex]:
        """Displacement along a horizontal load: its mean, and the factor of cos(2 azimuth)."""
        radial = self.modes.radial * (1j * self.modes.decay)
        rayleigh = at @ radial, under @ radial
        love = at @ self.modes.transverse, under @ self.modes.transverse
        return (
            (_sum(self.k0, *rayleigh) + _sum(self.love_k0, *love)) / 2,
            (_sum(self.k2, *rayleigh) - _sum(self.love_k2, *love)) / 2,
        )


def _bessel(radii_m: Real, decay: Complex) -> tuple[Complex, Complex, Complex]:
    """K0, K1, and K2 without its pole, which cancels between the Rayleigh and Love modes."""
    argument = np.outer(radii_m, decay)
    alive = argument.real < 200
    k0, k1 = np.zeros_like(argument), np.zeros_like(argument)
    k0[alive], k1[alive] = special.kv(0, argument[alive]), special.kv(1, argument[alive])
    k2 = np.where(np.abs(argument) < 3e-4, -0.5, k0 + 2 * (k1 - 1 / argument) / argument)
    return k0, k1, k2


def _sum(waves: Complex, at: Complex, under: Complex) -> Complex:
    products = (at[:, None] * under).reshape(len(at) * len(under), -1)
    return (waves @ products.T).reshape(-1, len(at), len(under)) / (2 * np.pi)
