"""Boore, Stewart, Seyhan and Atkinson (2014): shallow earthquakes in active regions."""

import functools
from dataclasses import replace

import numpy as np

from riskgis.model.arrays import Array, Columns
from riskgis.model.hazard.laws.base import FIRM_M_S, Law, Model, Motion
from riskgis.model.hazard.source import Source

TABLE, PGV = "boore_2014", "boore_2014_pgv"
_MECHANISMS = {"unspecified": "e0", "strike-slip": "e1", "normal": "e2", "reverse": "e3"}


def _predict(law: Law, source: Source, rjb_km: Array, vs30_m_s: Array) -> Motion:
    c = {name: np.append(law.tables[PGV][name], rest) for name, rest in law.tables[TABLE].items()}
    magnitude = source.magnitude
    rjb, vs30 = rjb_km[:, None], vs30_m_s[:, None]
    excess = magnitude - c["mh"]
    event = c[_MECHANISMS[source.fault_type]] + np.where(  # F_E
        excess <= 0, c["e4"] * excess + c["e5"] * excess**2, c["e6"] * excess
    )
    distance = np.hypot(rjb, c["h"])
    path = (c["c1"] + c["c2"] * (magnitude - 4.5)) * np.log(distance) + c["c3"] * (
        distance - 1
    )  # F_P
    ln_rock = event + path
    ln_y = _on_soil(c, ln_rock, ln_rock[:, 1:2], vs30)
    return Motion.with_pgv(c["period_s"], ln_y, *_sigmas(c, magnitude, rjb, vs30))


def _on_soil(c: Columns, ln_rock: Array, ln_rock_pga: Array, vs30: Array) -> Array:
    """The site term of Seyhan and Stewart (2014)."""
    linear = c["c"] * np.log(np.minimum(vs30, c["vc"]) / 760)  # F_lin
    softness = c["f4"] * (np.exp(c["f5"] * (np.minimum(vs30, 760) - 360)) - np.exp(400 * c["f5"]))
    nonlinear = softness * np.log((np.exp(ln_rock_pga) + 0.1) / 0.1)  # F_nl
    return ln_rock + linear + nonlinear


@functools.lru_cache(maxsize=8)
def lend_site_term(law: Law, boore: Model) -> Law:
    """A law at 760 m/s, taken to other ground by this one's site term in place of its own."""
    own, site = law.form, boore.tables[TABLE]

    def predict(law: Law, source: Source, distance_km: Array, vs30_m_s: Array) -> Motion:
        firm = own(law, source, distance_km, np.full(len(distance_km), FIRM_M_S))
        c = {
            name: np.interp(firm.periods_s, site["period_s"], site[name])
            for name in ("c", "vc", "f4", "f5")
        }
        return replace(firm, ln_g=_on_soil(c, firm.ln_g, firm.ln_g[:, :1], vs30_m_s[:, None]))

    return replace(law, form=predict, vs30s_m_s=boore.vs30s_m_s)


def _sigmas(c: Columns, magnitude: float, rjb: Array, vs30: Array) -> tuple[Array, Array]:
    large = np.clip(magnitude - 4.5, 0, 1)
    far = np.log(np.clip(rjb, c["r1"], c["r2"]) / c["r1"]) / np.log(c["r2"] / c["r1"])
    soft = np.log(300 / np.clip(vs30, 225, 300)) / np.log(300 / 225)
    phi = c["phi1"] + (c["phi2"] - c["phi1"]) * large + c["dphir"] * far - c["dphiv"] * soft
    return c["tau1"] + (c["tau2"] - c["tau1"]) * large, phi


LAW = Law(
    "boore-2014",
    form=_predict,
    table_names=(TABLE, PGV),
    magnitudes=(3, 8.5),
    distances_km=(0, 400),
    vs30s_m_s=(150, 1500),
    settings=("active",),
    measure="surface",
)
