"""Districts, zones and cells, from polygons and from a table."""

from pathlib import Path

import numpy as np
import pyproj
import pytest
import shapely
from helpers import square, write_polygons
from pytest import approx

from riskgis.inputs.land.polygons import cover
from riskgis.model.grid import lattice_over
from structural.errors import InputError


def by_district(result, column):
    return dict(zip(result.districts["district"], result.districts[column], strict=True))


def notes(result):
    return "\n".join(result.summary["cautions"])


def wards(*rows):
    features = [(square(*box), {"ward": name, "people": people}) for name, people, box in rows]
    write_polygons(Path("wards.geojson"), *features)


def zones(*rows):
    return write_polygons(Path("zones.geojson"), *[(square(*box), {"zone": z}) for z, box in rows])


@pytest.mark.parametrize("size_m", [70, 250, 5000])
def test_shares_of_cells_are_those_of_a_polygon_overlay(size_m):
    random = np.random.default_rng(1)
    blobs = [
        shapely.union_all(shapely.buffer(shapely.points(random.uniform(0, 2000, (9, 2))), 330))
        for _ in range(6)
    ]
    on_lines = shapely.box(0, 0, 1750, 1750) - shapely.box(250, 350, 1000, 700)
    shapes = np.array([*blobs, blobs[0] - blobs[1], on_lines, shapely.box(9, 9, 9.01, 9.01)])
    lattice = lattice_over(shapely.total_bounds(shapes), 1, size_m)
    squares = lattice.squares(np.arange(lattice.rows * lattice.columns))
    found = np.zeros((len(shapes), len(squares)))
    polygon, number, area_m2 = cover(lattice, shapes)
    found[polygon, number] = area_m2
    expected = shapely.area(shapely.intersection(shapes[:, None], squares))
    assert found == approx(expected, abs=1e-5)
    assert ((found > 0) == (expected > 0)).all()


@pytest.mark.parametrize("size_m", [300, 50_000])
def test_a_district_smaller_than_a_cell_keeps_its_people(run, size_m):
    wards(("Town", 30_000, (0, 0, 4, 3)), ("Fort", 500, (1, 1, 1.02, 1.02)))
    result = run(area__cell_size_m=size_m)
    assert by_district(result, "residents") == approx({"Town": 30_000, "Fort": 500})
    assert by_district(result, "land_km2") == approx({"Town": 12 - 4e-4, "Fort": 4e-4}, rel=1e-3)
    assert by_district(result, "deaths")["Fort"] > 0
    assert "overlap in 1 place, by 0.0004 km²" in notes(result)


def test_names_match_across_spellings_and_a_blank_is_named(run):
    wards(("07", 10, (0, 0, 1, 1)), (7.0, 20, (1, 0, 2, 1)), (None, 5, (2, 0, 3, 2)))
    result = run()
    assert by_district(result, "residents") == approx({"07": 30, "Unnamed": 5})
    assert '"07" (30 in all)' in notes(result) and "no name, 2 km²" in notes(result)


def test_names_lose_what_cannot_be_typed(run):
    wards(("Sa\u0303o\u00a0Jose\u0301\0", 10, (0, 0, 1, 1)))
    assert list(by_district(run(), "residents")) == ["São José"]


def test_a_figure_repeated_on_each_polygon_must_be_settled(run):
    wards(("A", 900, (0, 0, 1, 1)), ("A", 900, (2, 0, 4, 1)), ("A", None, (5, 0, 6, 1)))
    with pytest.raises(InputError, match="population.repeats"):
        run()
    assert run(population__repeats="once").summary["totals"]["residents"] == approx(900)
    assert run(population__repeats="add").summary["totals"]["residents"] == approx(1800)


@pytest.mark.parametrize("outline", [(0, 0, 4, 3), (0, 0, 4.2, 3)])
def test_an_outline_with_the_total_is_refused(run, outline):
    wards(("City", 80, outline), ("West", 30, (0, 0, 2, 3)), ("East", 50, (2, 0, 4, 3)))
    with pytest.raises(InputError, match="feature 1 lies over the other polygons"):
        run()


def test_people_on_a_feature_with_no_land_are_not_lost(run):
    point = {"type": "Point", "coordinates": [301_000, 2_341_000]}
    ward = square(0, 0, 2, 3), {"ward": "A", "people": 30}
    write_polygons(Path("wards.geojson"), ward, (point, {"ward": "B", "people": 700}))
    with pytest.raises(InputError, match="feature 2 has people = 700, but no polygon"):
        run()
    write_polygons(Path("wards.geojson"), ward, (point, ward[1]))
    assert run().summary["totals"]["residents"] == approx(30)


