"""Chooses the sub-layers and the boundary elements for one frequency."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from structural.errors import InputError
from structural.foundation.model import (
    Site,
    SoilLayer,
    shear_modulus_pa,
    short_half_side_m,
    vp_m_s,
)

MOST_SUBLAYERS = 160
# Whole depth over thinnest sub-layer: beyond this, double precision loses the modes.
WIDEST_RANGE = 1e10
# Sub-layers are cubic, so a third of a wavelength puts nine nodes in each wave.
SUBLAYERS_PER_WAVE = 3
ELEMENTS_PER_WAVE = 4
# Away from an edge, each piece is about three times the last.
GROWTH = math.log(3)
# Depth turned into the complex plane absorbs waves and leaves a static field as it was.
ABSORBING_TURN = np.exp(-1j * math.radians(35))
# An echo that damping has cut by exp(-8) is not heard.
SILENT_ECHO = 8.0


@dataclass(frozen=True)
class Sublayers:
    """Thin layers from the surface down to a fixed base."""

    thickness_m: NDArray[np.complex128]  # complex in the absorbing part of a half-space
    soil: tuple[SoilLayer, ...]
    beside: int  # how many lie beside the footing's walls


def wavelength_m(speed_m_s: float, frequency_hz: float) -> float:
    return speed_m_s / frequency_hz if frequency_hz > 0 else math.inf


def shortest_wave_m(site: Site, frequency_hz: float) -> float:
    return wavelength_m(min(layer.vs_m_s for layer in site.layers), frequency_hz)


def graded(length: float, first: float, last: float, largest: float) -> NDArray[np.float64]:
    """Points from 0 to `length`, spaced by about `first` and `last` at the two ends."""
    steps = np.geomspace(min(first, last, length) / 20, length, 300)
    along = np.unique(np.concatenate([[0], steps, length - steps]))
    middle = (along[1:] + along[:-1]) / 2
    size = np.minimum(first + GROWTH * middle, last + GROWTH * (length - middle))
    count = np.append(0, np.cumsum(np.diff(along) / np.minimum(size, min(largest, 2 * length))))
    # Callers refuse far fewer pieces than this: the cap only spares the memory.
    pieces = min(math.ceil(count[-1] - 1e-6), 100_000)
    return np.interp(np.linspace(0, count[-1], pieces + 1), count, along)


def subdivide(points: NDArray[np.float64], parts: int) -> NDArray[np.float64]:
    places = np.arange((len(points) - 1) * parts + 1) / parts
    return np.interp(places, np.arange(len(points)), points)


def edge_size_m(site: Site, frequency_hz: float) -> float:
    """The size of the pieces at the edge of the base, where the traction is singular."""
    half_side_m = short_half_side_m(site.footing)
    bearing_m = max(site.layers[site.beside].thickness_m, half_side_m / 100)
    scale_m = min(half_side_m, 3 * bearing_m, shortest_wave_m(site, frequency_hz))
    return scale_m * (0.04 if site.beside else 0.004)


def element_edges_m(
    site: Site, half_side_m: float, frequency_hz: float, refinement: int
) -> NDArray[np.float64]:
    """Element edges from the footing's centre to one side."""
    # A thin saturated layer is squeezed out sideways, under a traction that peaks at the centre.
    squeezed = any(each.thickness_m < half_side_m / 3 for each in site.layers[site.beside :])
    wave_m = shortest_wave_m(site, frequency_hz)
    largest_m = min(wave_m / ELEMENTS_PER_WAVE, half_side_m / (5 if squeezed else 2))
    edges_m = graded(half_side_m, math.inf, edge_size_m(site, frequency_hz), largest_m)
    return subdivide(edges_m, refinement)


def within_earshot(site: Site, frequency_hz: float, farthest_m: float) -> Site:
    """Turn into a half-space the first layer whose bottom is neither heard nor felt."""
    omega = 2 * math.pi * frequency_hz
    # Far away, an echo competes with a surface wave that has itself been damped.
    decay = -omega * farthest_m * max(layer.damping / layer.vs_m_s for layer in site.layers)
    for index, layer in enumerate(site.layers):
        if index < site.beside or math.isinf(layer.thickness_m):
            continue
        decay += 2 * omega * layer.damping * layer.thickness_m / vp_m_s(layer)
        static_m = _static_depth_m(site, index, farthest_m)
        unfelt = layer.thickness_m > static_m and frequency_hz == 0
        if decay > SILENT_ECHO or unfelt:
            layers = (*site.layers[:index], replace(layer, thickness_m=math.inf))
            return replace(site, layers=layers, numbers=site.numbers[: index + 1])
    return site


