"""Response spectra of records."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from structural import checks
from structural.checks import Array
from structural.oscillator import Motion, oscillate
from structural.records import G_M_S2, Record, aligned, require_motion
from structural.spectra import Spectrum

DEFAULT_PERIODS_S = np.geomspace(0.01, 10, 121)


@dataclass(frozen=True, eq=False, init=False, repr=False)
class RecordSpectrum(Spectrum):
    """The spectrum of a record. A rule given one takes each mode's ordinates from the record."""

    components: tuple[Record, ...]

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
        vars(self).update(components=components, periods_s=periods, damping=damping, _peaks={})
        pga = _peak([each.acceleration_g for each in components])
        psa = np.full(len(periods), pga)
        sd = self._ordinates("displacement_m")
        np.divide(sd * (2 * np.pi) ** 2 / G_M_S2, periods**2, out=psa, where=periods > 0)
        super().__init__(periods, psa, pga, damping=damping, mean_period_s=mean_period_s)

    @property
    def sv_m_s(self) -> Array:
        """Peak velocity relative to the ground."""
        return self._ordinates("velocity_m_s")

    @property
    def relative_acceleration_g(self) -> Array:
        """Peak acceleration relative to the ground."""
        return self._ordinates("relative_acceleration_g")

    def at_damping(self, damping: float) -> Spectrum:
        """Exact, from 0.01 to 10 s, whichever periods were asked for."""
        known = vars(self).setdefault("_by_damping", {})
        if damping not in known:
            known[damping] = RecordSpectrum(self.components, None, damping, None)
        return known[damping]

    @cached_property
    def mean_period_s(self) -> Array:
        return Spectrum(DEFAULT_PERIODS_S, self.at_damping(0.05).psa_g, self.pga_g).mean_period_s

    def oscillator_peaks(self, frequencies_rad_s: Array, damping: Array, motion: Motion) -> Array:
        known = vars(self)["_peaks"]
        wanted = [(*each, motion) for each in zip(frequencies_rad_s, damping, strict=True)]
        for each in wanted:
            if each not in known:
                known[each] = _peak([oscillate(record, *each) for record in self.components])
        return np.array([known[each] for each in wanted])

    def peak_factors(self, frequencies_rad_s: Array, damping: Array) -> Array:
        """(2, oscillators): peak over RMS of displacement and velocity, over that of the ground.

        Ghumadwar and Gupta Eqs 8 to 11. By Parseval's theorem they need no Fourier transform and
        no duration, so long as the free vibration after the record is counted.
        """
        require_motion(self.components[0])
        motions: list[Motion] = ["displacement_m", "velocity_m_s"]
        energies = np.zeros((2, len(frequencies_rad_s)))
        for record in self.components:
            for mode, (omega, ratio) in enumerate(zip(frequencies_rad_s, damping, strict=True)):
                u, v = (oscillate(record, omega, ratio, motion) for motion in motions)
                free_v = (v[-1] ** 2 + (omega * u[-1]) ** 2) / (4 * ratio * omega)
                free_u = (free_v + u[-1] * v[-1] + ratio * omega * u[-1] ** 2) / omega**2
                energies[:, mode] += u @ u + free_u / record.dt_s, v @ v + free_v / record.dt_s
        ground = sum(each.acceleration_g @ each.acceleration_g for each in self.components)
        peaks = np.array([self.oscillator_peaks(frequencies_rad_s, damping, m) for m in motions])
        return peaks / self.pga_g * np.sqrt(ground / energies)

    def _ordinates(self, motion: Motion) -> Array:
        frequencies = 2 * np.pi / self.periods_s[self.periods_s > 0]
        peaks = self.oscillator_peaks(frequencies, np.full(len(frequencies), self.damping), motion)
        return np.pad(peaks, (len(self.periods_s) - len(peaks), 0))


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


def _peak(components: list[Array]) -> float:
    size = np.abs(components[0]) if len(components) == 1 else np.hypot(*components)
    return float(size.max())
