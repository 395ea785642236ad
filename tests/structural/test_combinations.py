import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import block_diag

from structural import (
    Building,
    InputError,
    PeakFactorRule,
    Spectrum,
    TorsionalBuilding,
    example_building,
    peak_drift_ratio,
    peak_multicomponent_response,
    peak_response,
    principal_components,
    response_spectrum,
    tables,
    time_history,
)
from structural.buildings import RESPONSES
from structural.examples import regular_building
from structural.records import G_M_S2
from structural.rules import DIRECTION_RULES, MODAL_RULES
from structural.rules.correlation import cqc_correlation, partial_fractions
from structural.rules.ordinates import modal_sv_m_s

EVERY_MODAL_RULE = [*MODAL_RULES, PeakFactorRule("modelled"), PeakFactorRule("record")]


@pytest.fixture(scope="module")
def spectra(noise):
    return [response_spectrum(each, [1]) for each in noise]


def test_coefficients_match_the_reference(reference):
    for case in reference["coefficients"]:
        modes = np.array([1, case["r"]]), np.array([case["zj"], case["zk"]])
        found = [matrix[0, 1] for matrix in (*partial_fractions(*modes), cqc_correlation(*modes))]
        assert_allclose(
            found, [case[key] for key in ("C_disp", "C_acc", "D", "rho_cqc")], rtol=1e-6
        )


@pytest.mark.parametrize(
    ("key", "rule"),
    [
        ("srss", "srss"),
        ("cqc", "cqc"),
        ("gg_unity_true_sv", "ghumadwar-gupta"),
        ("gg_actual_q2_4", PeakFactorRule("record")),
        ("gg_actual_q2_4_normalised", PeakFactorRule("record", normalise=True)),
        ("gg_unity_true_sv", PeakFactorRule("record", fallback=True)),  # 44% apart
    ],
)
def test_modal_rules_match_the_reference(reference, real, key, rule):
    spectrum = response_spectrum(real("ELC_S00E"), [1])
    roof = peak_response(example_building("BD4"), spectrum, rule=rule)[-1]
    assert_allclose(1000 * roof, reference["BD4_roof_x_mm_ELC_S00E"][key], rtol=1e-4)


@pytest.mark.parametrize(
    ("key", "options"),
    [
        ("critical_spectrum_srss", {"rule": "critical-spectrum"}),
        ("cqc3_30deg", {"angle_deg": 30}),
        ("cqc3_max", {}),
        ("sadhu_30deg_s1", {"rule": "sadhu-gupta", "angle_deg": 30}),
        ("sadhu_30deg_s5", {"rule": "sadhu-gupta", "angle_deg": 30, "order": 5}),
    ],
)
def test_direction_rules_match_the_reference(reference, el_centro_pair, key, options):
    expected = reference["BD4_roof_x_mm_ELC_pair_as_recorded"]
    pair = [response_spectrum(each, [1]) for each in el_centro_pair]
    peak, angle_deg = peak_multicomponent_response(example_building("BD4"), *pair, **options)
    assert_allclose(1000 * peak[-1], expected[key], rtol=1e-4)
    if key == "cqc3_max":
        assert_allclose(angle_deg[-1], expected["cqc3_angle_deg"], rtol=1e-4)


def test_sadhu_table_5_for_el_centro(el_centro_pair):
    """The error in base shear, averaged over angles and the 20 largest peaks."""
    records = principal_components(*el_centro_pair)[:2]
    pair = [response_spectrum(each, [1]) for each in records]
    orders = np.append(1, 0.4 * np.exp(-0.25 * np.arange(2, 21)) + 0.67)
    for case, printed in enumerate([-6.7, -7.23, -18.4, -21.9, -13.1, -18.3, -11.6], start=1):
        building, errors = example_building(f"sadhu-{case}"), []
        for angle in range(0, 180, 10):
            history = time_history(building, *records, angle_deg=angle)
            largest = peak_multicomponent_response(
                building, *pair, "storey_shear_n", "sadhu-gupta", angle_deg=angle
            ).peak[0]
            errors.append(1 - largest * orders / history.ordered_peaks("storey_shear_n", 20)[0])
        assert 100 * np.mean(errors) == pytest.approx(printed, abs=6)


