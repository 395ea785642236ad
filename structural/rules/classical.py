"""The classical modal combinations."""

import numpy as np

from structural.buildings import Building
from structural.checks import Array
from structural.rules.correlation import cqc_correlation, quadratic_form, root
from structural.rules.ordinates import modal_sd_m
from structural.spectra import Spectrum


def absolute_sum(building: Building, spectrum: Spectrum, shares: Array) -> Array:
    return modal_sd_m(building, spectrum) @ np.abs(shares).T


def srss(building: Building, spectrum: Spectrum, shares: Array) -> Array:
    return np.sqrt(modal_sd_m(building, spectrum) ** 2 @ (shares**2).T)


def cqc(building: Building, spectrum: Spectrum, shares: Array) -> Array:
    correlation = cqc_correlation(building.modes.frequencies_rad_s, building.damping)
    return root(quadratic_form(shares, modal_sd_m(building, spectrum), correlation))
