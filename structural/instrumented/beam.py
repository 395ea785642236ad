"""Mode shapes of a uniform flexural-shear beam (Miranda and Taghavi 2005)."""

import numpy as np
from numpy.typing import ArrayLike

from structural.errors import InputError
from structural.instrumented.sensors import Array, floor_levels_m


def flexural_shear_modes(storey_heights_m: ArrayLike, *, alpha: float) -> Array:
    """Shapes on floors 1 to n, a column for each of the first n modes, each 1 at the roof.

    `alpha` is H sqrt(GA/EI): 0 to 1.5 for walls, 1.5 to 5 for dual systems, 5 to 20 for frames.
    """
    from scipy.optimize import brentq

    if not 0 <= alpha <= 1e6:
        raise InputError(f"alpha is {alpha:g}, but must be from 0 (a wall) to 1e6 (pure shear).")
    levels = floor_levels_m(storey_heights_m)
    x = levels[1:, None] / levels[-1]
    # The characteristic function changes sign at each multiple of pi.
    ends = np.r_[1e-3, np.pi * np.arange(1, len(levels))]
    brackets = zip(ends[:-1], ends[1:], strict=True)
    gamma = np.array([brentq(_characteristic, *each, args=(alpha,)) for each in brackets])
    beta = np.hypot(alpha, gamma)
    # phi = sin(gamma x) - gamma/beta sinh(beta x) + eta (cosh(beta x) - cos(gamma x)), with the
    # growing exponentials cancelled beforehand, as they would swamp the higher modes.
    decay, sin, cos = np.exp(-beta), np.sin(gamma), np.cos(gamma)
    divisor = gamma**2 * cos * decay + beta**2 * (1 + decay**2) / 2
    eta = (gamma**2 * sin * decay + gamma * beta * (1 - decay**2) / 2) / divisor
    at_roof = (gamma**2 * sin - gamma**3 / beta * cos - gamma * beta * decay) / divisor
    shapes = np.sin(gamma * x) - eta * np.cos(gamma * x)
    shapes += (at_roof * np.exp(beta * (x - 1)) + (eta + gamma / beta) * np.exp(-beta * x)) / 2
    return shapes / shapes[-1]


def _characteristic(gamma: float, alpha: float) -> float:
    """The frequency equation, divided by cosh(beta)."""
    beta = np.hypot(alpha, gamma)
    shear = alpha**2 / (gamma * beta)
    sech = 2 * np.exp(-beta) / (1 + np.exp(-2 * beta))
    return 2 * sech + (2 + shear**2) * np.cos(gamma) + shear * np.sin(gamma) * np.tanh(beta)
