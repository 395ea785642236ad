"""Time and memory of a whole run on an inventory of single buildings in Mumbai.

    python benchmarks/inventory.py [BUILDINGS]

Each form of file is run with a tenth of the buildings and with all of them (a million by default),
in a process of its own. The limits are 20 s and 2 GB, and 12 times the time for 10 times the input.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

FORMS = ("points.csv", "points.gpkg", "footprints.gpkg")
SIDE_DEG = 5e-5  # about 5 m


def write_inventories(folder: Path, count: int) -> None:
    import geopandas
    import numpy as np
    import shapely

    from structural.shipped import shipped_path

    wards = geopandas.read_file(shipped_path("data", "mumbai", "wards.geojson"))
    land = shapely.union_all(wards.geometry).buffer(-2 * SIDE_DEG)
    random, corners = np.random.default_rng(1), np.reshape(land.bounds, (2, 2))
    places = random.uniform(*corners, (4 * count, 2)).round(6)
    x, y = places[shapely.contains_xy(land, *places.T)][:count].T
    assert len(x) == count
    fields = {
        "type": random.choice(["rcc", "rcc-code", "masonry", "steel", "non-engineered"], count),
        "use": random.choice(["residential", "commercial", "industrial", "informal"], count),
        "storeys": random.integers(1, 20, count),
    }
    footprints = shapely.box(x, y, x + SIDE_DEG, y + SIDE_DEG)
    geopandas.GeoDataFrame(fields, geometry=footprints, crs=4326).to_file(folder / FORMS[2])
    fields["floor_area_m2"] = random.uniform(20, 500, count).round(1)
    points = geopandas.GeoDataFrame(fields, geometry=shapely.points(x, y), crs=4326)
    points.to_file(folder / FORMS[1])
    points.assign(lon=x, lat=y).drop(columns="geometry").to_csv(folder / FORMS[0], index=False)


def measure(inventory: Path) -> tuple[float, float, float]:
    """Wall seconds, processor seconds and peak GB."""
    command = [sys.executable, "-c", "from riskgis.cli import app; app()", "run", "mumbai"]
    command += ["--no-maps", "--out", str(inventory.parent / "result")]
    command += ["--set", f"buildings.inventory={inventory}", "--set", "uncertainty.samples=0"]
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(process.communicate()[1].decode())
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak_bytes / 1e9


def main(count: int) -> None:
    from concurrent.futures import ProcessPoolExecutor

    print(f"{'file':<18}{'buildings':>10}{'wall s':>9}{'cpu s':>8}{'GB':>7}{'x the tenth':>13}")
    earlier: dict[str, float] = {}
    for buildings in (count // 10, count):
        with tempfile.TemporaryDirectory() as folder:
            # Elsewhere, as a child's peak memory starts from that of its parent.
            with ProcessPoolExecutor(1) as pool:
                pool.submit(write_inventories, Path(folder), buildings).result()
            for form in FORMS:
                wall_s, cpu_s, peak_gb = measure(Path(folder) / form)
                ratio = f"{wall_s / earlier[form]:.1f}" if form in earlier else ""
                earlier[form] = wall_s
                print(
                    f"{form:<18}{buildings:>10,}{wall_s:>9.1f}{cpu_s:>8.1f}{peak_gb:>7.2f}{ratio:>13}",
                    flush=True,
                )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000)
