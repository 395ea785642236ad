import numpy as np
import pytest
from numpy.testing import assert_allclose

from structural import (
    InputError,
    Record,
    Spectrum,
    critical_spectrum,
    is_1893_spectrum,
    principal_components,
    response_spectrum,
)
from structural.records import G_M_S2, turned


@pytest.mark.parametrize("name", ["ELC_S00E", "TAF021"])
def test_record_measures_match_the_reference(reference, real, name):
    record, expected = real(name), reference[name]
    assert_allclose(record.pga_g, expected["pga_g"], rtol=1e-4)
    assert_allclose(record.significant_duration_s, expected["ts_s"], rtol=1e-4)
    assert_allclose(record.mean_period_s, expected["tc_fourier_s"], rtol=1e-4)
    assert_allclose(response_spectrum(record, expected["T_s"]).psa_g, expected["psa_g"], rtol=1e-4)


def test_far_field_median_spectrum(reference, far_field, median_spectrum):
    spectra = [response_spectrum(each, median_spectrum.periods_s) for each in far_field]
    assert_allclose(np.median([s.psa_g for s in spectra], axis=0), median_spectrum.psa_g, rtol=1e-4)
    assert_allclose(np.median([s.pga_g for s in spectra]), median_spectrum.pga_g, rtol=1e-4)


def test_mean_period_of_a_spectrum(reference, median_spectrum):
    expected = reference["p695_farfield_median"]["tc_psv_s"]
    assert_allclose(median_spectrum.mean_period_s, expected, rtol=0.01)


def test_a_sudden_push_on_an_undamped_oscillator():
    spectrum = response_spectrum(Record(np.full(401, 0.3), 0.005), [0, 1], damping=0)
    assert_allclose(spectrum.psa_g, [0.3, 0.6])
    assert_allclose(spectrum.sd_m, [0, 0.6 * G_M_S2 / (2 * np.pi) ** 2])
    assert_allclose(spectrum.sv_m_s, [0, 0.3 * G_M_S2 / (2 * np.pi)])
    assert_allclose(spectrum.psv_m_s, 2 * spectrum.sv_m_s)
    assert_allclose(spectrum.relative_acceleration_g, [0, 0.3])


def test_a_sine_wave():
    record = Record(0.2 * np.sin(2 * np.pi * 2 * np.arange(2000) * 0.01), 0.01)
    frequencies, amplitudes = record.fourier_spectrum()
    assert_allclose([frequencies[amplitudes.argmax()], amplitudes.max()], [2, 0.2 * 20 / 2])
    assert_allclose(record.mean_period_s, 0.5)
    assert_allclose(record.significant_duration_s, 18, atol=0.1)
    assert_allclose(response_spectrum(record, [0.5]).psa_g, 0.2 / (2 * 0.05), rtol=0.005)


def test_el_centro_principal_components_match_sadhu_table_2(real):
    major, minor, angle_deg = principal_components(real("ELC_S00E"), real("ELC_S90W"))
    assert_allclose(angle_deg, -21.6, atol=0.2)
    assert_allclose([major.pga_g, minor.pga_g], [0.35, 0.19], atol=0.005)


def test_the_critical_spectrum_is_the_largest_over_directions(noise):
    first, second = (each.acceleration_g for each in noise[:2])
    along = [Record(turned(first, second, angle)[0], 0.01) for angle in range(0, 180, 2)]
    swept = np.max([response_spectrum(each, [0, 0.2, 1]).psa_g for each in along], axis=0)
    assert_allclose(critical_spectrum(*noise[:2], [0, 0.2, 1]).psa_g, swept, rtol=2e-4)


def test_interpolation():
    spectrum = Spectrum([1, 0.1], [[0.2, 0.8], [0.0, 0.0]], [0.2, 0.0])
    periods = [0, 0.005, 0.01, 10**-1.5, 0.1, 10**-0.5, 1]
    assert_allclose(spectrum.psa_at(periods), [[0.2, 0.2, 0.2, 0.4, 0.8, 0.4, 0.2], [0] * 7])
    assert_allclose(spectrum.psa_at([2, 4, 8], extend=True)[0], [0.1, 0.05, 0.0125])
    own = Spectrum([0.01, 1], [0.33, 0.1], 0.3)
    assert_allclose(own.psa_at([0.009, 0.01]), [0.3, 0.33])


@pytest.mark.parametrize(
    ("soil", "corner", "fall"), [("rock", 0.4, 1), ("medium", 0.55, 1.36), ("soft", 0.67, 1.67)]
)
def test_is_1893(soil, corner, fall):
    shape = [1, 1.555, 2.5, 2.5, fall / 0.7, fall / 4]
    periods = [0, 0.037, 0.1, corner, 0.7, 4]
    assert_allclose(is_1893_spectrum("V", soil).psa_at(periods), 0.18 * np.array(shape), rtol=1e-3)
    assert_allclose(is_1893_spectrum(soil=soil, pga_g=1).psa_at(periods), shape, rtol=1e-3)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Record([0, np.inf], 0.01), "acceleration_g is inf at sample 2"),
        (lambda: Record([0, 1], 0), "dt_s is 0"),
        (lambda: Record([[0, 1], [1, 0]], 0.01), "one component"),
        (lambda: Record([0, 0, 0], 0.01).mean_period_s, "right channel"),
        (lambda: critical_spectrum(Record([0, 1], 0.01), Record([0, 1], 0.02)), "0.01 and 0.02 s"),
        (lambda: response_spectrum([0, 1]), "A Record is needed, not a list"),
        (lambda: Spectrum([0.1, 1], [1, 2, 3], 1), r"shape \(3,\) for 2 periods"),
        (lambda: Spectrum([0.1, 1], [1, -2], 1), "psa_g is -2 at item 2"),
        (lambda: Spectrum([0.1, 1], [1, 0], 1), "psa_g is 0 at item 2.*leave out"),
        (lambda: Spectrum([1, 1], [1, 2], 1), "1 s twice"),
        (lambda: Spectrum([0, 1], [0.5, 2], 1), "equal to pga_g"),
        (lambda: Spectrum([0.1, 1], [1, 2], 0), "pga_g is 0"),
        (lambda: Spectrum([0.1, 1], [1, 2], [1, 1]), "one for each row"),
        (lambda: Spectrum([0.1, 1], [1, 2], 1).psa_at([2]), "ends at 1 s, and does not reach 2 s"),
        (lambda: is_1893_spectrum("VI"), "II, III, IV, V"),
        (lambda: is_1893_spectrum("V", pga_g=0.3), "not both"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(InputError, match=message):
        make()
