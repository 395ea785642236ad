"""Response spectra of records."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from structural import checks
from structural.checks import Array
from structural.oscillator import absolute_acceleration_g, oscillate
from structural.records import G_M_S2, Record, aligned, require_motion
from structural.spectra import Spectrum

DEFAULT_PERIODS_S = np.geomspace(0.01, 10, 121)


@dataclass(frozen=True, eq=False, init=False, repr=False)
class RecordSpectrum(Spectrum):
    """The spectrum of a record. A rule given one takes each mode's ordinates from the record.

    `sv_m_s` and `relative_acceleration_g` are peaks relative to the ground.
    """

    components: tuple[Record, ...]
    sv_m_s: Array
    relative_acceleration_g: Array

    def __init__(
        self,
        components: tuple[Record, ...],
        periods_s: ArrayLike | None,
        damping: float,
        mean_period_s: float | None,
    ) -> None:
        components = tuple(aligned(*components))
        periods = DEFAULT_PERIODS_S if periods_s is None else periods_s
        periods = np.unique(checks.one_row("periods_s", checks.not_negative("periods_s", periods)))
        damping = checks.single("damping", checks.damping_ratios(damping, undamped=True))
        vars(self).update(components=components, _peaks={})
        frequencies = 2 * np.pi / periods[periods > 0]
        sd, sv, relative = self.oscillator_peaks(frequencies, np.full(len(frequencies), damping))
        psa, pga = sd * frequencies**2 / G_M_S2, _peak([each.acceleration_g for each in components])
        if periods[0] == 0:
            psa, sv, relative = np.append(pga, psa), np.append(0, sv), np.append(0, relative)
        super().__init__(periods, psa, pga, damping=damping, mean_period_s=mean_period_s)
        vars(self).update(sv_m_s=sv, relative_acceleration_g=relative)

    @cached_property
    def broadband(self) -> Spectrum:
        """From 0.01 to 10 s at 5% damping, whichever periods were asked for."""
        frequencies = 2 * np.pi / DEFAULT_PERIODS_S
        sd = self.oscillator_peaks(frequencies, np.full(len(frequencies), 0.05))[0]
        return Spectrum(DEFAULT_PERIODS_S, sd * frequencies**2 / G_M_S2, self.pga_g)

    @cached_property
    def mean_period_s(self) -> Array:
        return self.broadband.mean_period_s

    def oscillator_peaks(self, frequencies_rad_s: Array, damping: Array) -> Array:
        """(3, oscillators): peak relative displacement in m, velocity in m/s, acceleration in g."""
        known = vars(self)["_peaks"]
        oscillators = list(zip(frequencies_rad_s, damping, strict=True))
        for each in oscillators:
            if each not in known:
                motions = [_relative_motion(record, *each) for record in self.components]
                known[each] = [_peak(list(motion)) for motion in zip(*motions, strict=True)]
        return np.array([known[each] for each in oscillators]).reshape(-1, 3).T

    def peak_factors(self, frequencies_rad_s: Array, damping: Array) -> Array:
        """(2, oscillators): peak over RMS of displacement and velocity, over that of the ground.

        Ghumadwar and Gupta Eqs 8 to 11. By Parseval's theorem they need no Fourier transform and
        no duration, so long as the free vibration after the record is counted.
        """
        require_motion(self.components[0])
        energies = np.zeros((2, len(frequencies_rad_s)))
        for record in self.components:
            for mode, (omega, ratio) in enumerate(zip(frequencies_rad_s, damping, strict=True)):
                u, v = oscillate(record, omega, ratio)
                free_v = (v[-1] ** 2 + (omega * u[-1]) ** 2) / (4 * ratio * omega)
                free_u = (free_v + u[-1] * v[-1] + ratio * omega * u[-1] ** 2) / omega**2
                energies[:, mode] += u @ u + free_u / record.dt_s, v @ v + free_v / record.dt_s
        ground = sum(each.acceleration_g @ each.acceleration_g for each in self.components)
        peaks = self.oscillator_peaks(frequencies_rad_s, damping)[:2]
        return peaks / self.pga_g * np.sqrt(ground / energies)


def response_spectrum(
    record: Record,
    periods_s: ArrayLike | None = None,
    *,
    damping: float = 0.05,
    mean_period_s: float | None = None,
) -> RecordSpectrum:
    """The exact spectrum of a record, by default at 121 periods from 0.01 to 10 s."""
    return RecordSpectrum((record,), periods_s, damping, mean_period_s)


def critical_spectrum(
    first: Record, second: Record, periods_s: ArrayLike | None = None, *, damping: float = 0.05
) -> RecordSpectrum:
    """The largest response in any horizontal direction (Kote Eqs 14 and 15), or RotD100."""
    return RecordSpectrum((first, second), periods_s, damping, None)


def _relative_motion(record: Record, frequency_rad_s: float, damping: float) -> tuple[Array, ...]:
    state = oscillate(record, frequency_rad_s, damping)
    return *state, absolute_acceleration_g(*state, frequency_rad_s, damping) - record.acceleration_g


def _peak(components: list[Array]) -> float:
    size = np.abs(components[0]) if len(components) == 1 else np.hypot(*components)
    return float(size.max())
