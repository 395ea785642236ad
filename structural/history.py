"""Modal time history, exact for ground motion that is a straight line between samples."""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from structural import checks
from structural.buildings import RESPONSES, Building
from structural.checks import Array
from structural.errors import InputError, choose
from structural.oscillator import Motion, oscillate
from structural.record_spectra import DEFAULT_PERIODS_S, response_spectrum
from structural.records import Record, aligned, turned
from structural.spectra import Spectrum

# The motion of the modal oscillators that each response is a sum of. With every mode present the
# shares add up to the ground's own motion, so absolute acceleration needs no term for the ground.
MOTIONS: dict[str, Motion] = {
    "floor_acceleration_g": "acceleration_g",
    "relative_acceleration_g": "relative_acceleration_g",
    **dict.fromkeys(RESPONSES, "displacement_m"),
}


class PeakAndAngle(NamedTuple):
    """The peak at each floor, and the angle of incidence that causes it, anticlockwise from x."""

    peak: Array
    angle_deg: Array


class TimeHistory:
    """A building's motion under one to three components. Made by `time_history`."""

    def __init__(self, building: Building, records: dict[str, Record], angle_deg: float) -> None:
        self.building = building
        self.angle_deg = angle_deg
        self._records = dict(zip(records, aligned(*records.values()), strict=True))
        self._first = next(iter(self._records.values()))
        self.times_s = self._first.times_s
        self._modal: dict[tuple[str, Motion], Array] = {}

    @property
    def peak_floor_acceleration_g(self) -> Array:
        """Along x, for floors 1 to n."""
        return self.peak("floor_acceleration_g")

    @property
    def peak_drift_ratio(self) -> Array:
        """Along x, for storeys 1 to n."""
        return self.peak("drift_ratio")

    def response(self, response: str, *, direction: str = "x") -> Array:
        """(floors, samples). Along "theta", acceleration is in rad/s2 divided by g."""
        return self._response(response, direction, self.angle_deg, vertical=True)

    def peak(self, response: str, *, direction: str = "x") -> Array:
        """(floors,): the largest absolute value."""
        return np.abs(self.response(response, direction=direction)).max(axis=-1)

    def ordered_peaks(self, response: str, count: int, *, direction: str = "x") -> Array:
        """(floors, count): the local maxima of the absolute value, largest first, then zeros."""
        count = checks.peak_order(count)
        size = np.pad(np.abs(self.response(response, direction=direction)), ((0, 0), (1, 1)))
        middle = size[:, 1:-1]
        peaks = middle * ((middle > size[:, :-2]) & (middle >= size[:, 2:]))
        return -np.sort(-np.pad(peaks, ((0, 0), (0, count))))[:, :count]

    def worst_angle(self, response: str, *, direction: str = "x") -> PeakAndAngle:
        """The peak over every angle of incidence of the horizontal components.

        At angle a the response is A cos a + B sin a + V, whose largest size is hypot(A, B) + |V|,
        so no sweep is needed. The angle runs to 360 where the vertical component contributes.
        """
        straight, across = (self._response(response, direction, a, vertical=False) for a in (0, 90))
        upward = self._response(response, direction, 0, vertical=True) - straight
        size = np.hypot(straight, across) + np.abs(upward)
        worst = np.arange(len(size)), size.argmax(axis=1)
        angle = np.degrees(np.arctan2(across[worst], straight[worst])) + 180 * (upward[worst] < 0)
        return PeakAndAngle(size[worst], angle % np.where(upward[worst] == 0, 180, 360))

    def floor_record(self, floor: int, *, direction: str = "x") -> Record:
        """The absolute acceleration of a floor from 1 to n, as the input to equipment on it."""
        if not isinstance(floor, int | np.integer) or not 1 <= floor <= self.building.storeys:
            raise InputError(f"floor is {floor!r}. Choose from 1 to {self.building.storeys}.")
        acceleration = self.response("floor_acceleration_g", direction=direction)
        return Record(acceleration[floor - 1], self._first.dt_s, f"floor {floor}")

    def floor_spectra(
        self, periods_s: ArrayLike | None = None, *, damping: float = 0.05, direction: str = "x"
    ) -> Spectrum:
        """Floor response spectra for light equipment, with a row of `psa_g` for each floor.

        The default periods are those of `response_spectrum` and the building's own, at which the
        spectra peak.
        """
        if periods_s is None:
            periods_s = np.append(DEFAULT_PERIODS_S, self.building.periods_s)
        # A floor's motion curves between samples: straight lines at a coarse step would cut the
        # resonance of a short mode by a tenth or more.
        step = max(self.building.periods_s[-1] / 30, 0.002)
        finer = {name: record.refined(step) for name, record in self._records.items()}
        history = TimeHistory(self.building, finer, self.angle_deg)
        spectra = [
            response_spectrum(Record(floor, history._first.dt_s), periods_s, damping=damping)
            for floor in history.response("floor_acceleration_g", direction=direction)
        ]
        psa, pga = [each.psa_g for each in spectra], [each.pga_g for each in spectra]
        return Spectrum(spectra[0].periods_s, psa, pga, damping=damping)

    def _response(self, response: str, direction: str, angle_deg: float, vertical: bool) -> Array:
        motion = choose("response", response, MOTIONS)
        modal = response if response in RESPONSES else "displacement_m"
        shares_of = partial(self.building.modal_response, modal, direction=direction)
        first, second = turned(shares_of(ground="x"), shares_of(ground="y"), angle_deg)
        shares = {"first": first, "second": second, "vertical": shares_of(ground="z") * vertical}
        return np.sum([shares[name] @ self._modes(name, motion) for name in self._records], axis=0)

    def _modes(self, component: str, motion: Motion) -> Array:
        """(modes, samples)."""
        if (component, motion) not in self._modal:
            record, modes = self._records[component], self.building.modes
            oscillators = zip(modes.frequencies_rad_s, modes.damping, strict=True)
            motions = [oscillate(record, omega, damping, motion) for omega, damping in oscillators]
            self._modal[component, motion] = np.array(motions)
        return self._modal[component, motion]


def time_history(
    building: Building,
    record: Record,
    second: Record | None = None,
    *,
    vertical: Record | None = None,
    angle_deg: float = 0.0,
) -> TimeHistory:
    """The exact linear response, at the record's samples.

    `record` acts at `angle_deg` anticlockwise from the building's x axis, and `second` a right
    angle further on.
    """
    checks.require_type(building, Building, "Give the building first, then the record.")
    angle_deg = checks.single("angle_deg", checks.numbers("angle_deg", angle_deg))
    records = {"first": record}
    if second is not None:
        records["second"] = second
    if vertical is not None:
        require_vertical(building)
        records["vertical"] = vertical
    return TimeHistory(building, records, angle_deg)


def require_vertical(building: Building) -> None:
    if "z" not in building.directions:
        raise InputError(
            "A vertical component was given, but the building cannot move vertically. "
            'Leave it out, or use a Building that has rows with the direction "z".'
        )
