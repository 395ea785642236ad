"""The local metric CRS of a study area, and the ways in and out of it."""

import functools

import numpy as np
import pyproj

from riskgis.arrays import Array
from riskgis.hazard.source import positions_km
from structural.errors import InputError

WGS84 = "EPSG:4326"


def local_crs(longitude: Array, latitude: Array) -> pyproj.CRS:
    """An equal-area CRS centred on the points: areas are true, and it has no zone edges."""
    positions = positions_km(longitude, latitude)
    x, y, z = (positions.min(axis=0) + positions.max(axis=0)) / 2
    # Rounded, so that the same city gets the same lattice from any file.
    east, north = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).round(1)
    definition = pyproj.CRS(f"+proj=laea +lon_0={east} +lat_0={north} +datum=WGS84 +units=m")
    name = f"Lambert azimuthal equal area at {east}, {north}"
    return pyproj.CRS.from_json_dict(definition.to_json_dict() | {"name": name})


def metric_crs(name: str, key: str) -> pyproj.CRS:
    try:
        crs = pyproj.CRS(name)
    except pyproj.exceptions.CRSError:
        raise InputError(
            f'{key} = "{name}" is not a known CRS. Give a code such as "EPSG:32643".'
        ) from None
    if not crs.is_projected or crs.axis_info[0].unit_name != "metre":
        raise InputError(
            f'{key} = "{name}" is not in metres. Give one that is, such as "EPSG:32643".'
        )
    return crs


def transform(
    source: pyproj.CRS | str, target: pyproj.CRS | str, x: Array, y: Array
) -> tuple[Array, Array]:
    """Points, with easting or longitude first."""
    return _transformer(source, target).transform(x, y)


@functools.lru_cache(maxsize=16)
def _transformer(source: pyproj.CRS | str, target: pyproj.CRS | str) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(source, target, always_xy=True)
