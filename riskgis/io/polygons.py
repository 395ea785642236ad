"""Overlay of users' polygons, which may overlap and need not cover the land."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray

from riskgis.arrays import Index
from riskgis.grid import Grid, cover

Shapes = NDArray[np.object_]
# Slivers below this are the dust of digitising and of projection.
SLIVER_M2 = 1.0


def polygonal(shape: shapely.Geometry) -> shapely.Geometry:
    """Without the lines and points that an overlay leaves where polygons touch."""
    if isinstance(shape, shapely.Polygon | shapely.MultiPolygon):
        return shape
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.MultiPolygon([part for part in parts if isinstance(part, shapely.Polygon)])


def dissolve(shapes: Shapes, labels: Index, count: int) -> Shapes:
    return np.array([polygonal(shapely.union_all(shapes[labels == each])) for each in range(count)])


def without_overlaps(shapes: Shapes, names: Sequence[str], file: str, notes: list[str]) -> Shapes:
    """Shared land goes to the smaller polygon, so that an enclave survives."""
    rank = np.argsort(np.argsort(shapely.area(shapes), kind="stable"))
    larger, smaller = shapely.STRtree(shapes).query(shapes, predicate="intersects")
    larger, smaller = (each[rank[larger] > rank[smaller]] for each in (larger, smaller))
    shared_m2 = shapely.area(shapely.intersection(shapes[larger], shapes[smaller]))
    larger, smaller, shared_m2 = (
        each[shared_m2 > SLIVER_M2] for each in (larger, smaller, shared_m2)
    )
    result, doubled = shapes.copy(), []
    for each in np.unique(larger):
        rest = polygonal(
            shapes[each].difference(shapely.union_all(shapes[smaller[larger == each]]))
        )
        if rest.area > max(SLIVER_M2, 1e-4 * shapes[each].area):
            result[each] = rest
        else:
            doubled.append(names[each])
    if len(larger):
        worst = shared_m2.argmax()
        notes.append(
            f"{file}: {len(larger)} pair(s) of polygons overlap, by {shared_m2.sum() / 1e6:.3g} "
            f'km² in all; most of all "{names[larger[worst]]}" and "{names[smaller[worst]]}". '
            "Shared land goes to the smaller."
        )
    if doubled:
        notes.append(
            f"{file}: other polygons cover the whole of {listed(doubled)}. It keeps its land, so "
            "that nobody is lost; remove it if it is a copy or an outline of the others."
        )
    return result


def largest_in_cell(grid: Grid, shapes: Shapes) -> Index:
    """For each cell, the polygon that covers most of it, or -1 if none touches it."""
    label, most_m2 = np.full(len(grid.number), -1, np.intp), np.zeros(len(grid.number))
    inside = [
        polygonal(each)
        for each in shapely.intersection(shapes, shapely.box(*grid.lattice.bounds_m))
    ]
    present = np.flatnonzero(shapely.area(inside) > SLIVER_M2)
    if len(present) == 0:
        return label
    for each, (number, area_m2) in zip(
        present, cover(grid.lattice, [inside[i] for i in present]), strict=True
    ):
        cell = np.minimum(np.searchsorted(grid.number, number), len(grid.number) - 1)
        wins = (grid.number[cell] == number) & (area_m2 > most_m2[cell])
        label[cell[wins]], most_m2[cell[wins]] = each, area_m2[wins]
    return label


def listed(names: Sequence[str], most: int = 12) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(f'"{name}"' for name in names[:most]) + more


def land_share(grid: Grid, cells: NDArray[np.bool_]) -> str:
    """Some cells' land in words, for an error or a note."""
    land_m2 = grid.land_m2[cells[grid.cell]].sum()
    return (
        f"{100 * land_m2 / grid.land_m2.sum():.3g}% of the land ({land_m2 / 1e6:.3g} km², "
        f"{cells.sum():,} cells)"
    )
