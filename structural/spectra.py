"""Response spectra as input to the rules: one, or one for each cell of a map."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from structural import checks, tables
from structural.checks import Array
from structural.errors import InputError, choose
from structural.records import G_M_S2, HIGHEST_FREQUENCY_HZ

RIGID_PERIOD_S = 0.01
DEFAULT_DURATION_S = 10.0
MEAN_PERIOD_BAND_HZ = (0.1, HIGHEST_FREQUENCY_HZ)


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Spectrum:
    """Pseudo-spectral acceleration in g. `psa_g` is (periods,) or (cells, periods).

    Periods are kept in rising order. `pga_g` and `mean_period_s` are one number or one for each
    cell; the mean period is by default the centroid in frequency of PSV. `duration_s` is that of
    the strong shaking, and `damping` that of the spectrum's oscillators.

    >>> Spectrum([0.1, 1.0], [0.8, 0.2], pga_g=0.3).psa_at([0.0, 0.1, 0.316]).round(2)
    array([0.3, 0.8, 0.4])
    """

    periods_s: Array
    psa_g: Array
    pga_g: Array
    damping: float
    duration_s: float

    def __init__(
        self,
        periods_s: ArrayLike,
        psa_g: ArrayLike,
        pga_g: ArrayLike,
        *,
        damping: float = 0.05,
        mean_period_s: ArrayLike | None = None,
        duration_s: float = DEFAULT_DURATION_S,
    ) -> None:
        periods = checks.one_row("periods_s", checks.not_negative("periods_s", periods_s))
        psa = np.atleast_1d(checks.not_negative("psa_g", psa_g))
        if psa.shape[-1] != len(periods):
            raise InputError(
                f"psa_g has shape {psa.shape} for {len(periods)} periods. "
                "Give it as (periods,) or (cells, periods)."
            )
        pga = _by_cell("pga_g", checks.not_negative("pga_g", pga_g), psa)
        if np.any(np.diff(periods) <= 0):
            periods, psa = _in_order(periods, psa)
        if periods[0] == 0:
            same = np.isclose(psa[..., 0], pga, rtol=0.01, atol=0)
            checks.require("psa_g at 0 s", psa[..., 0], same, "equal to pga_g", item="cell")
        moving = (pga > 0) | ~psa.any(axis=-1)
        checks.require("pga_g", pga, moving, "positive where psa_g is", item="cell")
        # A blank that became 0 would drag the whole of both intervals to 0, in log-log.
        filled = (psa > 0) | (pga == 0)[..., None]
        checks.require("psa_g", psa, filled, "positive: leave out a period that has no value")
        vars(self).update(
            periods_s=periods,
            psa_g=psa,
            pga_g=pga[()],
            damping=checks.single("damping", checks.damping_ratios(damping, undamped=True)),
            duration_s=checks.single("duration_s", checks.positive("duration_s", duration_s)),
        )
        if mean_period_s is not None:
            given = checks.positive("mean_period_s", mean_period_s)
            vars(self)["mean_period_s"] = _by_cell("mean_period_s", given, psa)[()]

    def __repr__(self) -> str:
        span = f"{self.periods_s[0]:g} to {self.periods_s[-1]:g} s"
        return f"<{type(self).__name__}: shape {self.psa_g.shape}, {span}>"

    @property
    def sd_m(self) -> Array:
        return self.psa_g * G_M_S2 * (self.periods_s / (2 * np.pi)) ** 2

    @property
    def psv_m_s(self) -> Array:
        return self.psa_g * G_M_S2 * self.periods_s / (2 * np.pi)

    def at_damping(self, damping: float) -> "Spectrum":
        """The same motion's spectrum at another damping, over every period that is known."""
        damping = checks.single("damping", checks.damping_ratios(damping, undamped=True))
        if damping == self.damping:
            return self
        known = vars(self).setdefault("_by_damping", {})
        if damping not in known:
            factors = damping_factors(self, self.periods_s, np.full(len(self.periods_s), damping))
            known[damping] = Spectrum(
                self.periods_s,
                self.psa_g * factors,
                self.pga_g,
                damping=damping,
                mean_period_s=self.mean_period_s,
                duration_s=self.duration_s,
            )
        return known[damping]

    def psa_at(self, periods_s: ArrayLike, *, extend: bool = False) -> Array:
        """(..., periods): log-log interpolation, which reaches PGA at 0.01 s.

        A period beyond the last is an error, unless `extend` lets the spectrum fall as 1/T up to
        4 s and as 1/T^2 after.
        """
        periods = checks.not_negative("periods_s", periods_s)
        wanted = periods.ravel()
        last = self.periods_s[-1]
        if not extend and np.any(wanted > last * (1 + 1e-9)):
            raise InputError(
                f"The spectrum ends at {last:g} s, and does not reach {wanted.max():.4g} s. "
                "Add ordinates up to that period."
            )
        knots, log_values = self._log_knots
        read = _reading if wanted.size * knots.size < 50_000 else _reading.__wrapped__
        weights, fall = read(wanted.tobytes(), knots.tobytes())
        psa = log_values @ weights
        psa -= fall
        np.exp(psa, out=psa)
        psa *= (self.pga_g > 0)[..., None]
        return psa.reshape(psa.shape[:-1] + periods.shape)

    @cached_property
    def _log_knots(self) -> tuple[Array, Array]:
        own = self.periods_s > 0
        periods = self.periods_s[own]
        # A spectrum keeps its own ordinates at 0.01 s and below, and steps to PGA under them.
        rigid = min(RIGID_PERIOD_S, periods.min(initial=np.inf) * (1 - 1e-12))
        values = np.concatenate([self.pga_g[..., None], self.psa_g[..., int(not own[0]) :]], -1)
        return np.log([rigid, *periods]), np.log(np.maximum(values, 1e-150, out=values), out=values)

    @cached_property
    def mean_period_s(self) -> Array:
        """Tc = int PSV df / int f PSV df over 0.1 to 25 Hz, in place of the Fourier centroid."""
        frequencies = np.geomspace(*MEAN_PERIOD_BAND_HZ, 80)
        weights = np.ones(len(frequencies))
        weights[[0, -1]] = 0.5
        psa = self.psa_at(1 / frequencies, extend=True)  # PSV df is PSA d(ln f), but for a constant
        return (psa @ weights + 1e-300) / (psa @ (weights * frequencies) + 1e-300)


