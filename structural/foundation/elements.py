"""Boundary elements on a rigid footing, solved at one frequency.

Tractions are bilinear on each element, and the footing's motion is imposed in the weighted mean
(Galerkin's method). Symmetry leaves a quarter of the footing to solve.
"""

import itertools
import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from structural.errors import InputError
from structural.foundation import mesh
from structural.foundation.green import DEGREE, Complex, Green, Real, find_modes, sublayer_rule
from structural.foundation.model import Site
from structural.foundation.quadrature import Panels, offset_weights, shape_integrals, shape_values

MOST_UNKNOWNS = 4000
MOST_ELEMENTS_ALONG = 120
X, Y, Z = range(3)


@dataclass(frozen=True, eq=False)
class Patch:
    """The base, a wall or the inside: its loads are products of shapes in x, y and depth."""

    x_m: Real
    y_m: Real
    depth: Real  # a row of loads on the sub-layers' nodes for each shape

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self.x_m), len(self.y_m), len(self.depth)

    @property
    def resultants(self) -> Real:
        along = shape_integrals(self.x_m), shape_integrals(self.y_m), self.depth.sum(axis=1)
        return np.einsum("i,j,k->ijk", *along).ravel()


class Contact:
    """The mesh for one frequency. Making it is cheap, and refuses what is too large to solve."""

    def __init__(self, site: Site, frequency_hz: float, farthest_m: float, refinement: int) -> None:
        self.site = site = mesh.within_earshot(site, frequency_hz, farthest_m)
        self.frequency_hz = frequency_hz
        self.wave_m = mesh.shortest_wave_m(site, frequency_hz)
        self.sublayers = mesh.choose_sublayers(site, frequency_hz, farthest_m, refinement)
        self.x_m, self.y_m = (
            mesh.element_edges_m(site, half_side_m, frequency_hz, refinement)
            for half_side_m in (site.footing.half_length_m, site.footing.half_width_m)
        )
        along = max(len(self.x_m), len(self.y_m)) - 1
        self._refuse_above(MOST_ELEMENTS_ALONG, along, "elements along half a side")
        self.directions = (X, Y, Z) if site.beside else (Z,)
        self.patches = [Patch(self.x_m, self.y_m, self.level(self.sublayers.beside))]
        if site.beside:
            self.patches += self._walls_and_inside()
        unknowns = len(self.directions) * sum(math.prod(each.shape) for each in self.patches)
        self._refuse_above(MOST_UNKNOWNS, unknowns, "unknown tractions")

    def level(self, interface: int) -> Real:
        """A unit load on the top of one sub-layer."""
        return np.eye(1, DEGREE * len(self.sublayers.soil), DEGREE * interface)

    def _refuse_above(self, limit: int, count: int, what: str) -> None:
        if count > limit:
            raise InputError(
                f"The frequency {self.frequency_hz:g} Hz, with shear waves {self.wave_m:.3g} m "
                f"long, needs {count} {what} where the footing meets the sub-layers, and the "
                f"limit is {limit}. Lower the frequency or the refinement, or merge layers "
                "beside the footing."
            )

    def _walls_and_inside(self) -> list[Patch]:
        """The Green's functions know no excavation, so the soil inside is made to move with the
        footing by body forces. Walls alone would let it resonate.
        """
        thickness_m = self.sublayers.thickness_m[: self.sublayers.beside].real
        tops_m = np.append(0, np.cumsum(thickness_m))
        x_m, y_m, z_m = (
            np.linspace(0, end_m, 2 + int(3 * end_m / self.wave_m))
            for end_m in (self.x_m[-1], self.y_m[-1], tops_m[-1])
        )
        points, weights, shapes, _ = sublayer_rule(DEGREE + 1)
        wall = np.zeros((len(thickness_m), 2, self.level(0).size))
        inside = np.zeros((len(z_m), self.level(0).size))
        for index, height_m in enumerate(thickness_m):
            nodes = slice(DEGREE * index, DEGREE * (index + 1) + 1)
            loads = (height_m * weights * shapes).T
            wall[index, :, nodes] = np.array([1 - points, points]) @ loads
            # In proportion to density, so that the inertia of rigid motion is met exactly.
            density = self.sublayers.soil[index].density_kg_m3
            inside[:, nodes] += (
                density * shape_values(z_m, tops_m[index] + height_m * points) @ loads
            )
        rows = wall.reshape(-1, wall.shape[-1])
        return [
            Patch(self.x_m[-1:], self.y_m, rows),
            Patch(self.x_m, self.y_m[-1:], rows),
            Patch(x_m, y_m, inside),
        ]


