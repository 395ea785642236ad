import functools

import numpy as np
import pytest

import riskgis
from riskgis.io.coefficients import read_coefficients

built_in = functools.cache(read_coefficients)


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    # Reading the built-in tables again for each small town would take a fifth of the time.
    monkeypatch.setattr(
        "riskgis.city.read_coefficients",
        lambda tables, options: read_coefficients(tables, options) if tables else built_in(),
    )


@pytest.fixture
def run(town):
    """The small town's result, with keys changed: `area__zones` stands for area.zones."""

    def changed(**keys):
        return riskgis.run(town.with_changes({k.replace("__", "."): v for k, v in keys.items()}))

    return changed


@pytest.fixture
def raster(tmp_path):
    """Writes a GeoTIFF. By default it starts 1 km north-west of the town, in the town's CRS."""

    def write(values, size, corner=(299_000, 2_344_000), crs="EPSG:32644", nodata=None):
        import rasterio

        values, path = np.asarray(values, np.float64), tmp_path / "raster.tif"
        place = rasterio.Affine(size, 0, corner[0], 0, -size, corner[1])
        height, width = values.shape
        with rasterio.open(
            path, "w", "GTiff", width, height, 1, crs, place, "float64", nodata
        ) as f:
            f.write(values, 1)
        return path

    return write
