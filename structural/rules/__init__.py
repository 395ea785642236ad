"""Peak responses from a spectrum. Each published rule is a file here, and a line in a table."""

from collections.abc import Callable

from structural.buildings import Building
from structural.checks import Array
from structural.errors import choose
from structural.rules import classical, kumari_gupta, random_vibration
from structural.rules.ordinates import require_reach
from structural.spectra import Spectrum

FloorRule = Callable[[Building, Spectrum, str], Array]

FLOOR_RULES: dict[str, FloorRule] = {
    "random-vibration": random_vibration.floor_acceleration,
    "kumari-gupta": kumari_gupta.full,
    "kumari-gupta-quasi-srss": kumari_gupta.quasi_srss,
    "kumari-gupta-srss": kumari_gupta.srss,
}


def peak_floor_acceleration(
    building: Building,
    spectrum: Spectrum,
    rule: str | FloorRule = "random-vibration",
    *,
    direction: str = "x",
) -> Array:
    """(..., floors): peak absolute acceleration in g of floors 1 to n, along the ground motion."""
    function = rule if callable(rule) else choose("floor rule", rule, FLOOR_RULES)
    require_reach(building, spectrum)
    choose("direction for this building", direction, building.modes.participation)
    return function(building, spectrum, direction)


def peak_drift_ratio(building: Building, spectrum: Spectrum, *, direction: str = "x") -> Array:
    """(..., storeys): peak drift over storey height, by CQC of the modal drifts."""
    shares = building.modal_response("drift_ratio", direction=direction)
    return classical.cqc(building, spectrum, shares)
