"""The exact response of a damped oscillator to a record."""

import numpy as np

from structural.checks import Array
from structural.records import G_M_S2, Record


def oscillate(record: Record, frequency_rad_s: float, damping: float) -> tuple[Array, Array]:
    """Relative displacement in m and velocity in m/s at each sample, starting from rest.

    With s a root of s^2 + 2 z w s + w^2, the quantity y = v - conj(s) u obeys y' = s y - a,
    which integrates exactly over a step in which the ground acceleration a is a straight line.
    """
    from scipy.signal import lfilter

    root = frequency_rad_s * complex(-damping, np.sqrt(1 - damping**2))
    step = root * record.dt_s
    growth = np.expm1(step)
    new = -G_M_S2 * (growth / step - 1) / root
    old = -G_M_S2 * growth / root - new
    ground = record.acceleration_g
    state, _ = lfilter([new, old], [1, -1 - growth], ground, zi=[-new * ground[0]])
    displacement = state.imag / root.imag
    return displacement, state.real + root.real * displacement


def absolute_acceleration_g(
    displacement_m: Array,
    velocity_m_s: Array,
    frequency_rad_s: float | Array,
    damping: float | Array,
) -> Array:
    scale = -frequency_rad_s / G_M_S2
    return scale * frequency_rad_s * displacement_m + scale * 2 * damping * velocity_m_s