def test_zones_place_people_by_tables_6_and_7(run):
    wards(("All", 10_000, (0, 0, 9, 3)))
    path = zones(("Zone 1", (-1, -1, 3, 4)), ("Forest", (6, -1, 10, 4)), ("Far", (50, 0, 51, 1)))
    result = run(
        area__zones=path,
        area__zone_names={"forest": 3},
        area__cell_size_m=100,
        population__informal_share=0,
    )
    # Equal thirds of the land, each with weight x residential share.
    weights = {"industrial": 0.05, "mixed": 0.45, "no-development": 0.01 * 0.45}
    middles = result.cells[result.cells["land_fraction"] > 0.999].groupby("zone")["residents"]
    expected = {zone: 10_000 * w / sum(weights.values()) / 900 for zone, w in weights.items()}
    assert middles.median().to_dict() == approx(expected, rel=1e-3)
    assert result.summary["totals"]["residents"] == approx(10_000)
    assert "zones 1, 2 and 3 are read as" in notes(result)


def test_an_enclave_keeps_its_zone_and_houses_the_informal(run):
    path = zones(("No_Development", (0, 0, 2, 3)), ("INFORMAL", (0.5, 0.5, 1.5, 1.5)))
    result = run(area__zones=path, population__informal_share=0.4, area__cell_size_m=100)
    informal = result.cells[result.cells["zone"] == "informal"]
    assert informal["residents"].median() == approx(0.4 * 30_000 / 100, rel=1e-3)


@pytest.mark.parametrize(
    ("zone", "box", "keys", "message"),
    [
        ("Park", (0, 0, 1, 1), {}, 'unknown zone "Park".*area.zone_names'),
        ("Park", (0, 0, 1, 1), {"area__zone_names": {"Park": "mixd"}}, 'Did you mean "mixed"'),
        ("mixed", (50, 0, 51, 1), {}, "no polygon of zones.geojson touches"),
        ("mixed", (0, 0, 1, 1), {"area__zone_field": "zon"}, 'Did you mean "zone"'),
    ],
)
def test_bad_zones(run, zone, box, keys, message):
    with pytest.raises(InputError, match=message):
        run(area__zones=zones((zone, box)), **keys)


def cells(run, text, **keys):
    Path("cells.csv").write_text(text)
    plain = {"area__boundary": None, "area__district_field": None, "area__cells": "cells.csv"}
    return run(**plain | keys)


CELLS = """easting,northing,land_class,district,zone,soil,people
300250,2340250,5,A,2,rock,100
300750,2340250,Class 4,A,,clay,200
301250,2340250,3,B,industrial,rock,300
301250,2340750,2,B,3,rock,400
301250,2341250,1,B,mixed,rock,500
"""


def test_table_5_classes_weigh_a_table_of_cells(run):
    result = cells(run, CELLS, area__crs=32644, shaking__soil_factors={"Rock": 1, "clay": 2})
    rows = result.cells.sort_values("residents")
    assert rows["land_fraction"].tolist() == approx([1, 0.5, 0.25, 0.1, 0.01])
    assert rows["soil_factor"].tolist() == [1, 2, 1, 1, 1]
    assert rows["zone"].tolist() == ["mixed", "mixed", "industrial", "no-development", "mixed"]
    assert rows.geometry.centroid.x.tolist() == approx([300250, 300750, 301250, 301250, 301250])
    assert by_district(result, "residents") == approx({"A": 300, "B": 1200})


def test_a_copied_row_of_a_half_land_cell_is_pointed_out(run):
    half = CELLS.splitlines()[2]
    said = notes(cells(run, f"{CELLS}{half}\n", area__crs=32644))
    assert "row 7 repeats" in said and "row 3, and counts a second time" in said
    shared = cells(run, f"{CELLS}{half.replace(',A,', ',B,')}\n", area__crs=32644)
    assert "repeats" not in notes(shared)


def test_a_results_own_cells_give_the_same_result(run):
    first = run(area__district_field=None)
    columns = ["longitude", "latitude", "land_fraction", "residents"]
    again = cells(run, first.cells[columns].to_csv(index=False), population__column="residents")
    assert again.summary["totals"] == approx(first.summary["totals"], rel=1e-6)


def test_cells_laid_out_in_utm_may_be_given_in_degrees(run):
    x, y = np.meshgrid(np.arange(3) * 500 + 250_250, np.arange(120) * 500 + 2_340_250)
    east, north = pyproj.Transformer.from_crs(32644, 4326, always_xy=True).transform(x, y)
    rows = "".join(f"{e:.5f},{n:.5f},1\n" for e, n in zip(east.flat, north.flat, strict=True))
    result = cells(run, f"longitude,latitude,people\n{rows}")
    assert (len(result.cells), result.summary["grid"]["columns"]) == (360, 3)
    assert "move by" not in notes(result) and "counts as all land" in notes(result)


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        (CELLS, {}, "easting and northing with area.crs"),
        (CELLS, {"area__crs": 32644, "area__cell_size_m": 2000}, "overfill"),
        (CELLS, {"area__crs": 3857}, "true metres"),
        (CELLS.replace("Class 4", "6"), {"area__crs": 32644}, 'row 3: unknown land_class "6"'),
        ("longitude,latitude,land_fraction,people\n79,21,0,5\n", {}, "row 2: the cell has no land"),
    ],
)
def test_bad_tables_of_cells(run, text, keys, message):
    with pytest.raises(InputError, match=message):
        cells(run, text, **keys)
