import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import block_diag, eigh
from scipy.signal import lsim

from structural import (
    Building,
    InputError,
    Record,
    ShearBuilding,
    example_building,
    time_history,
)
from structural.records import G_M_S2


@pytest.fixture(scope="module")
def solid():
    """Kote's building, with vertical motion coupled to x, and damping that differs by mode."""
    kote = example_building("kote")
    upward = ShearBuilding(np.diag(kote.mass_matrix)[:3], 4e8)
    stiffness = block_diag(kote.stiffness_matrix, upward.stiffness_matrix)
    stiffness[2, 11] = stiffness[11, 2] = 1e7
    mass = block_diag(kote.mass_matrix, upward.mass_matrix)
    directions = [*kote.directions, *"zzz"]
    return Building(mass, stiffness, damping=np.linspace(0.02, 0.1, 12), directions=directions)


def test_agrees_with_lsim_on_the_coupled_equations(solid, noise):
    mass, stiffness, size = solid.mass_matrix, solid.stiffness_matrix, 12
    squares, shapes = eigh(stiffness, mass)
    damping = mass @ shapes @ np.diag(2 * solid.damping * np.sqrt(squares)) @ shapes.T @ mass
    restoring = -np.linalg.solve(mass, np.hstack([stiffness, damping]))
    labels = np.array(solid.directions)
    influence = np.column_stack([labels == each for each in "xyz"]) * 1.0
    cos, sin = np.cos(np.radians(25)), np.sin(np.radians(25))
    ground = np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]]) @ [
        r.acceleration_g for r in noise
    ]
    system = (
        np.vstack([np.eye(size, 2 * size, k=size), restoring]),
        np.vstack([0 * influence, -G_M_S2 * influence]),
        restoring / G_M_S2,
        0 * influence,
    )
    _, absolute, state = lsim(system, ground.T, noise[0].times_s)
    displacement = state[:, :size].T

    history = time_history(solid, *noise[:2], vertical=noise[2], angle_deg=25)
    for direction in ("x", "y", "z", "theta"):
        rows = labels == direction
        for name, expected in {
            "floor_acceleration_g": absolute.T[rows],
            "relative_acceleration_g": (absolute.T - influence @ ground)[rows],
            "displacement_m": displacement[rows],
            "storey_shear_n": np.triu(np.ones((3, 3))) @ (stiffness @ displacement)[rows],
        }.items():
            tolerance = 1e-9 * np.abs(expected).max()
            assert_allclose(history.response(name, direction=direction), expected, atol=tolerance)


@pytest.mark.parametrize("record", ["ELC_S00E", "TAF021"])
@pytest.mark.parametrize("name", ["BD1", "BD2", "BD3"])
def test_floor_accelerations_match_the_reference(reference, real, record, name):
    peaks = time_history(example_building(name), real(record)).peak_floor_acceleration_g
    assert_allclose(peaks, reference[record][name]["pfa_history_g"], rtol=1e-4)


def test_far_field_medians_match_the_reference(reference, far_field):
    for name in ("BD1", "BD2", "BD3", "U2", "U4", "U8", "L6", "L12", "L24"):
        building = example_building(name)
        peaks = [time_history(building, each).peak_floor_acceleration_g for each in far_field]
        expected = reference["p695_farfield_median"][name]["pfa_history_g"]
        assert_allclose(np.median(peaks, axis=0), expected, rtol=1e-4)


def test_torsional_building_matches_the_reference(reference, real, el_centro_pair):
    building = example_building("BD4")
    roof = time_history(building, real("ELC_S00E")).peak("displacement_m")[-1]
    assert_allclose(1000 * roof, reference["BD4_roof_x_mm_ELC_S00E"]["history"], rtol=1e-4)
    worst = time_history(building, *el_centro_pair).worst_angle("displacement_m").peak[-1]
    expected = reference["BD4_roof_x_mm_ELC_pair_as_recorded"]["history_worst_angle"]
    assert_allclose(1000 * worst, expected, rtol=1e-4)


@pytest.mark.parametrize("with_vertical", [False, True])
def test_the_worst_angle_is_reached_and_never_passed(solid, noise, with_vertical):
    def at(angle_deg):
        vertical = noise[2] if with_vertical else None
        return time_history(solid, *noise[:2], vertical=vertical, angle_deg=angle_deg)

    peak, angles = at(40).worst_angle("drift_ratio")
    assert_allclose([at(angle).peak_drift_ratio[i] for i, angle in enumerate(angles)], peak)
    assert all(np.all(at(angle).peak_drift_ratio <= peak) for angle in range(0, 360, 15))


def test_ordered_peaks_of_free_vibration_fall_by_the_logarithmic_decrement():
    kick = Record(np.eye(1, 4000, k=1)[0], 0.001)
    history = time_history(ShearBuilding([1], [40 * np.pi]), kick)
    peaks = history.ordered_peaks("displacement_m", 50)[0]
    assert_allclose(peaks[1:5] / peaks[:4], np.exp(-np.pi * 0.05 / np.sqrt(1 - 0.05**2)), rtol=1e-4)
    assert peaks[0] == history.peak("displacement_m")[0]
    assert peaks[-1] == 0


def test_floor_spectra_match_light_equipment_on_the_roof(noise):
    """Rayleigh damping gives the building's mode and the equipment's 5% each."""
    coarse = Record(noise[0].acceleration_g, 0.02)
    building = ShearBuilding([1], [(2 * np.pi / 0.1) ** 2])
    equipment = 1e-9 * (2 * np.pi / 0.08) ** 2
    both = ShearBuilding([1, 1e-9], [building.stiffnesses_n_m[0], equipment])
    stretch = time_history(both, coarse.refined(0.001)).peak("drift_m")[1]
    history = time_history(building, coarse)
    assert_allclose(history.floor_spectra([0.08]).sd_m, [[stretch]], rtol=0.01)
    assert history.floor_record(1).pga_g == history.peak_floor_acceleration_g[0]


def test_a_shorter_component_is_followed_by_rest(noise):
    short = Record(noise[1].acceleration_g[:100], 0.01)
    history = time_history(example_building("kote"), short, noise[0])
    assert history.response("drift_m").shape == (3, 600)


def test_bad_input(noise):
    building = example_building("U2")
    with pytest.raises(InputError, match="cannot move vertically"):
        time_history(building, noise[0], vertical=noise[1])
    with pytest.raises(InputError, match="A Building is needed, not a Record"):
        time_history(noise[0], building)
    with pytest.raises(InputError, match='Did you mean "storey_shear_n"'):
        time_history(building, noise[0]).peak("storey_shear")
    with pytest.raises(InputError, match="floor is 0. Choose from 1 to 2"):
        time_history(building, noise[0]).floor_record(0)
