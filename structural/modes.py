"""Natural modes of a classically damped building."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from structural.checks import Array


@dataclass(frozen=True, eq=False)
class Modes:
    """Every mode, longest period first.

    `shapes` has a column for each mode, scaled to unit modal mass. `participation` and
    `effective_mass_share` are keyed by the direction of the ground motion, such as ``"x"``.
    """

    frequencies_rad_s: Array
    damping: Array
    shapes: Array
    participation: Mapping[str, Array]

    @property
    def frequencies_hz(self) -> Array:
        return self.frequencies_rad_s / (2 * np.pi)

    @property
    def periods_s(self) -> Array:
        return 2 * np.pi / self.frequencies_rad_s

    @property
    def effective_mass_share(self) -> dict[str, Array]:
        return {name: each**2 / np.sum(each**2) for name, each in self.participation.items()}

    def fundamental(self, direction: str = "x") -> int:
        """The index of the longest mode that carries much of the mass in this direction."""
        share = self.effective_mass_share[direction]
        return int(np.argmax(share >= share.max() / 3))


def solve_modes(
    mass: Array, stiffness: Array, damping: Array, influence: Mapping[str, Array]
) -> Modes:
    """Solve K phi = w^2 M phi. `influence` is each row's motion under a unit ground motion."""
    inverse_root = np.linalg.inv(np.linalg.cholesky(mass))
    squares, vectors = np.linalg.eigh(inverse_root @ stiffness @ inverse_root.T)
    shapes = inverse_root.T @ vectors
    loads = mass @ np.column_stack(list(influence.values()))

    # Any mix of modes with one frequency is a mode too. Line them up with the axes, or rules
    # that ignore correlation would depend on rounding.
    starts = np.flatnonzero(np.diff(squares) > 1e-9 * squares[1:]) + 1
    for group in np.split(np.arange(len(squares)), starts):
        if len(group) > 1:
            turn, _ = np.linalg.qr(shapes[:, group].T @ loads, mode="complete")
            shapes[:, group] = shapes[:, group] @ turn

    factors = shapes.T @ loads
    largest = factors[np.arange(len(factors)), np.abs(factors).argmax(axis=1)]
    signs = np.where(largest < 0, -1.0, 1.0)
    frequencies, shapes, factors = np.sqrt(squares), shapes * signs, factors.T * signs
    for array in (frequencies, shapes, factors):
        array.flags.writeable = False
    return Modes(frequencies, damping, shapes, dict(zip(influence, factors, strict=True)))
