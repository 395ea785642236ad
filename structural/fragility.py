"""Lognormal fragilities: the chance of damage and the expected loss, in closed form."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from structural.checks import Array


@dataclass(frozen=True)
class Fragility:
    """Median demand and dispersion of each damage state, least severe first."""

    medians: Array
    betas: Array

    def exceedance(self, demand: ArrayLike, dispersion: float = 0.0) -> Array:
        """The chance of reaching each state, on a new last axis.

        `demand` is a median, and `dispersion` its own lognormal scatter.
        """
        log_demand = np.log(np.maximum(demand, 1e-300))[..., None]
        reached = ndtr((log_demand - np.log(self.medians)) / np.hypot(self.betas, dispersion))
        # Curves of unequal dispersion cross, and a state's share would then be negative.
        for state in range(1, reached.shape[-1]):
            np.minimum(reached[..., state], reached[..., state - 1], out=reached[..., state])
        return reached


def expected_loss(exceedance: Array, costs: ArrayLike) -> Array:
    """The sum over damage states of chance times cost."""
    steps = np.diff(costs, prepend=0.0)
    return (exceedance.reshape(-1, len(steps)) @ steps).reshape(exceedance.shape[:-1])
