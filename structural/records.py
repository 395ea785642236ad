"""One component of recorded acceleration."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from structural import checks
from structural.checks import Array
from structural.errors import InputError

G_M_S2 = 9.80665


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
        return np.arange(len(self.acceleration_g)) * self.dt_s

    @property
    def pga_g(self) -> float:
        return float(np.abs(self.acceleration_g).max())

    def refined(self, dt_s: float) -> "Record":
        """The same motion with steps of at most `dt_s`, to find peaks that fall between samples."""
        parts = int(np.ceil(self.dt_s / checks.positive("dt_s", dt_s) * (1 - 1e-9)))
        samples = np.arange(len(self.acceleration_g))
        finer = np.arange(samples[-1] * parts + 1) / parts
        return Record(np.interp(finer, samples, self.acceleration_g), self.dt_s / parts, self.name)
