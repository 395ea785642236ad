"""Peak responses to two or three components of ground motion at once."""

from collections.abc import Callable
from functools import partial

import numpy as np

from structural.buildings import Building
from structural.checks import Array
from structural.errors import InputError, choose
from structural.history import PeakAndAngle, require_vertical
from structural.records import turned
from structural.rules import classical, kote, sadhu_gupta
from structural.rules.correlation import root
from structural.rules.ordinates import require_reach
from structural.spectra import Spectrum

# The share of the lesser components that joins the largest (Kote Eqs 11 to 13).
PERCENTAGE_RULES = {"100+30": 0.3, "100+40": 0.4, "sum": 1.0}
CRITICAL_ANGLE_RULES = ("cqc3", "sadhu-gupta")
DIRECTION_RULES = (*CRITICAL_ANGLE_RULES, "critical-spectrum", "srss", *PERCENTAGE_RULES)


def peak_multicomponent_response(
    building: Building,
    first: Spectrum,
    second: Spectrum,
    response: str = "displacement_m",
    rule: str = "cqc3",
    *,
    vertical: Spectrum | None = None,
    direction: str = "x",
    angle_deg: float | None = None,
    order: int = 1,
    approximate_sv: bool = False,
) -> PeakAndAngle:
    """The peak of a response along `direction`, and the angle of incidence that it belongs to.

    `first` acts at `angle_deg` anticlockwise from x, and `second` a right angle further on. With no
    angle, "cqc3" and "sadhu-gupta" take each floor's critical one, and the other rules take 0.
    `order` (2 for the second largest peak) and `approximate_sv` are for "sadhu-gupta". The other
    rules combine each component's modes by CQC.
    """
    choose("rule for several components", rule, dict.fromkeys(DIRECTION_RULES))
    if rule != "sadhu-gupta" and (order != 1 or approximate_sv):
        raise InputError(f'order and approximate_sv are for the rule "sadhu-gupta", not "{rule}".')
    _check_spectra(building, [first, second] + ([] if vertical is None else [vertical]))
    if vertical is not None:
        require_vertical(building)
    if rule == "critical-spectrum":
        first = second = kote.critical_of(first, second)

    square: Callable[[Building, Spectrum, Array], Array] = _squared_cqc
    if rule == "sadhu-gupta":
        square = partial(sadhu_gupta.squared_peak, order=order, approximate_sv=approximate_sv)
    x, y, z = (building.modal_response(response, direction=direction, ground=g) for g in "xyz")

    def squares_at(angle_deg: float) -> Array:
        pairs = zip((first, second, vertical), (*turned(x, y, angle_deg), z), strict=True)
        parts = [square(building, each, shares) for each, shares in pairs if each is not None]
        return np.array(np.broadcast_arrays(*parts))

    if angle_deg is None and rule in CRITICAL_ANGLE_RULES:
        return _at_critical_angle(*(squares_at(angle).sum(axis=0) for angle in (0, 45, 90)))
    angle_deg = 0.0 if angle_deg is None else angle_deg
    squares = squares_at(angle_deg)
    if rule in PERCENTAGE_RULES:
        largest = root(squares).max(axis=0)
        peak = largest + PERCENTAGE_RULES[rule] * (root(squares).sum(axis=0) - largest)
    else:
        peak = root(squares.sum(axis=0))  # Kote Eq 7 is this sum, written out
    return PeakAndAngle(peak, np.full(peak.shape, float(angle_deg)))


def _squared_cqc(building: Building, spectrum: Spectrum, shares: Array) -> Array:
    return classical.cqc(building, spectrum, shares) ** 2


def _at_critical_angle(at_0: Array, at_45: Array, at_90: Array) -> PeakAndAngle:
    """The square is a sinusoid in twice the angle, so three values fix its crest (Kote Eq 8)."""
    mean = (at_0 + at_90) / 2
    cosine, sine = at_0 - mean, at_45 - mean
    angle_deg = np.round(np.degrees(np.arctan2(sine, cosine)) / 2, 9) % 180
    return PeakAndAngle(root(mean + np.hypot(cosine, sine)), angle_deg)


def _check_spectra(building: Building, spectra: list[Spectrum]) -> None:
    for spectrum in spectra:
        require_reach(building, spectrum)
    cells = {spectrum.psa_g.shape[:-1] for spectrum in spectra} - {()}
    if len(cells) > 1:
        raise InputError(f"The spectra have cells of shapes {sorted(cells)}. Give the same cells.")
