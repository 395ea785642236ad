"""Peak responses from a spectrum. Each published rule is a file here, and a line in a table."""

from collections.abc import Callable

from structural.buildings import Building
from structural.checks import Array
from structural.errors import InputError, choose
from structural.rules import (
    asce_7,
    classical,
    kumari_gupta,
    moschen,
    moschen_identified,
    random_vibration,
)
from structural.rules.directions import DIRECTION_RULES, peak_multicomponent_response
from structural.rules.ghumadwar_gupta import PeakFactorRule
from structural.rules.moschen_identified import Correlations, identify_correlations
from structural.rules.ordinates import require_reach
from structural.spectra import Spectrum

__all__ = [
    "DIRECTION_RULES",
    "FLOOR_RULES",
    "MODAL_RULES",
    "PeakFactorRule",
    "identify_correlations",
    "peak_drift_ratio",
    "peak_floor_acceleration",
    "peak_multicomponent_response",
    "peak_response",
]

FloorRule = Callable[[Building, Spectrum, str], Array]
ModalRule = Callable[[Building, Spectrum, Array], Array]

FLOOR_RULES: dict[str, FloorRule] = {
    "random-vibration": random_vibration.floor_acceleration,
    "kumari-gupta": kumari_gupta.full,
    "kumari-gupta-quasi-srss": kumari_gupta.quasi_srss,
    "kumari-gupta-srss": kumari_gupta.srss,
    "moschen": moschen.absolute,
    "moschen-identified": moschen_identified.absolute,
    "asce-7-16": asce_7.edition_2016,
    "asce-7-22": asce_7.edition_2022,
}
RELATIVE_FLOOR_RULES: dict[str, FloorRule] = {
    "random-vibration": random_vibration.relative_acceleration,
    "moschen": moschen.relative,
    "moschen-identified": moschen_identified.relative,
}
MODAL_RULES: dict[str, ModalRule] = {
    "cqc": classical.cqc,
    "srss": classical.srss,
    "sum": classical.absolute_sum,
    "ghumadwar-gupta": PeakFactorRule(),
    "random-vibration": random_vibration.response,
}


def peak_floor_acceleration(
    building: Building,
    spectrum: Spectrum,
    rule: str | Correlations = "random-vibration",
    *,
    direction: str = "x",
    relative: bool = False,
) -> Array:
    """(..., floors): peak acceleration in g of floors 1 to n, along the ground motion.

    It is absolute, unless `relative` asks for that relative to the ground.
    """
    require_reach(building, spectrum)
    choose("direction for this building", direction, building.modes.participation)
    function: FloorRule
    if isinstance(rule, Correlations):
        function = rule.relative if relative else rule
    elif relative:
        function = choose("rule for relative acceleration", rule, RELATIVE_FLOOR_RULES)
    else:
        function = choose("floor rule", rule, FLOOR_RULES)
    return function(building, spectrum, direction)


def peak_response(
    building: Building,
    spectrum: Spectrum,
    response: str = "displacement_m",
    rule: str | PeakFactorRule = "cqc",
    *,
    direction: str = "x",
    ground: str | None = None,
) -> Array:
    """(..., floors): the peak of a response along `direction`, by a modal combination.

    The ground moves along `ground`: by default along `direction`, or x for a twist.
    """
    require_reach(building, spectrum)
    if isinstance(response, PeakFactorRule) or response in MODAL_RULES:
        raise InputError(
            f"{response!r} is a rule, and stands in the response's place. Write rule=."
        )
    if response.endswith("acceleration_g"):
        raise InputError("Accelerations have rules of their own: call peak_floor_acceleration.")
    if ground is not None:
        choose("direction for this building", ground, building.modes.participation)
    shares = building.modal_response(response, direction=direction, ground=ground)
    if isinstance(rule, PeakFactorRule):
        return rule.for_response(response)(building, spectrum, shares)
    return choose("modal combination", rule, MODAL_RULES)(building, spectrum, shares)


def peak_drift_ratio(building: Building, spectrum: Spectrum, *, direction: str = "x") -> Array:
    """(..., storeys): peak drift over storey height, by CQC of the modal drifts."""
    return peak_response(building, spectrum, "drift_ratio", direction=direction)
