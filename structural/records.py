"""Recorded acceleration, and what can be measured on it without an oscillator."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from structural import checks
from structural.checks import Array
from structural.errors import InputError

G_M_S2 = 9.80665
HIGHEST_FREQUENCY_HZ = 25.0  # of a mean period, which would otherwise depend on the time step


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Record:
    """Acceleration in g at even steps from time 0, taken as straight lines between samples."""

    acceleration_g: Array
    dt_s: float
    name: str

    def __init__(self, acceleration_g: ArrayLike, dt_s: float, name: str = "") -> None:
        values = checks.numbers("acceleration_g", acceleration_g, item="sample")
        if values.ndim != 1 or len(values) < 2:
            raise InputError(
                f"acceleration_g has shape {values.shape}. "
                "Give one component, as a flat list of two or more samples."
            )
        step = checks.single("dt_s", checks.positive("dt_s", dt_s))
        vars(self).update(acceleration_g=values, dt_s=step, name=name)

    def __repr__(self) -> str:
        size = len(self.acceleration_g)
        return f"<Record {self.name!r}: {size} samples at {self.dt_s:g} s, PGA {self.pga_g:.4g} g>"

    @property
    def times_s(self) -> Array:
        return np.arange(len(self.acceleration_g), dtype=np.float64) * self.dt_s

    @property
    def pga_g(self) -> float:
        return float(np.abs(self.acceleration_g).max())

    @property
    def significant_duration_s(self) -> float:
        """The time from 5% to 95% of the Arias intensity (Trifunac and Brady)."""
        first, last = strong_phase(self)
        return (last - first) * self.dt_s

    @property
    def mean_period_s(self) -> float:
        """Kumari and Gupta's Tc: the period at the centroid of the Fourier spectrum to 25 Hz."""
        require_motion(self)
        frequencies, amplitudes = self.fourier_spectrum()
        amplitudes = amplitudes * (frequencies <= HIGHEST_FREQUENCY_HZ)
        return float(amplitudes.sum() / (amplitudes @ frequencies))

    def fourier_spectrum(self) -> tuple[Array, Array]:
        """Frequencies in Hz, and Fourier amplitudes in g s."""
        frequencies = np.fft.rfftfreq(len(self.acceleration_g), self.dt_s).astype(float)
        return frequencies, np.abs(np.fft.rfft(self.acceleration_g)) * self.dt_s

    def refined(self, dt_s: float) -> "Record":
        """The same motion with steps of at most `dt_s`, to find peaks that fall between samples."""
        dt_s = checks.single("dt_s", checks.positive("dt_s", dt_s))
        parts = int(np.ceil(self.dt_s / dt_s * (1 - 1e-9)))
        samples = np.arange(len(self.acceleration_g))
        finer = np.arange(samples[-1] * parts + 1) / parts
        return Record(np.interp(finer, samples, self.acceleration_g), self.dt_s / parts, self.name)


class PrincipalComponents(NamedTuple):
    """`angle_deg`, from -90 to 90, turns from the first record's axis towards the second's."""

    major: Record
    minor: Record
    angle_deg: float


def principal_components(first: Record, second: Record) -> PrincipalComponents:
    """Turn two horizontal components to the axes on which they are uncorrelated.

    The covariance is taken where both are in their strong phase, as in Sadhu and Gupta.
    """
    first, second = aligned(first, second)
    starts, ends = zip(strong_phase(first), strong_phase(second), strict=True)
    if min(ends) <= max(starts):
        raise InputError(
            "The two records are never in their strong phase together. "
            "Give two components of one recording."
        )
    strong = slice(max(starts), min(ends) + 1)
    (xx, xy), (_, yy) = np.cov(first.acceleration_g[strong], second.acceleration_g[strong])
    angle_deg = float(np.degrees(np.arctan2(2 * xy, xx - yy) / 2))
    major, minor = turned(first.acceleration_g, second.acceleration_g, angle_deg)
    return PrincipalComponents(
        Record(major, first.dt_s, "major"), Record(minor, first.dt_s, "minor"), angle_deg
    )


def turned(along_x: Array, along_y: Array, angle_deg: float) -> tuple[Array, Array]:
    """Components on axes that are turned anticlockwise by the angle (Sadhu and Gupta Eq 8)."""
    angle = np.radians(checks.single("angle_deg", checks.numbers("angle_deg", angle_deg)))
    cos, sin = np.cos(angle), np.sin(angle)
    return along_x * cos + along_y * sin, along_y * cos - along_x * sin


def aligned(*records: Record) -> list[Record]:
    """Components of one recording at one length: the ground rests after a shorter one ends."""
    for record in records:
        checks.require_type(record, Record, "Make one with read_record(path).")
    steps = [record.dt_s for record in records]
    if max(steps) > min(steps) * (1 + 1e-6):
        raise InputError(
            f"The components have time steps of {' and '.join(f'{step:g}' for step in steps)} s. "
            "Give components of one recording, or bring them to one step with Record.refined."
        )
    size = max(len(record.acceleration_g) for record in records)
    return [
        Record(
            np.pad(each.acceleration_g, (0, size - len(each.acceleration_g))), steps[0], each.name
        )
        for each in records
    ]


def strong_phase(record: Record) -> tuple[int, int]:
    """The samples at which 5% and 95% of the Arias intensity have passed."""
    require_motion(record)
    energy = np.cumsum((record.acceleration_g / record.pga_g) ** 2)
    first, last = np.searchsorted(energy, energy[-1] * np.array([0.05, 0.95]))
    return int(first), int(last)


def require_motion(record: Record) -> None:
    if np.ptp(record.acceleration_g) == 0:
        raise InputError(
            f"Every sample of the record {record.name!r} is {record.acceleration_g[0]:g}. "
            "Check that the right channel was read."
        )