class Solution:
    """The tractions that move the footing down by one metre, and what follows from them."""

    def __init__(self, contact: Contact) -> None:
        self.contact = contact
        omega = 2 * math.pi * contact.frequency_hz
        site, footing = contact.site, contact.site.footing
        self.modes = find_modes(contact.sublayers, omega, love=site.beside > 0)
        self.across = [self._panels(2 * edges_m[-1]) for edges_m in (contact.x_m, contact.y_m)]
        self._known_weights: dict[tuple[bytes, ...], list[list[Real]]] = {}
        self.loads = list(itertools.product(contact.patches, contact.directions))

        # Sbartai and Boumekik, Eqs 14 and 16.
        resultants = [patch.resultants * (direction == Z) for patch, direction in self.loads]
        rigid = np.concatenate(resultants)
        flexibility = self._flexibility()
        scale = np.abs(flexibility.diagonal()) ** -0.5
        tractions = scale * np.linalg.solve(flexibility * scale * scale[:, None], scale * rigid)
        self.tractions = np.split(tractions, np.cumsum([len(each) for each in resultants])[:-1])
        dug_out_kg = (4 * footing.half_length_m * footing.half_width_m) * sum(
            layer.density_kg_m3 * layer.thickness_m for layer in site.layers[: site.beside]
        )
        self.impedance_n_m = complex(4 * rigid @ tractions + omega**2 * dug_out_kg)

    def surface_motion(self, distances_m: Real) -> Complex:
        """The ground's vertical displacement over the footing's (Sbartai and Boumekik, Eq 18)."""
        motion = np.ones(len(distances_m), complex)
        gaps_m = distances_m - self.contact.x_m[-1]
        if not np.any(gaps_m > 0):
            return motion
        outside = np.flatnonzero(gaps_m > 0)
        ends_m = [panels.edges[-1] for panels in self.across]
        # Further from the edge the kernel is smoother, and fewer points can carry the loads.
        octaves = np.floor(np.log2(np.minimum(gaps_m[outside], self.contact.wave_m / 2)))
        radii = self._panels(gaps_m.max() + math.hypot(*ends_m))
        tables, loads, directions = self._seen_from_edge(Green(self.modes, radii.points))
        for octave in np.unique(octaves):
            coarse = [Panels(2.0**octave, self.contact.wave_m / 2, end_m) for end_m in ends_m]
            along_x, along_y = (
                panels.interpolation(fine.points).toarray().T
                for panels, fine in zip(coarse, self.across, strict=True)
            )
            moved = (along_x @ loads @ along_y.T).reshape(len(loads), -1).T
            u_m, v_m = _offsets(coarse)
            for index in outside[octaves == octave]:
                radius_m = np.hypot(u_m + gaps_m[index], v_m)
                cosines = np.column_stack([u_m + gaps_m[index], v_m, radius_m]) / radius_m[:, None]
                kernels = (radii.interpolation(radius_m) @ tables) * cosines[:, directions]
                motion[index] = np.sum(kernels * moved)
        return motion

    def _seen_from_edge(self, green: Green) -> tuple[Complex, Complex, list[int]]:
        """For each load's shape in depth: the surface's motion against radius, the load gathered
        on the panels' points as seen from the middle of the footing's end, and its direction.
        """
        edge = Patch(self.contact.x_m[-1:], np.zeros(1), self.contact.level(0))
        tables, loads, directions = [], [], []
        for (patch, direction), tractions in zip(self.loads, self.tractions, strict=True):
            along_x, along_y = (self._weights(edge, Z, patch, direction, a)[0] for a in (X, Y))
            loads.append(along_x.T @ tractions.reshape(patch.shape).transpose(2, 0, 1) @ along_y)
            table = (green.vertical if direction == Z else green.coupled)(edge.depth, patch.depth)
            tables.append(table[:, 0])
            directions += [direction] * len(patch.depth)
        return np.hstack(tables), np.concatenate(loads), directions

    def _panels(self, end_m: float) -> Panels:
        contact = self.contact
        finest_m = min(np.abs(contact.sublayers.thickness_m).min(), np.diff(contact.x_m).min())
        return Panels(finest_m / 50, contact.wave_m / 2, end_m)

    def _weights(self, at: Patch, moving: int, under: Patch, pushing: int, axis: int) -> Real:
        """Weights along one axis, for a load together with its mirror image."""
        here, there = ((patch.x_m, patch.y_m)[axis] for patch in (at, under))
        key = here.tobytes(), there.tobytes(), self.across[axis].edges.tobytes()
        if key not in self._known_weights:
            direct = offset_weights(here, there, self.across[axis])
            mirror = offset_weights(here, -there[::-1], self.across[axis])
            self._known_weights[key] = [list(direct), [w[:, ::-1] for w in mirror]]
        odd = (moving == axis) != (pushing == axis)
        near, far = (each[odd] for each in self._known_weights[key])
        return near - far if pushing == axis else near + far

    def _flexibility(self) -> Complex:
        """Sbartai and Boumekik, Eq 10."""
        u_m, v_m = _offsets(self.across)
        radius_m = np.hypot(u_m, v_m)
        radii = self._panels(radius_m.max())
        green, spread = Green(self.modes, radii.points), radii.interpolation(radius_m)
        cosines = u_m / radius_m, v_m / radius_m
        blocks: dict[tuple[Patch, int, Patch, int], Complex] = {}
        for at, under in itertools.combinations_with_replacement(self.contact.patches, 2):
            kernels = _kernels(green, at, under, cosines, len(self.contact.directions) > 1)
            for (moving, pushing), terms in kernels.items():
                along = [self._weights(at, moving, under, pushing, axis) for axis in (X, Y)]
                block = np.sum([_integrate(along, spread, *term) for term in terms], axis=0)
                blocks[under, pushing, at, moving] = block.T  # reciprocity
                blocks[at, moving, under, pushing] = block
        return np.block([[blocks[*row, *column] for column in self.loads] for row in self.loads])


