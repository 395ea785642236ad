"""Kumari and Gupta (2007): peak floor acceleration from PSA, PGA and the mean period."""

import numpy as np

from structural.buildings import Building
from structural.checks import Array
from structural.rules.correlation import partial_fractions, root, row_sums
from structural.rules.ordinates import modal_psa_g
from structural.spectra import Spectrum


def full(building: Building, spectrum: Spectrum, direction: str = "x") -> Array:
    """Eq 18."""
    shares = building.modal_response(direction=direction)
    pga2, psa2, prsa2 = _squared_ordinates(building, spectrum)
    relative = _squared_relative(building, shares, psa2, prsa2)
    return root(pga2 + 2 * (psa2 - prsa2) @ shares.T + relative)


def quasi_srss(building: Building, spectrum: Spectrum, direction: str = "x") -> Array:
    """Eq 21: no correlation between the ground and the floor's motion relative to it."""
    shares = building.modal_response(direction=direction)
    pga2, psa2, prsa2 = _squared_ordinates(building, spectrum)
    return np.sqrt(pga2 + _squared_relative(building, shares, psa2, prsa2))


def srss(building: Building, spectrum: Spectrum, direction: str = "x") -> Array:
    """Eq 22: no correlation between modes either."""
    pga2, _, prsa2 = _squared_ordinates(building, spectrum)
    return np.sqrt(pga2 + prsa2 @ (building.modal_response(direction=direction) ** 2).T)


def _squared_ordinates(building: Building, spectrum: Spectrum) -> tuple[Array, Array, Array]:
    """PGA^2, PSA^2 and PRSA^2 (Eq 15)."""
    psa2 = modal_psa_g(building, spectrum) ** 2
    pga2 = spectrum.pga_g[..., None] ** 2
    stiff = building.periods_s <= spectrum.mean_period_s[..., None]
    # A stiff mode with PSA below PGA would have an imaginary PRSA. The paper is silent: raise it.
    psa2 = np.maximum(psa2, pga2 * stiff)
    return pga2, psa2, psa2 + np.where(stiff, -pga2, pga2)


def _squared_relative(building: Building, shares: Array, psa2: Array, prsa2: Array) -> Array:
    """Eq 20."""
    _, c, d = partial_fractions(building.modes.frequencies_rad_s, building.damping)
    return np.maximum(row_sums(shares, psa2, d) + row_sums(shares, prsa2, c - d), 0)
