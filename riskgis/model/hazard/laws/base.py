"""What every model of shaking has in common."""

import functools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Literal, Self

import numpy as np
from numpy.typing import NDArray

from riskgis.model.arrays import Array, Columns
from riskgis.model.hazard.source import Distances, Source
from riskgis.notes import Vital

FIRM_M_S = 760.0
# Bommer and Alarcón (2006): PGV in cm/s is the spectrum at 0.5 s, in cm/s2, over 20.
_PGV_PERIOD_S, _LN_PGV_PER_G = 0.5, np.log(980.665 / 20)


@dataclass(frozen=True)
class Sites:
    """One value a cell."""

    positions_km: Array
    vs30_m_s: Array
    soil_factor: Array


@dataclass(frozen=True)
class Motion:
    """A law's prediction, by (cell, period). The first period is 0, for PGA."""

    periods_s: Array
    ln_g: Array
    tau: Array  # between-event sigma; this and phi may leave out the axis of cells
    phi: Array
    own_ln_pgv: Array | None = None
    held: NDArray[np.bool_] | bool = False  # cells whose soil response is held at its peak

    @classmethod
    def with_pgv(cls, periods_s: Array, ln_y: Array, tau: Array, phi: Array) -> Self:
        """From a table whose first row is PGV."""
        return cls(periods_s[1:], ln_y[:, 1:], tau[..., 1:], phi[..., 1:], ln_y[:, 0])

    @property
    def ln_pgv(self) -> Array:
        """Of cm/s. A law with none of its own takes it from its spectrum."""
        if self.own_ln_pgv is not None:
            return self.own_ln_pgv
        above = int(np.searchsorted(self.periods_s, _PGV_PERIOD_S))
        short, long = self.periods_s[above - 1 : above + 1]
        back = np.log(long / _PGV_PERIOD_S) / np.log(long / short)
        return _LN_PGV_PER_G + self.ln_g[:, above] * (1 - back) + self.ln_g[:, above - 1] * back


@dataclass(frozen=True, eq=False)
class Model:
    """Whatever shaking.model can name: a law, an intensity equation, or the choice among them."""

    name: str
    _: KW_ONLY
    table_names: tuple[str, ...]
    magnitudes: tuple[float, float]
    distances_km: tuple[float, float]
    vs30s_m_s: tuple[float, float] | None  # None: hard rock, with no site term
    settings: tuple[str, ...] = ("craton",)  # where it belongs
    # Its distance: along the ground, to the rupture, or to a point that stands for the rupture.
    measure: Literal["surface", "rupture", "hypocentral"] = "rupture"
    tables: Mapping[str, Columns] = field(default_factory=dict)
    within_to_between: float = float("nan")

    def using(self, tables: Mapping[str, Columns], within_to_between: float) -> Self:
        return replace(self, tables=tables, within_to_between=within_to_between)

    def distance_km(self, distances: Distances) -> Array:
        return distances.surface_km if self.measure == "surface" else distances.rupture_km

    def split_sigma(self, total: Array) -> tuple[Array, Array]:
        """Tau and phi, for a law that gives only their root sum of squares."""
        tau = total / np.hypot(1, self.within_to_between)
        return tau, tau * self.within_to_between

    def cautions(self, source: Source, distance_km: Array, vs30_m_s: Array) -> Iterator[str]:
        """A note for each way in which the model is used beyond its data."""
        checks = [
            ("magnitude", np.array([source.magnitude]), self.magnitudes, ""),
            ("distance", distance_km, self.distances_km, " km"),
            ("Vs30", vs30_m_s, self.vs30s_m_s, " m/s"),
        ]
        for what, values, valid, unit in checks:
            if valid is None or not (beyond := (values < valid[0]) | (values > valid[1])).any():
                continue
            low, high = values[beyond].min(), values[beyond].max()
            found = f"{low:.4g}" if low == high else f"{low:.4g} to {high:.4g}"
            where = "" if what == "magnitude" else f" in {beyond.sum():,} of {len(values):,} cells"
            weight = Vital if what == "magnitude" else str
            yield weight(
                f"The {what}{where}, {found}{unit}, is outside the range of {self.name} "
                f"({valid[0]:g} to {valid[1]:g}{unit}). "
                + (
                    "The nearest site class or trend is used."
                    if what == "Vs30"
                    else "The law is extrapolated."
                )
            )


@dataclass(frozen=True, kw_only=True, eq=False)
class Law(Model):
    """A model of the whole spectrum."""

    form: Callable[["Law", Source, Array, Array], Motion]

    def at(self, source: Source, distance_km: Array, vs30_m_s: Array) -> Motion:
        """At distances in the law's own measure."""
        return self.form(self, source, distance_km, vs30_m_s)

    def predict(self, source: Source, rjb_km: Array, vs30_m_s: Array) -> Motion:
        """At distances along the ground from a rupture with a level top."""
        return self.at(source, self.distance_km(source.below(rjb_km)), vs30_m_s)

    def spectrum_distance_km(self, source: Source, distances: Distances) -> Array:
        """A point-source law grows without bound near a rupture, where real spectra level off.

        It is held at the pseudo-depth of Yenier and Atkinson (2015); recalled.
        """
        if self.measure != "hypocentral" or source.top_km is None:
            return self.distance_km(distances)
        return np.maximum(distances.rupture_km, 10 ** (0.235 * source.magnitude - 0.405))

    def for_peaks(self, pgv: bool) -> "Law":
        """The same law with only the periods that PGA needs, and PGV if asked: it is far faster."""
        return _for_peaks(self, pgv)


@functools.lru_cache(maxsize=32)
def _for_peaks(law: Law, pgv: bool) -> Law:
    def thinned(table: Columns) -> Columns:
        if (periods := table.get("period_s")) is None:
            return table
        keep = periods <= 0
        if pgv and not has_own:
            distinct = np.unique(periods)
            above = np.searchsorted(distinct, _PGV_PERIOD_S)
            keep |= np.isin(periods, distinct[max(above - 1, 0) : above + 1])
        return {name: values[keep] for name, values in table.items()}

    has_own = any(-1 in each.get("period_s", ()) for each in law.tables.values())
    return replace(law, tables={name: thinned(each) for name, each in law.tables.items()})


def quadratic(c: Columns, magnitude: float, distance_km: Array) -> Array:
    """c1 + c2 (M - 6) + c3 (M - 6)^2 - c4 R: Eqs 2 and 3 of Sinha et al. (2008), less log R."""
    excess = magnitude - 6
    return c["c1"] + c["c2"] * excess + c["c3"] * excess**2 - c["c4"] * distance_km[:, None]
