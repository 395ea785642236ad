"""What tests in several folders share."""

import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from riskgis.cli import app

ROOT = Path(__file__).resolve().parent.parent
OUTSIDE = ROOT.parent / "shared" / "outside"


def outside(name):
    """Another owner's real file, which the project may read but not hold."""
    path = OUTSIDE / name
    if not path.exists():
        pytest.skip(f"{name} belongs to others, and is not at ../shared/outside")
    return path


def cli(*arguments):
    return CliRunner().invoke(app, [str(each) for each in arguments], catch_exceptions=False)


def square(west_km, south_km, east_km, north_km):
    """A rectangle's GeoJSON geometry, in km from a corner near Nagpur on UTM zone 44N."""
    corners = [(west_km, south_km), (east_km, south_km), (east_km, north_km), (west_km, north_km)]
    ring = [[300_000 + 1000 * x, 2_340_000 + 1000 * y] for x, y in corners + corners[:1]]
    return {"type": "Polygon", "coordinates": [ring]}


def write_polygons(path, *features):
    """Each feature is (geometry from `square`, properties)."""
    layer = {
        "type": "FeatureCollection",
        "crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32644"}},
        "features": [{"type": "Feature", "geometry": g, "properties": p} for g, p in features],
    }
    path.write_text(json.dumps(layer), encoding="utf-8")
    return path


def write_town(folder, names=("West", "East")):
    """Two wards of 2 km by 3 km, with 30,000 and 50,000 residents. Returns the scenario file."""
    write_polygons(
        folder / "wards.geojson",
        (square(0, 0, 2, 3), {"ward": names[0], "people": 30_000}),
        (square(2, 0, 4, 3), {"ward": names[1], "people": 50_000}),
    )
    (folder / "town.toml").write_text(TOWN, encoding="utf-8")
    return folder / "town.toml"


TOWN = """\
format = 1
name = "Small town"

[area]
boundary = "wards.geojson"
district_field = "ward"
cell_size_m = 500

[population]
column = "people"

[earthquake]
magnitude = 6.2
longitude = 79.25
latitude = 21.2
depth_km = 12
time = "02:00"
"""