def test_modelled_factors_match_an_independent_program():
    displacement = [1.015, 1.055, 1.076, 1.003, 0.853, 0.711, 0.560, 0.468]
    velocity = [1.747, 1.466, 1.167, 0.971, 0.841, 0.737, 0.608, 0.567]
    assert_allclose(tables.column("peak_factors", "displacement"), displacement, rtol=0.01)
    assert_allclose(tables.column("peak_factors", "velocity"), velocity, rtol=0.04)


def test_modelled_factors_fall_back_beyond_15_percent(median_spectrum):
    def shear(*factors, **options):
        rule = PeakFactorRule(*factors, **options)
        return peak_response(example_building("BD1"), median_spectrum, "storey_shear_n", rule)

    unity, free = shear(), shear("modelled", q=1.6, fallback=False)
    far = np.abs(free / unity - 1) > 0.15
    assert 0 < far.sum() < len(far)
    assert_allclose(shear("modelled", q=1.6), np.where(far, unity, free))
    assert_allclose(shear("modelled"), shear("modelled", q=1.8))


def test_sv_from_sadhu_eq_22():
    for mean_period_s, in_g in [(0.3, 0.4), (0.1, 0.5)]:
        spectrum = Spectrum([0.2], [0.5], 0.3, mean_period_s=mean_period_s)
        sv = modal_sv_m_s(regular_building(1, 0.2), spectrum)
        assert_allclose(sv, in_g * G_M_S2 * 0.2 / (2 * np.pi))


@pytest.mark.parametrize("rule", EVERY_MODAL_RULE, ids=str)
def test_one_storey_is_exact(spectra, noise, rule):
    building = regular_building(1, 0.4)
    for response in RESPONSES:
        exact = time_history(building, noise[0]).peak(response)
        tolerance = 0.1 if rule == "random-vibration" else 1e-9  # it smooths a jagged spectrum
        assert_allclose(peak_response(building, spectra[0], response, rule), exact, rtol=tolerance)


def test_the_sum_is_never_passed(spectra, noise):
    building = example_building("BD5")
    for response in RESPONSES:
        exact = time_history(building, noise[0]).peak(response)
        assert np.all(exact <= peak_response(building, spectra[0], response, "sum"))


def test_drift_combines_modal_drifts_and_not_peak_displacements(median_spectrum):
    """Two equal storeys have shapes (1, p) and (1, 1 - p), with p the golden ratio."""
    p, periods = (1 + np.sqrt(5)) / 2, example_building("U2").periods_s
    sd = median_spectrum.psa_at(periods) * G_M_S2 * (periods / (2 * np.pi)) ** 2
    first, second = (
        (1 + s) / (1 + s**2) * (s - 1) * d for s, d in zip((p, 1 - p), sd, strict=True)
    )
    expected = np.sqrt(first**2 + second**2 + 2 * 0.008855 * first * second) / 3
    assert_allclose(
        peak_drift_ratio(example_building("U2"), median_spectrum)[1], expected, rtol=1e-5
    )


def symmetric(storeys):
    return TorsionalBuilding(
        [1e5] * storeys,
        radii_of_gyration_m=5,
        stiffnesses_x_n_m=3e8,
        stiffnesses_y_n_m=3e8,
        torsional_stiffnesses_n_m_rad=75e8,
    )