def _offsets(panels: list[Panels]) -> tuple[Real, Real]:
    u_m, v_m = np.meshgrid(panels[X].points, panels[Y].points, indexing="ij")
    return u_m.ravel(), v_m.ravel()


def _kernels(
    green: Green, at: Patch, under: Patch, cosines: tuple[Real, Real], bonded: bool
) -> dict[tuple[int, int], list[tuple[Real, Complex]]]:
    """For each direction of motion and of load: terms of (function of azimuth, of radius)."""
    one = np.ones_like(cosines[X])
    kernels = {(Z, Z): [(one, green.vertical(at.depth, under.depth))]}
    if bonded:
        lifted = green.coupled(at.depth, under.depth)
        drawn = -green.coupled(under.depth, at.depth).transpose(0, 2, 1)
        mean, varying = green.horizontal(at.depth, under.depth)
        for axis in (X, Y):
            kernels[Z, axis] = [(cosines[axis], lifted)]
            kernels[axis, Z] = [(cosines[axis], drawn)]
            kernels[axis, axis] = [(one, mean), (2 * cosines[axis] ** 2 - 1, varying)]
        kernels[X, Y] = kernels[Y, X] = [(2 * cosines[X] * cosines[Y], varying)]
    return kernels


def _integrate(
    along: list[Real], spread: sparse.csr_array, azimuth: Real, table: Complex
) -> Complex:
    """One term's block of the flexibility matrix."""
    along_x, along_y = (weights.reshape(-1, weights.shape[-1]) for weights in along)
    columns = table.reshape(len(table), -1)
    shape = along_x.shape[-1], along_y.shape[-1], -1
    # Sum first over whichever leaves the smaller array: the radii, or the offsets.
    if columns.shape[1] <= len(along_x) * len(along_y):
        kernel = (azimuth[:, None] * (spread @ columns)).view(float).reshape(shape)
        summed = (along_y @ np.tensordot(along_x, kernel, 1)).view(complex)
    else:
        summed = (np.kron(along_x, along_y) * azimuth) @ spread @ columns
    sizes = (*along[X].shape[:2], *along[Y].shape[:2], *table.shape[1:])
    block = summed.reshape(sizes).transpose(0, 2, 4, 1, 3, 5)
    return block.reshape(math.prod(block.shape[:3]), -1)
