"""The floor acceleration of ASCE 7, for comparison. It uses PGA alone, and no reduction factor."""

import numpy as np

from structural import tables
from structural.buildings import Building
from structural.checks import Array
from structural.spectra import Spectrum


def edition_2016(building: Building, spectrum: Spectrum, direction: str = "x") -> Array:
    """PGA (1 + 2 z/h)."""
    height = building.floor_heights_m / building.floor_heights_m[-1]
    return spectrum.pga_g[..., None] * (1 + tables.constants("asce-7-16")["slope"] * height)


def edition_2022(building: Building, spectrum: Spectrum, direction: str = "x") -> Array:
    """PGA Hf, with the building's own period in place of the code's estimate."""
    code = tables.constants("asce-7-22")
    height = building.floor_heights_m / building.floor_heights_m[-1]
    period_s = building.periods_s[building.modes.fundamental(direction)]
    linear = min(1 / period_s, code["largest_slope"])
    whip = np.maximum(1 - (code["corner_s"] / period_s) ** 2, 0)
    return spectrum.pga_g[..., None] * (1 + linear * height + whip * height ** code["exponent"])
