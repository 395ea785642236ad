"""Floor acceleration of a building that yields, from that of the elastic one."""

import numpy as np
from numpy.typing import ArrayLike

from structural import checks
from structural.buildings import Building
from structural.checks import Array


def yielding_floor_acceleration(
    building: Building, elastic_g: ArrayLike, first_mode_psa_g: ArrayLike, strength_g: ArrayLike
) -> Array:
    """(cells, floors): yielding caps the first mode's share of `elastic_g`."""
    elastic = np.asarray(elastic_g, dtype=float)
    psa = np.asarray(first_mode_psa_g, dtype=float)[..., None]
    ratio = np.maximum(1, psa / checks.positive("strength_g", strength_g)[..., None])
    first_mode = building.modal_response()[:, 0] * psa
    capped = elastic**2 - (1 - 1 / ratio**2) * first_mode**2
    return np.sqrt(np.maximum(capped, (elastic / ratio) ** 2))
