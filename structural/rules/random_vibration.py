"""Peaks by random vibration, from a power spectrum that is fitted to the response spectrum.

Our own assembly of standard parts: Davenport's mean peak factor, with Der Kiureghian's reduced
rate of crossings for a narrow band. Nothing in it is fitted to time histories.
"""

from functools import lru_cache
from weakref import WeakKeyDictionary

import numpy as np

from structural import checks, tables
from structural.buildings import Building
from structural.checks import Array
from structural.records import G_M_S2
from structural.spectra import Spectrum, interpolation_weights

FREQUENCIES_RAD_S = 2 * np.pi * np.geomspace(0.05, 50, 200)
ITERATIONS = 30
STIFF_PERIOD_S = 0.05
CHUNK = 128  # spectra at a time: small enough to stay in the processor's cache

_power: WeakKeyDictionary[Spectrum, tuple[Array, Array]] = WeakKeyDictionary()
_floor_weights: WeakKeyDictionary[Building, dict[str, Array]] = WeakKeyDictionary()


def floor_acceleration(building: Building, spectrum: Spectrum, direction: str = "x") -> Array:
    """The peak of H_i = 1 + sum_j P_ij w^2 / (w_j^2 - w^2 + 2i z_j w_j w)."""
    known = _floor_weights.setdefault(building, {})
    if direction not in known:
        grid, transfer = _transfer(building, building.modal_response(direction=direction))
        known[direction] = _moment_weights(grid, 1 + grid**2 * transfer)
    return _building_peaks(building, spectrum, known[direction])


def relative_acceleration(building: Building, spectrum: Spectrum, direction: str = "x") -> Array:
    grid, transfer = _transfer(building, building.modal_response(direction=direction))
    return _building_peaks(building, spectrum, _moment_weights(grid, grid**2 * transfer))


def response(building: Building, spectrum: Spectrum, shares: Array) -> Array:
    """Any response that is linear in the displacements."""
    period, longest = np.array(building.periods_s[0]), 2 * np.pi / FREQUENCIES_RAD_S[0]
    checks.require(
        "The first period", period, period < longest, f"under {longest:g} s for this rule"
    )
    weights = _moment_weights(*_transfer(building, shares))
    return G_M_S2 * _building_peaks(building, spectrum, weights)


def _transfer(building: Building, shares: Array) -> tuple[Array, Array]:
    """Frequencies, and at each the response to a unit acceleration of the ground."""
    grid = _grid(building.damping.min())
    return grid, shares @ _receptance(grid, building.modes.frequencies_rad_s, building.damping)


def _building_peaks(building: Building, spectrum: Spectrum, weights: Array) -> Array:
    # Real motions are too short for damping to act as it does in a steady state, so the fit is
    # made at the building's own damping.
    spectrum = spectrum.at_damping(float(building.damping[0]))
    peaks = _fitted_peaks(spectrum, weights)
    if building.periods_s[0] >= STIFF_PERIOD_S:
        return peaks
    # The fit's own PGA can be a third off, and a nearly rigid building would inherit that. Scale
    # by the misfit at its period, so that a rigid building moves as the ground does.
    first = _oscillator_weights(building.modes.frequencies_rad_s[:1], np.array([spectrum.damping]))
    fitted = np.maximum(_fitted_peaks(spectrum, first), 1e-300)
    return peaks * (spectrum.psa_at(building.periods_s[:1]) / fitted)


def _fitted_peaks(spectrum: Spectrum, weights: Array) -> Array:
    if spectrum not in _power:
        _power[spectrum] = _fit(spectrum)
    power, scale = _power[spectrum]
    still = ~weights[0].any(axis=0)  # such as the twist of a symmetric building
    moving = _squared_peaks(power, np.where(still, 1, weights), spectrum.duration_s)
    peaks = np.sqrt(moving) * scale * ~still
    return peaks.reshape(*spectrum.psa_g.shape[:-1], weights.shape[-1])


def _fit(spectrum: Spectrum) -> tuple[Array, Array]:
    """The power spectra whose oscillator peaks match the spectra, for a largest PSA of 1."""
    weights = _fitting_weights(spectrum.damping)
    power = spectrum.psa_at(2 * np.pi / FREQUENCIES_RAD_S, extend=True)
    power = power.reshape(-1, len(FREQUENCIES_RAD_S))
    scale = power.max(axis=1, keepdims=True)
    for start in range(0, len(power), CHUNK):
        rows = slice(start, start + CHUNK)
        target = np.maximum(power[rows] / np.maximum(scale[rows], 1e-300), 1e-9) ** 2
        fitted = target / FREQUENCIES_RAD_S
        for _ in range(ITERATIONS):
            fitted *= target / _squared_peaks(fitted, weights, spectrum.duration_s)
            np.maximum(fitted, 1e-100, out=fitted)  # subnormal numbers are slow
        power[rows] = fitted
    return power, scale


def _squared_peaks(power: Array, weights: Array, duration_s: float) -> Array:
    """(x + 0.5772/x)^2 l0, where x^2 = 2 ln n, and n counts the independent crossings of zero."""
    model = tables.constants("random-vibration")
    zeroth, first, second = power @ weights
    bandwidth_squared = np.maximum(
        1 - first / zeroth * (first / second), model["least_bandwidth"] ** 2
    )
    independent = model["slope"] * bandwidth_squared ** (model["exponent"] / 2) - model["offset"]
    crossings = duration_s / np.pi * np.sqrt(second / zeroth) * np.minimum(independent, 1)
    x_squared = 2 * np.log(np.maximum(crossings, model["least_crossings"]))
    return (x_squared + np.euler_gamma) ** 2 / x_squared * zeroth


@lru_cache(maxsize=8)
def _fitting_weights(damping: float) -> Array:
    return _oscillator_weights(FREQUENCIES_RAD_S, np.full(len(FREQUENCIES_RAD_S), damping))


def _oscillator_weights(frequencies_rad_s: Array, damping: Array) -> Array:
    grid = _grid(damping.min())
    transfer = frequencies_rad_s[:, None] ** 2 * _receptance(grid, frequencies_rad_s, damping)
    return _moment_weights(grid, transfer)


def _receptance(grid: Array, frequencies_rad_s: Array, damping: Array) -> Array:
    natural = frequencies_rad_s[:, None]
    return 1 / (natural**2 - grid**2 + 2j * damping[:, None] * natural * grid)


def _grid(damping: float) -> Array:
    """Frequencies close enough to resolve a resonance, whose width is its damping."""
    step = np.log(FREQUENCIES_RAD_S[1] / FREQUENCIES_RAD_S[0])
    parts = min(int(np.ceil(step / (0.8 * damping))), 100)
    if parts == 1:
        return FREQUENCIES_RAD_S
    return np.geomspace(
        FREQUENCIES_RAD_S[0], FREQUENCIES_RAD_S[-1], (len(FREQUENCIES_RAD_S) - 1) * parts + 1
    )


def _moment_weights(grid: Array, transfer: Array) -> Array:
    """(3, frequencies, responses): times a power spectrum G, gives l_m = int w^m |H|^2 G dw."""
    widths = np.gradient(grid)
    widths[[0, -1]] /= 2
    gain = (transfer.real**2 + transfer.imag**2) * widths
    weights = np.stack([gain, gain * grid, gain * grid**2])
    if len(grid) > len(FREQUENCIES_RAD_S):
        weights = weights @ interpolation_weights(np.log(grid), np.log(FREQUENCIES_RAD_S))
    return np.ascontiguousarray(weights.transpose(0, 2, 1))
