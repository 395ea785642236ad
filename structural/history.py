"""Exact modal time history."""

from dataclasses import dataclass

import numpy as np

from structural.buildings import Building
from structural.checks import Array
from structural.oscillator import absolute_acceleration_g, oscillate
from structural.records import Record


@dataclass(frozen=True, eq=False)
class TimeHistory:
    building: Building
    record: Record

    def response(self, response: str) -> Array:
        modes = self.building.modes
        pairs = list(zip(modes.frequencies_rad_s, modes.damping, strict=True))
        states = [oscillate(self.record, *pair) for pair in pairs]
        if response == "floor_acceleration_g":
            modal = [absolute_acceleration_g(*s, *p) for s, p in zip(states, pairs, strict=True)]
            return self.building.modal_response() @ np.array(modal)
        return self.building.modal_response(response) @ np.array([s[0] for s in states])

    @property
    def peak_floor_acceleration_g(self) -> Array:
        return np.abs(self.response("floor_acceleration_g")).max(axis=-1)

    @property
    def peak_drift_ratio(self) -> Array:
        return np.abs(self.response("drift_ratio")).max(axis=-1)


def time_history(building: Building, record: Record) -> TimeHistory:
    return TimeHistory(building, record)
