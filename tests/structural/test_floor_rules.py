import numpy as np
import pytest
from numpy.testing import assert_allclose

from structural import (
    InputError,
    ShearBuilding,
    Spectrum,
    TorsionalBuilding,
    example_building,
    identify_correlations,
    is_1893_spectrum,
    peak_floor_acceleration,
    response_spectrum,
    time_history,
)
from structural.examples import regular_building
from structural.rules import FLOOR_RULES, RELATIVE_FLOOR_RULES

pytestmark = pytest.mark.filterwarnings("ignore:Moschen's regressions", "ignore:The extended CQC")

SIX = ["BD1", "BD2", "BD3", "U2", "U4", "U8"]
KUMARI = {
    "kumari-gupta": "kg_full_g",
    "kumari-gupta-srss": "kg_srss_g",
    "kumari-gupta-quasi-srss": "kg_quasi_g",
}


def percent_error(estimate, truth):
    return 100 * np.mean(np.abs(estimate / np.array(truth) - 1))


@pytest.mark.parametrize("record", ["ELC_S00E", "TAF021"])
def test_kumari_matches_the_reference(reference, real, record):
    expected = reference[record]
    spectrum = response_spectrum(real(record), [1], mean_period_s=expected["tc_used_s"])
    for name in SIX[:3]:
        for rule, key in KUMARI.items():
            peaks = peak_floor_acceleration(example_building(name), spectrum, rule)
            assert_allclose(peaks, expected[name][key], rtol=1e-4)


# Rows are the full, SRSS and quasi-SRSS rules; columns are BD1 to BD3.
TABLE_4_EL_CENTRO = [[8.18, 7.03, 9.29], [58.73, 46.93, 7.20], [52.19, 49.42, 10.51]]
TABLE_4_TAFT = [[11.73, 11.81, 4.62], [39.78, 29.87, 16.91], [33.92, 30.91, 12.98]]


@pytest.mark.parametrize(
    ("record", "mean_period_s", "damping", "printed", "points"),
    [
        ("ELC_S00E", 0.17, 0.05, TABLE_4_EL_CENTRO, 0.15),
        ("TAF021", 0.25, 0.05, TABLE_4_TAFT, 0.7),
        ("ELC_S00E", 0.17, 0.02, [[14.09, 10.25, 8.94]], 2),
        ("TAF021", 0.25, 0.02, [[16.37, 14.26, 6.47]], 2),
    ],
)
def test_kumari_tables_4_and_5(real, record, mean_period_s, damping, printed, points):
    spectrum = response_spectrum(real(record), [1], mean_period_s=mean_period_s)
    for rule, row in zip(KUMARI, printed, strict=False):
        for name, expected in zip(SIX[:3], row, strict=True):
            building = example_building(name, damping=damping)
            truth = time_history(building, real(record)).peak_floor_acceleration_g
            error = percent_error(peak_floor_acceleration(building, spectrum, rule), truth)
            assert error == pytest.approx(expected, abs=points)


@pytest.mark.parametrize("name", [*SIX, "L6", "L12", "L24"])
@pytest.mark.parametrize(
    ("rule", "key", "tolerance"),
    [
        ("kumari-gupta", "kg_full_g", 1e-4),
        ("moschen", "moschen_g", 1e-4),
        ("random-vibration", "rvt_g", 0.01),
    ],
)
def test_median_spectrum_matches_the_reference(
    reference, median_spectrum, name, rule, key, tolerance
):
    peaks = peak_floor_acceleration(example_building(name), median_spectrum, rule)
    assert_allclose(peaks, reference["p695_farfield_median"][name][key], rtol=tolerance)


@pytest.mark.parametrize("options", [{}, {"rule": "moschen-identified"}])
def test_mean_error_against_time_history_is_within_7_percent(reference, median_spectrum, options):
    errors = [
        percent_error(
            peak_floor_acceleration(example_building(name), median_spectrum, **options),
            reference["p695_farfield_median"][name]["pfa_history_g"],
        )
        for name in SIX
    ]
    assert np.mean(errors) <= 7


def test_identified_correlations_predict_another_building(far_field):
    records, unseen = far_field[::3], regular_building(6, 0.8)
    shapes = [(3, 0.3), (4, 0.7), (7, 0.7), (8, 1.2)]
    fitted = identify_correlations([regular_building(*each) for each in shapes], records)
    spectra = [response_spectrum(each, [1]) for each in records]
    for relative, response in enumerate(["floor_acceleration_g", "relative_acceleration_g"]):
        truth = np.mean([time_history(unseen, each).peak(response) for each in records], axis=0)
        peaks = [peak_floor_acceleration(unseen, s, fitted, relative=relative) for s in spectra]
        assert percent_error(np.mean(peaks, axis=0), truth) < 10


def test_relative_acceleration_against_time_history(far_field, median_spectrum):
    building = example_building("L6")
    peaks = [time_history(building, each).peak("relative_acceleration_g") for each in far_field]
    for rule in RELATIVE_FLOOR_RULES:
        estimate = peak_floor_acceleration(building, median_spectrum, rule, relative=True)
        assert percent_error(estimate, np.median(peaks, axis=0)) < 10


