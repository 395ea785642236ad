"""The spectral ordinates of a building's modes, which every rule starts from."""

import numpy as np

from structural.buildings import Building
from structural.checks import Array
from structural.errors import InputError
from structural.records import G_M_S2
from structural.rules.random_vibration import damping_factors
from structural.spectra import Spectrum


def require_reach(building: Building, spectrum: Spectrum) -> None:
    if not isinstance(spectrum, Spectrum):
        raise InputError(
            f"A Spectrum is needed, not a {type(spectrum).__name__}. "
            "For a record, pass response_spectrum(record)."
        )
    first, last = building.periods_s[0], spectrum.periods_s[-1]
    if first > last * (1 + 1e-9):
        raise InputError(
            f"The spectrum ends at {last:g} s, and does not reach the building's first period, "
            f"{first:.4g} s. Add ordinates up to that period, or check the building's units."
        )


def modal_psa_g(building: Building, spectrum: Spectrum) -> Array:
    """(..., modes): PSA at each mode's period and damping."""
    require_reach(building, spectrum)
    modes = building.modes
    psa = spectrum.psa_at(modes.periods_s)
    if np.any(modes.damping != spectrum.damping):
        psa *= damping_factors(spectrum, modes.frequencies_rad_s, modes.damping)
    return psa


def modal_sd_m(building: Building, spectrum: Spectrum) -> Array:
    return modal_psa_g(building, spectrum) * (G_M_S2 / building.modes.frequencies_rad_s**2)
