"""The exact response of a damped oscillator to a record."""

import cmath
from typing import Literal

import numpy as np

from structural.checks import Array
from structural.records import G_M_S2, Record

Motion = Literal["displacement_m", "velocity_m_s", "acceleration_g", "relative_acceleration_g"]


def oscillate(record: Record, frequency_rad_s: float, damping: float, motion: Motion) -> Array:
    """The motion at each sample, from rest. Only "acceleration_g" is not relative to the ground.

    With s a root of s^2 + 2 z w s + w^2, the quantity y = v - conj(s) u obeys y' = s y - a,
    which integrates exactly over a step in which the ground acceleration a is a straight line.
    Then u = Im(y) / Im(s), and each derivative of u brings one more factor s.
    """
    from scipy.signal import lfilter

    ground = record.acceleration_g
    if motion == "relative_acceleration_g":
        return oscillate(record, frequency_rad_s, damping, "acceleration_g") - ground
    root = frequency_rad_s * complex(-damping, (1 - damping**2) ** 0.5)
    step = root * record.dt_s
    pole, growth = cmath.exp(step), complex(np.expm1(step))
    factors = {"displacement_m": G_M_S2, "velocity_m_s": G_M_S2 * root, "acceleration_g": root**2}
    scale = -factors[motion] / root / root.imag
    new = scale * (growth / step - 1)
    old = scale * growth - new

    # y[n] = pole y[n-1] + new a[n] + old a[n-1], made real by the conjugate pole: that is faster.
    back = -pole.conjugate()
    numerator = [new.imag, (old + new * back).imag, (old * back).imag]
    at_rest = [-new.imag * ground[0], -(new * back).imag * ground[0]]
    return lfilter(numerator, [1, -2 * pole.real, abs(pole) ** 2], ground, zi=at_rest)[0]
