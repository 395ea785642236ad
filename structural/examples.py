"""The papers' example buildings."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from structural import tables
from structural.buildings import Building, ShearBuilding, TorsionalBuilding
from structural.errors import choose


def example_building(name: str, *, damping: ArrayLike = 0.05) -> Building:
    """A building from the papers, with 3 m storeys.

    "BD1" to "BD3" are shear buildings and "BD4" and "BD5" torsional ones (Ghumadwar and Gupta);
    "kote" is given by its matrices; "sadhu-1" to "sadhu-7" are Sadhu and Gupta's cases.
    "U2", "U4" and "U8" are uniform, with a period of 0.1 s a storey. "L6", "L12" and "L24" have
    a straight first mode and 0.2 s a storey, as Moschen's frames do.
    """
    return choose("example building", name, EXAMPLES)(damping=damping)


def regular_building(
    storeys: int, period_s: float, *, straight: bool = False, damping: ArrayLike = 0.05
) -> ShearBuilding:
    """Floors of 100 t on equal springs, or on springs that make the first mode a straight line."""
    masses = np.full(storeys, 1e5)
    springs = np.cumsum(np.arange(storeys, 0, -1))[::-1] if straight else np.ones(storeys)
    scale = (ShearBuilding(masses, springs).periods_s[0] / period_s) ** 2
    return ShearBuilding(masses, springs * scale, damping=damping)


def _shear(name: str, damping: ArrayLike) -> Building:
    read = partial(tables.column, "shear_buildings", building=name)
    return ShearBuilding(read("mass_t") * 1e3, read("k_kn_mm") * 1e6, damping=damping)


def _torsional(name: str, damping: ArrayLike) -> Building:
    read = partial(tables.column, "torsional_buildings", building=name)
    return TorsionalBuilding(
        read("mass_t") * 1e3,
        radii_of_gyration_m=read("radius_m"),
        stiffnesses_x_n_m=read("kx_kn_mm") * 1e6,
        stiffnesses_y_n_m=read("ky_kn_mm") * 1e6,
        torsional_stiffnesses_n_m_rad=read("ktheta_gn_m_rad") * 1e9,
        eccentricities_x_m=read("ex_m"),
        eccentricities_y_m=read("ey_m"),
        damping=damping,
    )


def _kote(damping: ArrayLike) -> Building:
    rows = tables.rows("kote_building")
    stiffness = [tables.column("kote_building", row["direction"] + row["floor"]) for row in rows]
    mass = np.diag(tables.column("kote_building", "mass"))
    return Building(mass, stiffness, damping=damping, directions=[row["direction"] for row in rows])


def _sadhu(case: str, damping: ArrayLike) -> Building:
    """Two shear buildings at right angles, which share their floors and do not twist."""
    from scipy.linalg import block_diag

    read = partial(tables.column, "sadhu_building")
    masses = read("mass_t") * 1e3 * tables.column("sadhu_cases", "mass_factor", case=case)
    scale = 1e6 * tables.column("sadhu_cases", "stiffness_factor", case=case)
    planes = [ShearBuilding(masses, read(name) * scale) for name in ("kx_kn_mm", "ky_kn_mm")]
    return Building(
        np.diag(np.tile(masses, 2)),
        block_diag(*(plane.stiffness_matrix for plane in planes)),
        damping=damping,
        directions=["x"] * len(masses) + ["y"] * len(masses),
    )


EXAMPLES: dict[str, Callable[..., Building]] = {
    **{name: partial(_shear, name) for name in ("BD1", "BD2", "BD3")},
    **{name: partial(_torsional, name) for name in ("BD4", "BD5")},
    "kote": _kote,
    **{f"sadhu-{case}": partial(_sadhu, case) for case in "1234567"},
    **{f"U{n}": partial(regular_building, n, n / 10) for n in (2, 4, 8)},
    **{f"L{n}": partial(regular_building, n, n / 5, straight=True) for n in (6, 12, 24)},
}
