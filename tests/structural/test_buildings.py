import csv
import subprocess
import sys

import numpy as np
import pytest
from helpers import ROOT
from numpy.testing import assert_allclose

from structural import Building, InputError, ShearBuilding, TorsionalBuilding, example_building

TWISTING = {
    "radii_of_gyration_m": 5,
    "stiffnesses_x_n_m": 1e8,
    "stiffnesses_y_n_m": 1e8,
    "torsional_stiffnesses_n_m_rad": 5e9,
}


@pytest.mark.parametrize("name", ["BD1", "BD2", "BD3", "BD4", "BD5", "kote9"])
def test_frequencies_match_the_reference(reference, name):
    modes = example_building(name.removesuffix("9")).modes
    assert_allclose(modes.frequencies_rad_s, reference["omega_rad_s"][name], rtol=1e-6)


def test_frequencies_match_ghumadwar_tables_3_and_6_but_for_two_misprints():
    lines = (ROOT / "tests/reference/structural_printed_frequencies.csv").read_text().splitlines()
    differ = []
    for name, *printed in csv.reader(line for line in lines if not line.startswith("#")):
        gap = np.abs(example_building(name).modes.frequencies_rad_s - np.array(printed, float))
        differ += [(name, mode + 1) for mode in np.flatnonzero(gap > 0.015)]
    assert differ == [("BD4", 12), ("BD5", 31)]


def test_sadhu_periods_match_table_4_with_its_columns_exchanged():
    for case, along_x, along_y in [(1, 0.029, 0.031), (3, 0.117, 0.125), (7, 1.87, 2.0)]:
        modes = example_building(f"sadhu-{case}").modes
        periods = modes.periods_s[[modes.fundamental("x"), modes.fundamental("y")]]
        assert_allclose(periods, [along_x, along_y], rtol=0.015)


def test_uniform_building_matches_the_closed_form():
    building = ShearBuilding([2e5] * 7, [3e8] * 7)
    exact = 2 * np.sqrt(3e8 / 2e5) * np.sin((2 * np.arange(1, 8) - 1) * np.pi / 30)
    assert_allclose(building.modes.frequencies_rad_s, exact)
    assert_allclose(building.floor_heights_m, 3 * np.arange(1, 8))


def test_effective_masses():
    assert_allclose(example_building("U2").modes.effective_mass_share["x"][0], 0.5 + 1 / np.sqrt(5))
    share = example_building("kote").modes.effective_mass_share["x"]
    assert_allclose(np.cumsum(share)[:3], [0, 0.8106, 0.9186], atol=1e-4)


def test_modal_responses_add_up_to_the_static_ones():
    """Under a steady 1 m/s2 each oscillator moves 1/w^2."""
    building = ShearBuilding([3.0, 2.0, 1.0], [600.0, 200.0, 50.0], storey_heights_m=[4, 3, 2])
    static = {
        "storey_shear_n": [6, 3, 1],
        "drift_m": [0.01, 0.015, 0.02],
        "displacement_m": [0.01, 0.025, 0.045],
        "drift_ratio": [0.0025, 0.005, 0.01],
        "overturning_moment_n_m": [3 * 4 + 2 * 7 + 9, 2 * 3 + 5, 2],
    }
    for name, expected in static.items():
        assert_allclose(
            building.modal_response(name) @ building.modes.frequencies_rad_s**-2, expected
        )


def test_repeated_modes_line_up_with_the_axes():
    modes = TorsionalBuilding([1e5] * 3, **TWISTING).modes
    assert_allclose(modes.participation["x"] * modes.participation["y"], 0, atol=1e-6)


def test_rows_may_come_in_any_order():
    kote, order = example_building("kote"), [0, 3, 6, 1, 4, 7, 2, 5, 8]
    pick = np.ix_(order, order)
    by_floor = Building(
        kote.mass_matrix[pick], kote.stiffness_matrix[pick], directions=["x", "y", "theta"] * 3
    )
    for direction in ("x", "y", "theta"):
        expected = kote.modal_response(direction=direction)
        assert_allclose(by_floor.modal_response(direction=direction), expected, atol=1e-9)


def test_a_building_cannot_change_under_its_cached_modes():
    masses = np.array([1.0, 1.0])
    building = ShearBuilding(masses, [1.0, 1.0])
    masses[0] = 5
    assert building.masses_kg[0] == 1
    with pytest.raises(AttributeError, match="Make a new building"):
        building.damping = 0.02


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ShearBuilding([1, 0], [1, 1]), "masses_kg is 0 at floor 2. It must be positive"),
        (lambda: ShearBuilding([1, 1], [-3, 1]), "stiffnesses_n_m is -3 at storey 1"),
        (lambda: ShearBuilding([1, np.nan], [1, 1]), "masses_kg is nan at floor 2"),
        (lambda: ShearBuilding([1, "heavy"], [1, 1]), "masses_kg must be numbers"),
        (lambda: ShearBuilding([], []), "one or more numbers"),
        (lambda: ShearBuilding([1, 1], [1, 1, 1]), "3 values for 2 storeys"),
        (lambda: ShearBuilding([1], [1], damping=5), "write 5% as 0.05"),
        (lambda: ShearBuilding([1], [1], storey_heights_m=0), "storey_heights_m is 0"),
        (lambda: Building(np.eye(2), [[2, -1], [-0.5, 1]]), "not symmetric: row 1, column 2 is -1"),
        (lambda: Building(np.eye(2), [[1, -1], [-1, 1]]), "tied to the ground"),
        (lambda: Building(np.diag([1, 0]), np.eye(2)), "mass_matrix is 0 at row 2"),
        (lambda: Building(np.eye(2), np.eye(3)), "2 rows and stiffness_matrix has 3"),
        (lambda: Building(np.eye(3), np.eye(3), directions="xxy"), "2 along x, 1 along y"),
        (lambda: TorsionalBuilding([1], **TWISTING, eccentricities_x_m=8), "centre of mass"),
        (lambda: example_building("bd3"), 'Did you mean "BD3"'),
        (lambda: example_building("BD3").modal_response(direction="y"), "Choose from: x"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_import_is_light():
    heavy = "{'scipy.signal', 'scipy.stats', 'scipy.optimize', 'riskgis'}"
    code = f"import structural, sys; print(*{heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == []


def test_floor_levels_do_not_pass_for_storey_heights():
    with pytest.raises(InputError, match="climbs from 3 to 9 m"):
        ShearBuilding([1e5] * 3, 1e8, storey_heights_m=[3, 6, 9])
    assert ShearBuilding([1e5] * 3, 1e8, storey_heights_m=[3, 4, 8]).floor_heights_m[-1] == 15


@pytest.mark.filterwarnings("error")
def test_matrices_from_the_roof_down_are_flagged():
    for name in ("BD3", "BD4", "kote"):
        model = example_building(name)
        mass, stiffness, labels = model.mass_matrix, model.stiffness_matrix, model.directions
        Building(mass, stiffness, directions=labels)
        with pytest.warns(UserWarning, match="from the roof down"):
            Building(np.flip(mass), np.flip(stiffness), directions=labels[::-1])


def test_no_damping_is_refused_with_a_way_round():
    with pytest.raises(InputError, match="above 0: for an undamped time history, 1e-9 serves"):
        ShearBuilding([1e5], [1e8], damping=0)
