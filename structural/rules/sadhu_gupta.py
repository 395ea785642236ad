"""Sadhu and Gupta: the largest peak and those after it, under several components."""

import numpy as np

from structural import checks, tables
from structural.buildings import Building
from structural.checks import Array
from structural.rules.correlation import square_from_sd_and_sv
from structural.rules.ordinates import modal_sd_m, modal_sv_m_s
from structural.spectra import Spectrum


def squared_peak(
    building: Building, spectrum: Spectrum, shares: Array, *, order: int, approximate_sv: bool
) -> Array:
    """One principal component's part of Eq 20, with `shares` turned to its axis."""
    sd, sv = modal_sd_m(building, spectrum), modal_sv_m_s(building, spectrum, approximate_sv)
    return order_factor(order) ** 2 * square_from_sd_and_sv(building, shares, sd, sv)


def order_factor(order: int) -> float:
    """Eq 19: the peak of this order, over the largest."""
    if checks.peak_order(order) == 1:
        return 1.0
    model = tables.constants("sadhu-gupta")
    return float(model["amplitude"] * np.exp(-model["decay"] * order) + model["floor"])
