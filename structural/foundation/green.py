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
    return (points + 1) / 2, weights / 2, np.asarray(shapes), np.asarray(slopes)


@dataclass(frozen=True)
class Modes:
    """Modes of one kind: a row for each degree of freedom, a column for each mode.

    The flexibility at wavenumber k is the sum over the modes of shape * share / (k^2 + decay^2).
    """

    decay: Complex
    shape: Complex
    share: Complex


def find_modes(sublayers: Sublayers, omega: float, *, love: bool) -> list[Modes]:
    """The Rayleigh modes, then the Love modes if they are wanted.

    (k^2 A + k B + G - omega^2 M) phi = 0 is linear in k^2 once the radial displacements, which
    come first, are divided by k.
    """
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
    a, c = np.block([[a_x, zero], [b.T, a_z]]), np.block([[c_x, b], [zero, c_z]])
    modes = [_modes(a, c, linalg.block_diag(mass, mass), shift)]
    return [*modes, _modes(a_z, c_x, mass, shift)] if love else modes


def _assemble(factors: Complex, pattern: Real) -> Complex:
    size = DEGREE * len(factors)
    matrix = np.zeros((size + 1, size + 1), complex)
    for index, factor in enumerate(factors):
        nodes = slice(DEGREE * index, DEGREE * (index + 1) + 1)
        matrix[nodes, nodes] += factor * pattern
    return matrix[:size, :size]  # the last node is fixed


def _modes(a: Complex, c: Complex, mass: Complex, shift: complex) -> Modes:
    """Solve (k^2 a + c) phi = 0."""
    shifted = np.linalg.inv(shift * a + c)
    inverses, shape = linalg.eig(shifted @ a)
    # Orthogonality would give the shares too, but rounding spoils it where roots lie close.
    share = np.linalg.solve(shape, shifted).T / inverses
    decay = np.sqrt(1 / inverses - shift)
    # Without damping, neither root decays: take the one that carries energy away. The slope
    # d(k^2)/d(omega^2) has the sign of the group velocity.
    slope = np.sum(share * (mass @ shape), axis=0)
    undamped = (decay.real < 1e-3 * np.abs(decay)) & (np.abs(slope.real) > np.abs(slope.imag))
    decay = np.where(undamped & (decay.imag * slope.real < 0), decay.conj(), decay)
    return Modes(decay, shape, share)


class Green:
    """Displacements under unit loads, tabulated at a list of radii.

    `at` and `under` hold a row of nodal weights for each way of spreading a load, or averaging a
    displacement, over depth. Tables are indexed [radius, at, under]. Together they are Sbartai
    and Boumekik's Eq 5, taken from wavenumber to space.
    """

    def __init__(self, modes: list[Modes], radii_m: Real) -> None:
        self.modes = modes
        self.waves = [_bessel(radii_m, each.decay) for each in modes]
        self.radial_shape, self.vertical_shape = np.split(modes[0].shape, 2)
        self.radial_share, self.vertical_share = np.split(modes[0].share, 2)

    def vertical(self, at: Real, under: Real) -> Complex:
        """Vertical displacement under a vertical load."""
        return _sum(self.waves[0][0], at @ self.vertical_shape, under @ self.vertical_share)

    def coupled(self, at: Real, under: Real) -> Complex:
        """Vertical displacement straight ahead of a horizontal load, by reciprocity."""
        waves = self.waves[0][1] * self.modes[0].decay
        return -_sum(waves, at @ self.vertical_share, under @ self.radial_shape)

    def horizontal(self, at: Real, under: Real) -> tuple[Complex, Complex]:
        """Displacement along a horizontal load: its mean, and the factor of cos(2 azimuth)."""
        rayleigh = at @ self.radial_shape, under @ self.radial_share
        love = at @ self.modes[1].shape, under @ self.modes[1].share
        (k0, _, k2), (love_k0, _, love_k2) = self.waves
        return (
            (_sum(k0, *rayleigh) + _sum(love_k0, *love)) / 2,
            (_sum(k2, *rayleigh) - _sum(love_k2, *love)) / 2,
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
