"""Floor acceleration of a building that yields, from that of the elastic one."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from structural import checks, tables
from structural.buildings import Building
from structural.checks import Array
from structural.errors import InputError


def yielding_floor_acceleration(
    building: Building, elastic_g: ArrayLike, first_mode_psa_g: ArrayLike, strength_g: ArrayLike
) -> Array:
    """(..., floors): an approximation, in g along x, from the elastic peaks `elastic_g`.

    `strength_g` is the first mode's PSA at which the building yields, and R is PSA over it.
    The elastic square is split in two:

    - The first mode's part is held at the strength, but for what hardening and damping still carry.
    - The rest comes up through the storeys below. Yielding storeys pass it on only while they are
      elastic, which is about 1/R of the time, so its square falls as R^-b, where b is the share of
      the storeys that lie beneath the floor's own.

    The result is the elastic one up to R = 1, and never falls as the whole spectrum grows.
    """
    elastic = checks.not_negative("elastic_g", elastic_g)
    psa = checks.not_negative("first_mode_psa_g", first_mode_psa_g)
    if elastic.shape != (*psa.shape, building.storeys):
        raise InputError(
            f"elastic_g has shape {elastic.shape} and first_mode_psa_g {psa.shape}. Give "
            f"{building.storeys} floor accelerations for each first-mode PSA."
        )
    ratio = np.maximum(1, psa / checks.positive("strength_g", strength_g))[..., None]
    first = np.minimum(_first_mode(building) * psa[..., None], elastic)
    slope = tables.constants("yielding")["post_yield_slope"]
    beneath = np.arange(building.storeys) / building.storeys
    held = first * (slope + (1 - slope) / ratio)
    yielded = np.sqrt(held**2 + (elastic**2 - first**2) * ratio**-beneath)
    return np.where(ratio > 1, yielded, elastic)


@lru_cache(maxsize=64)
def _first_mode(building: Building) -> Array:
    return np.abs(building.modal_response()[:, building.modes.fundamental()])
