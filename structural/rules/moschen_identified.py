"""Moschen, Vamvatsikos and Adam's other route: correlations identified from time histories.

The paper fits a matrix to each frame. Here one function of frequency serves every building: it is
piecewise linear in log frequency, with a term of its own for a mode's correlation with itself.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from structural import tables
from structural.buildings import Building
from structural.checks import Array
from structural.errors import InputError
from structural.history import time_history
from structural.record_spectra import response_spectrum
from structural.records import Record, require_motion
from structural.rules.moschen import extended_cqc, relative_ordinates_g
from structural.spectra import Spectrum, interpolation_weights

KNOTS_HZ = np.array([0.2, 0.5, 1, 2, 3.5, 6, 10, 20])
UPPER = np.triu_indices(len(KNOTS_HZ))
RIDGE = 2.0  # holds to SRSS whatever a few buildings leave undecided


@dataclass(frozen=True, eq=False)
class Correlations:
    """rho* at the knots. Pass it as the `rule` of `peak_floor_acceleration`."""

    knots_hz: Array
    between_modes: Array
    with_itself: Array  # added on the diagonal
    with_ground: Array

    def __call__(self, building: Building, spectrum: Spectrum, direction: str = "x") -> Array:
        """Eq 9."""
        return extended_cqc(building, spectrum, direction, *self._of_modes(building))

    def relative(self, building: Building, spectrum: Spectrum, direction: str = "x") -> Array:
        """Eq 11."""
        return extended_cqc(building, spectrum, direction, self._of_modes(building)[0], None)

    def _of_modes(self, building: Building) -> tuple[Array, Array]:
        basis = _basis(building, self.knots_hz)
        between = basis @ self.between_modes @ basis.T + np.diag(basis @ self.with_itself)
        return between, basis @ self.with_ground


def identify_correlations(buildings: Sequence[Building], records: Sequence[Record]) -> Correlations:
    """Fit Eqs 9 and 11 to the peaks of every floor under every record, by least squares in logs."""
    from scipy.optimize import least_squares

    if not len(buildings) or not len(records):
        raise InputError("Give at least one building and one record to identify correlations from.")
    cases = [_equations(building, record) for building in buildings for record in records]
    terms, known = (np.concatenate(each) for each in zip(*cases, strict=True))
    count = len(KNOTS_HZ)
    srss = np.concatenate([np.zeros(len(UPPER[0])), np.ones(count), np.zeros(count)])
    ridge = RIDGE * np.eye(len(srss))

    # asinh is a logarithm for a positive square, and stays finite for a trial that is not.
    def residuals(values: Array) -> Array:
        misfit = np.arcsinh(10 * (terms @ values + known)) - np.arcsinh(10)
        return np.concatenate([misfit, ridge @ (values - srss)])

    def jacobian(values: Array) -> Array:
        slope = 10 / np.hypot(1, 10 * (terms @ values + known))
        return np.vstack([terms * slope[:, None], ridge])

    fitted = least_squares(residuals, srss, jacobian).x
    between = np.zeros((count, count))
    between[UPPER] = fitted[: -2 * count]
    between += np.triu(between, 1).T
    return Correlations(KNOTS_HZ.copy(), between, fitted[-2 * count : -count], fitted[-count:])


def absolute(building: Building, spectrum: Spectrum, direction: str = "x") -> Array:
    return shipped()(building, spectrum, direction)


def relative(building: Building, spectrum: Spectrum, direction: str = "x") -> Array:
    return shipped().relative(building, spectrum, direction)


@cache
def shipped() -> Correlations:
    """The set that benchmarks/structural_fit.py identifies on the FEMA P695 far-field records."""
    knots, itself, ground = (
        tables.column("correlations", name)
        for name in ("frequency_hz", "with_itself", "with_ground")
    )
    between = [tables.column("correlations", f"with_{knot:g}_hz") for knot in knots]
    return Correlations(knots, np.array(between), itself, ground)


def _basis(building: Building, knots_hz: Array) -> Array:
    return interpolation_weights(np.log(building.modes.frequencies_hz), np.log(knots_hz))


def _equations(building: Building, record: Record) -> tuple[Array, Array]:
    """Each floor's squared peak is linear in the unknowns: their terms, and the part without them.

    Both are divided by the true square, so a perfect fit gives 1.
    """
    history = time_history(building, record)
    require_motion(record)
    basis = _basis(building, KNOTS_HZ)
    spectrum = response_spectrum(record, building.periods_s)
    peaks = building.modal_response() * relative_ordinates_g(building, spectrum)
    at_knots = peaks @ basis
    pairs = at_knots[:, UPPER[0]] * at_knots[:, UPPER[1]] * np.where(UPPER[0] == UPPER[1], 1, 2)
    of_modes = [pairs, peaks**2 @ basis]
    terms = np.block([[*of_modes, 2 * record.pga_g * at_knots], [*of_modes, 0 * at_knots]])
    known = np.repeat([record.pga_g**2, 0], building.storeys)
    truth = np.append(history.peak_floor_acceleration_g, history.peak("relative_acceleration_g"))
    return terms / truth[:, None] ** 2, known / truth**2