@pytest.mark.parametrize("storeys", [1, 100])
def test_repeated_frequencies_give_the_plane_building(spectra, storeys):
    building = symmetric(storeys)
    plane = regular_building(storeys, building.periods_s[0])
    for rule in EVERY_MODAL_RULE:
        expected = peak_response(plane, spectra[0], rule=rule)
        assert_allclose(peak_response(building, spectra[0], rule=rule), expected, rtol=1e-6)
        twist = peak_response(building, spectra[0], rule=rule, direction="theta")
        assert_allclose(twist, 0, atol=1e-9)
    for rule in DIRECTION_RULES:
        peak, angle = peak_multicomponent_response(building, *spectra[:2], rule=rule)
        assert np.all(peak > 0)
        assert np.all(np.isfinite(angle))
        assert_allclose(peak, peak_multicomponent_response(plane, *spectra[:2], rule=rule).peak)


def test_percentage_rules_and_the_vertical_component(spectra):
    kote = example_building("kote")
    upward = regular_building(3, 0.3)
    stiffness = block_diag(kote.stiffness_matrix, upward.stiffness_matrix)
    stiffness[2, 11] = stiffness[11, 2] = 1e7
    mass = block_diag(kote.mass_matrix, upward.mass_matrix)
    building = Building(mass, stiffness, directions=[*kote.directions, *"zzz"])

    def alone(rule):
        pairs = zip(spectra, "xyz", strict=True)
        return np.sort([peak_response(building, s, rule=rule, ground=g) for s, g in pairs], axis=0)

    for rule, expected in {
        "100+30": [0.3, 0.3, 1] @ alone("cqc"),
        "100+40": [0.4, 0.4, 1] @ alone("cqc"),
        "sum": alone("cqc").sum(axis=0),
        "srss": np.linalg.norm(alone("cqc"), axis=0),
        "cqc3": np.linalg.norm(alone("cqc"), axis=0),
        "sadhu-gupta": np.linalg.norm(alone("ghumadwar-gupta"), axis=0),
    }.items():
        found = peak_multicomponent_response(
            building, *spectra[:2], rule=rule, vertical=spectra[2], angle_deg=0
        )
        assert_allclose(found.peak, expected)


@pytest.mark.parametrize("rule", ["cqc3", "sadhu-gupta"])
def test_the_critical_angle_is_the_largest_of_a_sweep(median_spectrum, rule):
    building, periods = example_building("BD4"), median_spectrum.periods_s
    cells = Spectrum(periods, np.outer([1, 2], median_spectrum.psa_g), [0.37, 0.74])
    minor = Spectrum(periods, median_spectrum.psa_g / 2, 0.18)

    def at(angle):
        return peak_multicomponent_response(building, cells, minor, rule=rule, angle_deg=angle)

    swept = np.array([at(angle).peak for angle in range(0, 180, 2)])
    assert_allclose(at(None).peak, swept.max(axis=0), rtol=2e-4)
    assert_allclose(at(None).angle_deg, 2 * swept.argmax(axis=0), atol=1)


def test_bad_input(median_spectrum):
    building, pair = example_building("BD4"), [median_spectrum] * 2
    for call, message in [
        (lambda: PeakFactorRule("modeled"), 'Did you mean "modelled"'),
        (lambda: peak_response(building, pair[0], "srss"), "Write rule="),
        (lambda: PeakFactorRule(q=2), "q does nothing"),
        (lambda: PeakFactorRule("record", q=0), "from 1 to 5"),
        (lambda: peak_response(building, pair[0], rule=PeakFactorRule("record")), "need response_"),
        (lambda: peak_response(building, pair[0], "floor_acceleration_g"), "peak_floor_accel"),
        (lambda: peak_response(building, pair[0], ground="z"), "Choose from: x, y"),
        (lambda: peak_multicomponent_response(building, *pair, order=2), 'for the rule "sadhu'),
        (
            lambda: peak_multicomponent_response(building, *pair, rule="sadhu-gupta", order=0),
            "is 0",
        ),
        (lambda: peak_multicomponent_response(building, *pair, rule="critical-spectrum"), "twice"),
        (lambda: peak_multicomponent_response(building, *pair, vertical=pair[0]), "vertically"),
    ]:
        with pytest.raises(InputError, match=message):
            call()
