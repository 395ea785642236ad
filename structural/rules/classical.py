"""The classical modal combinations."""

from functools import lru_cache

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
    return root(quadratic_form(shares, modal_sd_m(building, spectrum), _correlation(building)))


@lru_cache(maxsize=64)
def _correlation(building: Building) -> Array:
    return cqc_correlation(building.modes.frequencies_rad_s, building.damping)
