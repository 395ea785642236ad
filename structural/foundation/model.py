"""The footing and the soil, and the checks on them."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from numbers import Real

from structural.errors import InputError

THINNEST_LAYER = 1e-4  # times the shorter half-side


def require(name: str, value: object, holds: Callable[[float], bool], rule: str) -> float:
    """The value as a float, or an error that gives the rule which it breaks."""
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{name} = {value!r}: give a number.")
    if not holds(float(value)):
        raise InputError(f"{name} = {float(value):.10g}: it must be {rule}.")
    return float(value)


def require_positive(name: str, value: object) -> float:
    return require(name, value, lambda number: 0 < number < math.inf, "finite and above 0")


def require_not_negative(name: str, value: object) -> float:
    return require(name, value, lambda number: 0 <= number < math.inf, "finite, and 0 or more")


@dataclass(frozen=True)
class Footing:
    """A rigid rectangular block whose base lies `embedment_m` below the ground surface.

    On the surface its contact is frictionless. Once embedded, its base and walls are bonded to
    the soil. Distances are measured from its centre in the direction of `half_length_m`, which
    may be the shorter side.
    """

    half_length_m: float
    half_width_m: float
    embedment_m: float = 0.0

    def __post_init__(self) -> None:
        for name in ("half_length_m", "half_width_m"):
            object.__setattr__(self, name, require_positive(name, getattr(self, name)))
        embedment_m = require_not_negative("embedment_m", self.embedment_m)
        object.__setattr__(self, "embedment_m", embedment_m)
        for name in ("half_length_m", "half_width_m", "embedment_m"):
            if getattr(self, name) > 1000 * short_half_side_m(self):
                raise InputError(
                    f"{name} = {getattr(self, name):g}: it must be at most 1000 times the "
                    f"shorter half-side, {short_half_side_m(self):g} m. Check the units."
                )


@dataclass(frozen=True)
class SoilLayer:
    """A viscoelastic layer. A last layer is a half-space if its thickness is `math.inf`, and
    rests on rigid rock if not. `damping` is the hysteretic ratio: 0.05 makes G into G(1 + 0.1i).
    """

    thickness_m: float
    vs_m_s: float
    density_kg_m3: float
    poisson: float
    damping: float

    def __post_init__(self) -> None:
        rules: dict[str, tuple[Callable[[float], bool], str]] = {
            "thickness_m": (lambda value: value > 0, "above 0, or inf for a half-space"),
            "poisson": (
                lambda value: 0 <= value < 0.5,
                "a Poisson's ratio of 0 or more and below 0.5 (for saturated soil, try 0.49)",
            ),
            "damping": (lambda value: 0 <= value <= 0.5, "from 0 to 0.5 (write 5% as 0.05)"),
        }
        for name, rule in rules.items():
            object.__setattr__(self, name, require(name, getattr(self, name), *rule))
        for name in ("vs_m_s", "density_kg_m3"):
            object.__setattr__(self, name, require_positive(name, getattr(self, name)))


def short_half_side_m(footing: Footing) -> float:
    """The B of a0 = omega B / Vs."""
    return min(footing.half_length_m, footing.half_width_m)


def shear_modulus_pa(layer: SoilLayer) -> float:
    return layer.density_kg_m3 * layer.vs_m_s**2


def vp_m_s(layer: SoilLayer) -> float:
    return layer.vs_m_s * math.sqrt((2 - 2 * layer.poisson) / (1 - 2 * layer.poisson))


@dataclass(frozen=True)
class Site:
    """A checked footing in its soil, with the layers split at the level of its base."""

    footing: Footing
    layers: tuple[SoilLayer, ...]
    numbers: tuple[int, ...]  # each layer's place in the user's list, from 1
    beside: int  # how many layers lie beside the walls; the next one carries the base


def place_footing(footing: Footing, layers: Iterable[SoilLayer]) -> Site:
    if not isinstance(footing, Footing):
        raise InputError(f"footing = {footing!r}: give a Footing.")
    given = list(layers) if isinstance(layers, Iterable) else []
    if not given or not all(isinstance(layer, SoilLayer) for layer in given):
        raise InputError("layers: give a list of one SoilLayer or more, from the surface down.")
    thinnest_m = THINNEST_LAYER * short_half_side_m(footing)
    split: list[SoilLayer] = []
    numbers: list[int] = []
    beside, to_base_m = 0, footing.embedment_m
    for number, layer in enumerate(given, 1):
        if math.isinf(layer.thickness_m) and number < len(given):
            raise InputError(
                f"Layer {number} of {len(given)} is a half-space (thickness_m = inf), which only "
                "the last layer can be. Give it a thickness, or remove the layers below it."
            )
        if layer.thickness_m < thinnest_m:
            raise InputError(
                f"Layer {number} has thickness_m = {layer.thickness_m:g}, and this footing needs "
                f"at least {thinnest_m:g}. Merge the layer with its neighbour."
            )
        # A base within rounding of an interface lies on it.
        parts = [layer.thickness_m]
        if thinnest_m / 2 < to_base_m < layer.thickness_m - thinnest_m / 2:
            parts = [to_base_m, layer.thickness_m - to_base_m]
        for part_m in parts:
            above_base = to_base_m > thinnest_m / 2
            beside += above_base
            to_base_m -= part_m
            squeezed = part_m < short_half_side_m(footing) and _backed(given[number - 1 :])
            poisson = min(layer.poisson, _largest_poisson(above_base, squeezed))
            split.append(replace(layer, thickness_m=part_m, poisson=poisson))
            numbers.append(number)
    if beside == len(split):
        raise InputError(
            f"embedment_m = {footing.embedment_m:g} reaches the rigid rock, at "
            f"{sum(layer.thickness_m for layer in given):g} m, where the footing could not move. "
            "Raise the base, or add the rock as a last layer with its own stiffness."
        )
    return Site(footing, tuple(split), tuple(numbers), beside)


def _backed(layers: list[SoilLayer]) -> bool:
    """Whether rock or stiffer soil lies somewhere below the first of these layers."""
    stiffest = max(layers, key=shear_modulus_pa)
    return math.isfinite(layers[-1].thickness_m) or stiffest is not layers[0]


def _largest_poisson(above_base: bool, squeezed: bool) -> float:
    """Beyond these ratios the answer hardly changes, but numerical error grows."""
    if above_base:
        # A pressure in incompressible soil moves nothing, so between the walls it is undetermined.
        return 0.498
    # A thin layer cannot escape sideways, and feels its bulk modulus for longer.
    return 0.49999 if squeezed else 0.4999
