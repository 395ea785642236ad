import csv

import numpy as np
import pytest
from helpers import ROOT
from numpy.testing import assert_allclose, assert_array_equal

from structural import InputError, example_building, peak_floor_acceleration
from structural.examples import regular_building
from structural.yielding import yielding_floor_acceleration


def test_bias_against_opensees_is_within_20_percent(median_spectrum):
    lines = (ROOT / "tests/reference/structural_yielding.csv").read_text().splitlines()
    biases = {}
    for pattern, ratio, name, *truth in csv.reader(x for x in lines if not x.startswith("#")):
        building = example_building(name)
        elastic = peak_floor_acceleration(building, median_spectrum)
        psa = median_spectrum.psa_at(building.periods_s[0])
        estimate = yielding_floor_acceleration(building, elastic, psa, psa / float(ratio))
        biases.setdefault((pattern, ratio), []).append(
            np.mean(estimate / np.array(truth, float)) - 1
        )
    assert len(biases) == 6
    assert all(abs(np.mean(each)) < 0.2 for each in biases.values())


@pytest.mark.parametrize("storeys", [1, 4, 15])
def test_elastic_to_its_strength_then_continuous_and_never_falling(storeys):
    building, scales = regular_building(storeys, 0.5), np.geomspace(0.1, 100, 3001)
    for shape in np.random.default_rng(1).uniform(0.05, 4, (10, storeys)):
        elastic = np.outer(scales, shape)
        found = yielding_floor_acceleration(building, elastic, scales, 1.0)
        assert_array_equal(found[scales <= 1], elastic[scales <= 1])
        assert np.all(found <= elastic * (1 + 1e-12))
        growth = np.diff(np.log(found), axis=0) / np.log(scales[1] / scales[0])
        assert np.all((growth >= 0) & (growth <= 1 + 1e-9))


def test_one_storey_follows_a_bilinear_spring():
    found = yielding_floor_acceleration(regular_building(1, 0.5), [[0.0], [0.9]], [0, 0.9], 0.3)
    assert_allclose(found, [[0], [0.3 + 0.05 * 0.6]])


def test_bad_input():
    building = example_building("U2")
    with pytest.raises(InputError, match="strength_g is 0"):
        yielding_floor_acceleration(building, [1, 2], 1, 0)
    with pytest.raises(InputError, match="Give 2 floor accelerations"):
        yielding_floor_acceleration(building, [1, 2, 3], 1, 0.3)
