"""The sampled fields, against the stated correlation and against dense Cholesky sampling."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from riskgis.model.grid import Lattice
from riskgis.model.uncertainty.fields import embed, stratified, truncate


def draw(rows, columns, size_m, length_km, count, quick=False):
    field = embed(Lattice(0, 0, size_m, rows, columns), np.arange(rows * columns), length_km)
    field, random = replace(field, quick=quick), np.random.default_rng(7)
    return np.concatenate([field.pair(random) for _ in range(count // 2)]).reshape(
        count, rows, columns
    )


@pytest.mark.parametrize("length_km", [8.5, 40.7])
@pytest.mark.parametrize("quick", [False, True])
def test_variance_and_correlation_on_a_city_40_km_long(length_km, quick):
    fields = draw(41, 20, 1000, length_km, 4000, quick)
    assert stats.kstest(fields[:, 7, 3], "norm").pvalue > 0.001
    assert fields.mean() == pytest.approx(0, abs=0.03)
    assert fields.var(axis=0).mean() == pytest.approx(1, abs=0.03)
    for down, across in [(1, 0), (0, 2), (3, 4), (10, 0), (0, 19), (20, 10), (40, 0), (40, 19)]:
        found = (fields[:, down:, across:] * fields[:, : 41 - down, : 20 - across]).mean()
        assert found == pytest.approx(np.exp(-3 * np.hypot(down, across) / length_km), abs=0.04), (
            down,
            across,
        )
    assert (fields[::2] * fields[1::2]).mean() == pytest.approx(0, abs=0.03)  # the two of a pair


@pytest.mark.parametrize("shape", [(1, 1), (1, 50), (5, 4), (200, 3), (90, 60)])
@pytest.mark.parametrize("length_km", [0, 0.3, 8.5, 40.7, 300, 1000, 5000])
def test_the_embedding_s_own_covariance_is_the_stated_one(shape, length_km):
    field = embed(Lattice(0, 0, 400, *shape), np.arange(1), length_km)
    assert max(field.amplitudes.shape) <= 5 * max(shape)  # however long the correlation
    found = np.fft.fft2(field.amplitudes.astype(float) ** 2).real[: shape[0], : shape[1]]
    distance_km = 0.4 * np.hypot(*np.ogrid[: shape[0], : shape[1]])
    assert found == pytest.approx(np.exp(-3 * distance_km / max(length_km, 1e-9)), abs=0.005)


@pytest.mark.parametrize("length_km", [8.5, 40.7])
def test_a_small_grid_agrees_with_dense_cholesky_sampling(length_km):
    ours = draw(5, 4, 1500, length_km, 10_000).reshape(10_000, 20)
    places = 1.5 * np.indices((5, 4)).reshape(2, 20).T
    covariance = np.exp(-3 * np.linalg.norm(places[:, None] - places, axis=-1) / length_km)
    dense = (
        np.random.default_rng(8).standard_normal((10_000, 20)) @ np.linalg.cholesky(covariance).T
    )
    assert np.cov(ours.T) == pytest.approx(np.cov(dense.T), abs=0.07)
    for statistic in (lambda z: np.exp(z).sum(axis=1), lambda z: z.max(axis=1)):
        assert stats.ks_2samp(statistic(ours), statistic(dense)).pvalue > 0.01


def test_both_terms_are_normals_truncated_at_3_sigma():
    random, truncated = np.random.default_rng(1), stats.truncnorm(-3, 3)
    normal = np.append(random.standard_normal(200_000), [-9, 9]).astype(np.float32)
    for values in (truncate(normal, 3.0), stratified(2000, 3.0, random)):
        assert np.abs(values).max() <= 3
        assert values.var() == pytest.approx(truncated.var(), abs=0.01)
        assert stats.kstest(values, truncated.cdf).pvalue > 0.01