@pytest.mark.parametrize("damping", [0.02, 0.1])
def test_a_building_whose_damping_is_not_the_spectrums(far_field, median_spectrum, damping):
    """Ignoring the difference would be about 20% wrong."""
    building = example_building("U4", damping=damping)
    spectra = [response_spectrum(r, median_spectrum.periods_s, damping=damping) for r in far_field]
    psa = np.median([each.psa_g for each in spectra], axis=0)
    exact = Spectrum(median_spectrum.periods_s, psa, median_spectrum.pga_g, damping=damping)
    for rule in ("random-vibration", "kumari-gupta"):
        expected = peak_floor_acceleration(building, exact, rule)
        assert_allclose(
            peak_floor_acceleration(building, median_spectrum, rule), expected, rtol=0.08
        )


@pytest.mark.filterwarnings("ignore:The spectrum has no ordinate")
def test_asce_7():
    building, spectrum = regular_building(2, 0.8), Spectrum([1], [1], 0.3)
    assert_allclose(peak_floor_acceleration(building, spectrum, "asce-7-16"), [0.6, 0.9])
    expected = [0.3 * (1 + 1.25 / 2 + 0.75 / 1024), 0.3 * 3]
    assert_allclose(peak_floor_acceleration(building, spectrum, "asce-7-22"), expected)


def test_moschen_warns_below_six_storeys(median_spectrum, recwarn):
    peak_floor_acceleration(example_building("L6"), median_spectrum, "moschen")
    assert not recwarn
    with pytest.warns(UserWarning, match="6 storeys and more"):
        peak_floor_acceleration(example_building("BD3"), median_spectrum, "moschen")


@pytest.mark.parametrize("period_s", [0.001, 0.02, 0.049, 0.051, 0.3])
def test_one_storey_gives_the_spectrum_back(period_s):
    spectrum = is_1893_spectrum("IV")
    peak = peak_floor_acceleration(regular_building(1, period_s), spectrum)
    assert_allclose(peak, spectrum.psa_at([period_s]), rtol=0.01)


@pytest.mark.parametrize("rule", FLOOR_RULES)
def test_many_spectra_at_once_and_scaling(median_spectrum, rule):
    building, periods = example_building("U8"), median_spectrum.periods_s
    tilted = Spectrum(periods, median_spectrum.psa_g * (periods / 0.01) ** 0.1, 0.4)
    scales = np.tile([1, 1e-9, 7, 0], 40)
    psa = np.vstack([np.outer(scales, each.psa_g) for each in (median_spectrum, tilted)])
    pga = np.concatenate([scales * each.pga_g for each in (median_spectrum, tilted)])
    alone = [peak_floor_acceleration(building, each, rule) for each in (median_spectrum, tilted)]
    together = peak_floor_acceleration(building, Spectrum(periods, psa, pga), rule)
    assert_allclose(together, np.vstack([np.outer(scales, each) for each in alone]), rtol=1e-9)


@pytest.mark.parametrize("rule", FLOOR_RULES)
@pytest.mark.parametrize(("storeys", "period_s"), [(1, 0.01), (1, 0.3), (100, 9.0)])
def test_one_storey_and_a_hundred(median_spectrum, rule, storeys, period_s):
    peaks = peak_floor_acceleration(regular_building(storeys, period_s), median_spectrum, rule)
    assert peaks.shape == (storeys,)
    assert np.all((peaks >= 0) & (peaks < 2))


@pytest.mark.parametrize("rule", FLOOR_RULES)
@pytest.mark.parametrize("direction", ["x", "y"])
def test_repeated_frequencies_give_the_plane_building(median_spectrum, rule, direction):
    symmetric = TorsionalBuilding(
        [1e5] * 6,
        radii_of_gyration_m=5,
        stiffnesses_x_n_m=1e8,
        stiffnesses_y_n_m=1e8,
        torsional_stiffnesses_n_m_rad=25e8,
    )
    expected = peak_floor_acceleration(ShearBuilding([1e5] * 6, 1e8), median_spectrum, rule)
    peaks = peak_floor_acceleration(symmetric, median_spectrum, rule, direction=direction)
    assert_allclose(peaks, expected)


@pytest.mark.parametrize("rule", FLOOR_RULES)
def test_a_spectrum_that_ends_too_soon(rule):
    with pytest.raises(InputError, match="ends at 1 s.*first period, 2.001 s"):
        peak_floor_acceleration(example_building("BD1"), Spectrum([0.1, 1], [1, 0.4], 0.4), rule)


def test_bad_input(median_spectrum, noise):
    building = example_building("U2")
    with pytest.raises(InputError, match='Did you mean "kumari-gupta"'):
        peak_floor_acceleration(building, median_spectrum, "kumari gupta")
    with pytest.raises(InputError, match=r"pass response_spectrum\(record\)"):
        peak_floor_acceleration(building, noise[0])
    with pytest.raises(InputError, match="Choose from: x"):
        peak_floor_acceleration(building, median_spectrum, "asce-7-16", direction="y")