def choose_sublayers(
    site: Site, frequency_hz: float, farthest_m: float, refinement: int
) -> Sublayers:
    """Sub-layers that resolve the wavelength, and the stress at the footing's edges."""
    pieces = [
        _divide_layer(site, index, frequency_hz, farthest_m, refinement)
        for index in range(len(site.layers))
    ]
    counts = [len(each) for each in pieces]
    if sum(counts) > MOST_SUBLAYERS:
        most = site.numbers[int(np.argmax(counts))]
        raise InputError(
            f"The frequency {frequency_hz:g} Hz needs {sum(counts)} sub-layers, and the limit is "
            f"{MOST_SUBLAYERS}; layer {most} takes the most. Lower the frequency or the "
            "refinement, merge layers, or end the profile higher up with a half-space."
        )
    thickness_m = np.concatenate(pieces)
    thinnest_m, depth_m = np.abs(thickness_m).min(), np.abs(thickness_m).sum()
    if depth_m > WIDEST_RANGE * thinnest_m:
        raise InputError(
            f"At {frequency_hz:g} Hz the soil must be modelled down to {depth_m:.2g} m, with "
            f"sub-layers as thin as {thinnest_m:.2g} m, and rounding would spoil the answer. "
            "Merge very thin layers, shorten the distances, or end the profile higher up with a "
            "half-space. For a static load, give 0 Hz."
        )
    soil = [layer for layer, count in zip(site.layers, counts, strict=True) for _ in range(count)]
    return Sublayers(thickness_m, tuple(soil), sum(counts[: site.beside]))


def _divide_layer(
    site: Site, index: int, frequency_hz: float, farthest_m: float, refinement: int
) -> NDArray[np.complex128]:
    layer = site.layers[index]
    tops_m = np.cumsum([0, *(each.thickness_m for each in site.layers)])
    wave_m = wavelength_m(layer.vs_m_s, frequency_hz)
    largest_m = wave_m / SUBLAYERS_PER_WAVE
    first_m = _size_at(site, tops_m, tops_m[index], frequency_hz)
    if math.isfinite(layer.thickness_m):
        last_m = _size_at(site, tops_m, tops_m[index + 1], frequency_hz)
        depths_m = graded(layer.thickness_m, first_m, last_m, largest_m)
        return np.diff(subdivide(depths_m, refinement)).astype(complex)

    static_m = _static_depth_m(site, index, farthest_m)
    # Surface waves die out within a wavelength; the absorbing part lies below them.
    depths_m = graded(min(wave_m, static_m), first_m, math.inf, largest_m)
    thickness_m = np.diff(subdivide(depths_m, refinement)).astype(complex)
    if wave_m > 10 * static_m:
        return thickness_m
    absorbing_m = 3 * wavelength_m(vp_m_s(layer), frequency_hz) + farthest_m
    # Waves that graze the surface for a long way need a gentler grading.
    parts = refinement * (2 if farthest_m > 5 * wave_m else 1)
    depths_m = subdivide(graded(absorbing_m, largest_m / 2, math.inf, math.inf), parts)
    return np.append(thickness_m, np.diff(depths_m) * ABSORBING_TURN)


def _static_depth_m(site: Site, index: int, farthest_m: float) -> float:
    """How far down in a layer a fixed base changes static displacements by a part in 1,000."""
    above = site.layers[: index + 1]
    top_m = sum(layer.thickness_m for layer in above[:-1])
    reach_m = max(site.footing.half_length_m, site.footing.half_width_m, top_m)
    # A stiff crust spreads the load.
    contrast = max(map(shear_modulus_pa, above)) / shear_modulus_pa(above[-1])
    return 1000 * max(reach_m * math.sqrt(contrast), farthest_m)


def _size_at(site: Site, tops_m: NDArray[np.float64], depth_m: float, frequency_hz: float) -> float:
    """The sub-layer thickness wanted at an interface."""
    edge_m = edge_size_m(site, frequency_hz)
    sizes_m = [
        edge_m + GROWTH * abs(depth_m - tops_m[site.beside]),
        # A slow layer's short waves reach a little way into its stiff neighbours.
        shortest_wave_m(site, frequency_hz) / SUBLAYERS_PER_WAVE,
    ]
    # The wall's traction is also singular at the surface, and where stiffness jumps.
    moduli = [0, *map(shear_modulus_pa, site.layers)]
    for index in range(site.beside):
        softer, stiffer = sorted(moduli[index : index + 2])
        if stiffer > 3 * softer:
            sizes_m.append(4 * edge_m + GROWTH * abs(depth_m - tops_m[index]))
    return min(sizes_m)
