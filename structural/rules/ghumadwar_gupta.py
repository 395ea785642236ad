"""Ghumadwar and Gupta: a modal combination that allows for each mode's own peak factor."""

from dataclasses import KW_ONLY, dataclass, replace

import numpy as np

from structural import checks, tables
from structural.buildings import Building
from structural.checks import Array
from structural.errors import InputError, choose
from structural.record_spectra import RecordSpectrum
from structural.rules.correlation import root, square_from_sd_and_sv
from structural.rules.ordinates import modal_sd_m, modal_sv_m_s
from structural.spectra import Spectrum


@dataclass(frozen=True)
class PeakFactorRule:
    """Eq 1, as a `rule` for `peak_response`.

    `factors` is "unity", "record" (Eqs 8 to 11), or "modelled". The modelled factors are our
    substitute for the paper's, which it does not print: means over the FEMA P695 far-field records.
    `q` is by default the paper's: 2.4 for displacement, and its 1.8 for shear for all else.
    `fallback` returns to unity factors where the result is more than 15% from theirs; by default it
    does so for modelled factors only. `normalise` makes the weights of Eq 23 sum to 1, which as
    printed they do only for q = 2. `approximate_sv` sets aside a record's own SV.
    """

    factors: str = "unity"
    _: KW_ONLY
    q: float | None = None
    fallback: bool | None = None
    normalise: bool = False
    approximate_sv: bool = False

    def __post_init__(self) -> None:
        choose("peak factors", self.factors, dict.fromkeys(["unity", "record", "modelled"]))
        if self.q is not None:
            q = np.array(checks.single("q", checks.numbers("q", self.q)))
            checks.require("q", q, 1 <= q <= 5, "from 1 to 5, the range that the paper tried")
            if self.factors == "unity":
                raise InputError(
                    'q does nothing with unity factors. Choose "record" or "modelled".'
                )

    def for_response(self, response: str) -> "PeakFactorRule":
        if self.q is not None or self.factors == "unity":
            return self
        name = "q_displacement" if response == "displacement_m" else "q_shear"
        return replace(self, q=tables.constants("ghumadwar-gupta")[name])

    def __call__(self, building: Building, spectrum: Spectrum, shares: Array) -> Array:
        sd = modal_sd_m(building, spectrum)
        sv = modal_sv_m_s(building, spectrum, self.approximate_sv)
        unity = root(square_from_sd_and_sv(building, shares, sd, sv))
        # Eq 23 would not give 1 for factors of 1, so unity factors must pass it by.
        if self.factors == "unity":
            return unity
        of_sd, of_sv = (_recorded if self.factors == "record" else _modelled)(building, spectrum)
        rms = root(square_from_sd_and_sv(building, shares, sd / of_sd, sv / of_sv))
        peak = self._response_factor(shares, sd, of_sd) * rms
        if self.factors == "modelled" if self.fallback is None else self.fallback:
            far = np.abs(peak - unity) > tables.constants("ghumadwar-gupta")["fallback"] * unity
            return np.where(far, unity, peak)
        return peak

    def _response_factor(self, shares: Array, sd: Array, of_sd: Array) -> Array:
        """Eq 23, with the weights of Eq 21."""
        assert self.q is not None

        def norm(ordinates: Array, power: float) -> Array:
            return (ordinates**power @ (np.abs(shares) ** power).T) ** (1 / power)

        rms = norm(sd / of_sd, self.q)
        peak = norm(sd, self.q if self.normalise else 2)
        return np.divide(peak, rms, out=np.ones_like(rms), where=rms > 0)


def _recorded(building: Building, spectrum: Spectrum) -> Array:
    if not isinstance(spectrum, RecordSpectrum):
        raise InputError(
            'Peak factors of "record" need response_spectrum(record). '
            'For any other spectrum choose "modelled" or "unity".'
        )
    return spectrum.peak_factors(building.modes.frequencies_rad_s, building.damping)


def _modelled(building: Building, spectrum: Spectrum) -> Array:
    knots = np.log(tables.column("peak_factors", "period_ratio"))
    place = np.log(building.periods_s / spectrum.mean_period_s[..., None])
    columns = (tables.column("peak_factors", name) for name in ("displacement", "velocity"))
    return np.array([np.interp(place, knots, column) for column in columns])