def is_1893_spectrum(
    zone: str | None = None, soil: str = "medium", *, pga_g: float | None = None
) -> Spectrum:
    """The elastic design spectrum of IS 1893 (Part 1) at 5% damping, to 4 s.

    `zone` is "II" to "V", and gives the design earthquake's PGA: half the zone factor. Give `pga_g`
    in its place for another level. `soil` is "rock", "medium" or "soft". No importance or response
    reduction factor is applied.

    >>> is_1893_spectrum("III", "rock").psa_at([0.3, 1.0]).round(3)
    array([0.2 , 0.08])
    """
    code = tables.constants("is-1893")
    if (zone is None) == (pga_g is None):
        raise InputError('Give either a zone, from "II" to "V", or pga_g, and not both.')
    if pga_g is None:
        pga_g = choose("seismic zone", str(zone), tables.constants("is-1893-zone-factor")) / 2
    pga_g = checks.single("pga_g", checks.positive("pga_g", pga_g))
    corner = choose("soil", soil, tables.constants("is-1893-corner-s"))
    fall = tables.constants("is-1893-fall-s")[soil]
    # The printed branches do not quite meet, so the falling one starts just after the corner.
    rising = np.geomspace(RIGID_PERIOD_S / 10, code["plateau_start_s"], 41)
    falling = np.geomspace(corner * (1 + 1e-9), code["last_period_s"], 20)
    shape = np.concatenate([1 + code["rise_per_s"] * rising, [code["plateau"]], fall / falling])
    return Spectrum(np.concatenate([rising, [corner], falling]), shape * pga_g, pga_g)


def damping_factors(spectrum: Spectrum, periods_s: Array, damping: Array) -> Array:
    """(..., periods): PSA at each period's `damping`, over PSA at the spectrum's own.

    The factors are means over real records. Stationary random vibration would overstate them.
    """
    levels = np.unique(tables.column("damping_factors", "damping"))
    ratios = np.unique(tables.column("damping_factors", "period_ratio"))
    table = np.log(tables.column("damping_factors", "factor")).reshape(len(levels), len(ratios))
    wanted = np.log(np.maximum([spectrum.damping, *damping], levels[0]))
    given, *curves = interpolation_weights(wanted, np.log(levels)) @ table
    factors = [
        np.interp(np.log(period / spectrum.mean_period_s + 1e-300), np.log(ratios), curve - given)
        for period, curve in zip(periods_s, curves, strict=True)
    ]
    return np.exp(np.stack(factors, axis=-1))


@lru_cache(maxsize=64)
def _reading(periods_s: bytes, log_knots: bytes) -> tuple[Array, Array]:
    """The knots' weights at each period, and the fall beyond them. A city asks many times."""
    logs, knots = np.log(np.maximum(np.frombuffer(periods_s), 1e-300)), np.frombuffer(log_knots)
    corner = max(np.log(tables.constants("spectrum")["displacement_corner_s"]), knots[-1])
    fall = np.maximum(logs - knots[-1], 0) + np.maximum(logs - corner, 0)
    return interpolation_weights(logs, knots).T, fall


def interpolation_weights(points: Array, knots: Array) -> Array:
    """(points, knots): the matrix of straight-line interpolation, held level beyond the ends."""
    place = np.interp(points, knots, np.arange(len(knots)))
    return np.maximum(1 - np.abs(place[:, None] - np.arange(len(knots))), 0)


def _by_cell(name: str, values: Array, psa: Array) -> Array:
    if values.shape not in ((), psa.shape[:-1]):
        raise InputError(
            f"{name} has shape {values.shape}, and psa_g has shape {psa.shape}. "
            "Give one number, or one for each row of psa_g."
        )
    return np.broadcast_to(values, psa.shape[:-1])


def _in_order(periods: Array, psa: Array) -> tuple[Array, Array]:
    unique, first, source = np.unique(periods, return_index=True, return_inverse=True)
    differs = (psa != psa[..., first[source]]).reshape(-1, len(periods)).any(axis=0)
    if differs.any():
        raise InputError(
            f"periods_s has {periods[differs][0]:g} s twice, with different ordinates. "
            "Give each period once."
        )
    return checks.numbers("periods_s", unique), checks.numbers("psa_g", psa[..., first])
