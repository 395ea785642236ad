"""Sensors, and their records brought to one clock and taken relative to the base."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.constants import g

from structural import checks
from structural.checks import Array
from structural.errors import InputError
from structural.records import Record

HIGH_PASS_HZ = 0.1
FILTER_ORDER = 4
TAPERED_SHARE = 0.05
# Channels of one recorder often differ by a sample or two; more means different windows.
_LENGTH_TOLERANCE = 0.02


@dataclass(frozen=True)
class Sensor:
    """Total motion recorded on one floor, where floor 0 is the base.

    All the sensors of a building point the same way and start at the same instant.
    """

    floor: int
    record: Record
    displacement_m: ArrayLike | None = None
    name: str = ""

    def __post_init__(self) -> None:
        checks.require_type(self.record, Record, "Give the sensor Record(acceleration_g, dt_s).")

    def __str__(self) -> str:
        name = self.name or self.record.name
        return f'sensor "{name}" on floor {self.floor}' if name else f"sensor on floor {self.floor}"


@dataclass(frozen=True)
class RelativeMotions:
    """A row for each sensor above the base, lowest first."""

    sensors: list[Sensor]
    base_g: Array
    acceleration_g: Array
    displacement_m: Array
    dt_s: float


def relative_motions(
    sensors: Sequence[Sensor], storeys: int, high_pass_hz: float
) -> RelativeMotions:
    base, *above = ordered = _checked(sensors, storeys)
    dt_s = base.record.dt_s
    recorded = _stacked([(sensor, sensor.record.acceleration_g) for sensor in ordered])
    if base.displacement_m is None:
        displacement_m = integrate_twice(recorded * g, dt_s, high_pass_hz)
    else:
        given = [(sensor, np.asarray(sensor.displacement_m, dtype=float)) for sensor in ordered]
        displacement_m = _stacked([*given, (base, recorded[0])])[:-1]
        recorded = recorded[:, : displacement_m.shape[1]]
    return RelativeMotions(
        above, recorded[0], recorded[1:] - recorded[0], displacement_m[1:] - displacement_m[0], dt_s
    )


def _checked(sensors: Sequence[Sensor], storeys: int) -> list[Sensor]:
    for sensor in sensors:
        checks.require_type(sensor, Sensor, "Give each record as Sensor(floor, record).")
        if not (isinstance(sensor.floor, int | np.integer) and 0 <= sensor.floor <= storeys):
            raise InputError(
                f"The {sensor} is on a floor that does not exist. Floors count from 0, the base, "
                f"to {storeys}, the roof."
            )
    ordered = sorted(sensors, key=lambda sensor: sensor.floor)
    if not ordered or ordered[0].floor != 0:
        lowest = f": the lowest is the {ordered[0]}" if ordered else ""
        raise InputError(f"There is no base record{lowest}. Add the sensor on floor 0.")
    base = ordered[0]
    if len(ordered) == 1:
        raise InputError(f"The {base} is the only one. Add at least one above the base.")
    for index, sensor in enumerate(ordered[1:]):
        if sensor.floor == ordered[index].floor:
            raise InputError(f"The {ordered[index]} and the {sensor} share a floor. Keep one.")
        if not np.isclose(sensor.record.dt_s, base.record.dt_s, rtol=1e-5, atol=0):
            raise InputError(
                f"The {sensor} has a time step of {sensor.record.dt_s:g} s, but the {base} has "
                f"{base.record.dt_s:g} s. Resample the records at one step."
            )
        if (sensor.displacement_m is None) != (base.displacement_m is None):
            has, lacks = (base, sensor) if sensor.displacement_m is None else (sensor, base)
            raise InputError(
                f"The {has} gives a displacement, but the {lacks} does not. Give it for all or "
                "for none: series that were filtered differently cannot be subtracted."
            )
    for sensor in ordered:
        if np.ptp(sensor.record.acceleration_g) == 0:
            raise InputError(
                f"The {sensor} recorded no motion. Check its channel, or leave it out."
            )
    return ordered


def _stacked(series: list[tuple[Sensor, Array]]) -> Array:
    for sensor, values in series:
        if values.ndim != 1 or not np.isfinite(values).all():
            raise InputError(f"The {sensor} must give one finite number for each instant.")
    (short, fewest), *_, (long, most) = sorted(series, key=lambda pair: len(pair[1]))
    if len(fewest) < (1 - _LENGTH_TOLERANCE) * len(most):
        raise InputError(
            f"The {short} has {len(fewest)} points, but the {long} has {len(most)}. Cut the "
            "records to the same start and end."
        )
    return np.array([values[: len(fewest)] for _, values in series])


def integrate_twice(acceleration: Array, dt_s: float, high_pass_hz: float) -> Array:
    """Displacement, through a Butterworth high-pass filter run forwards and backwards."""
    if not 0.001 <= high_pass_hz < 0.25 / dt_s:
        raise InputError(
            f"high_pass_hz is {high_pass_hz:g}, but must be from 0.001 to {0.25 / dt_s:g} Hz."
        )
    points = acceleration.shape[-1]
    # A record often stops while the building still sways, and the filter would ring at the cut.
    left = np.arange(points)[::-1] / (TAPERED_SHARE * points)
    taper = np.sin(np.pi / 2 * np.minimum(left, 1)) ** 2
    offset = np.average(acceleration, axis=-1, weights=taper, keepdims=True)
    # Zeros take up the filter's tails: 1.5 order/corner seconds (Converse and Brady 1992).
    padded = 1 << (points + round(1.5 * FILTER_ORDER / high_pass_hz / dt_s)).bit_length()
    hz = np.fft.rfftfreq(padded, dt_s)[1:]
    gain = -1 / (2 * np.pi * hz) ** 2 / (1 + (high_pass_hz / hz) ** (2 * FILTER_ORDER))
    transform = np.fft.rfft((acceleration - offset) * taper, padded) * np.r_[0, gain]
    return np.fft.irfft(transform, padded)[..., :points]


def floor_levels_m(storey_heights_m: ArrayLike) -> Array:
    """The height of floors 0 to n above the base."""
    heights = np.asarray(storey_heights_m, dtype=float)
    if heights.ndim != 1 or not heights.size or not np.all(np.isfinite(heights) & (heights > 0)):
        raise InputError("storey_heights_m must give each storey a height above zero.")
    checks.require_own_heights(heights)
    return np.r_[0, np.cumsum(heights)]
