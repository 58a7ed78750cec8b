import numpy as np
import pytest
from scipy import stats

from calc import (
    InputError,
    Normal,
    model_error,
    moments_from_range,
    point_estimates,
    taylor_moments,
)

XY = {"x": Normal(mean=10, std=2), "y": Normal(mean=5, std=1)}


@pytest.mark.parametrize("method", [taylor_moments, point_estimates])
def test_a_linear_function_is_exact(method):
    found = method(lambda x, y: 3 * x - 2 * y, XY, {("x", "y"): np.array([0, 0.5])})
    assert found.mean == pytest.approx([20, 20])
    assert found.std**2 == pytest.approx([40, 40 - 12])


@pytest.mark.parametrize("method", [taylor_moments, point_estimates])
def test_the_mean_of_a_quadratic_is_exact(method):
    found = method(lambda x, y: x * y + x**2, XY, {("x", "y"): 0.5})
    assert found.mean == pytest.approx(50 + 0.5 * 2 + 104)


def test_only_point_estimates_keep_the_last_term_of_a_product():
    assert point_estimates(lambda x, y: x * y, XY).cov ** 2 == pytest.approx(0.08 + 0.04**2)
    assert taylor_moments(lambda x, y: x * y, XY).cov ** 2 == pytest.approx(0.08)


@pytest.mark.parametrize(
    ("shape", "peer"),
    [
        ("uniform", stats.uniform(2, 6)),
        ("triangular", stats.triang(0.5, 2, 6)),
        ("lower triangular", stats.triang(0, 2, 6)),
        ("upper triangular", stats.triang(1, 2, 6)),
    ],
)
def test_ranges_agree_with_scipy(shape, peer):
    found = moments_from_range(2, 8, shape)
    assert (found.mean, found.std) == pytest.approx((peer.mean(), peer.std()))


def test_the_chi_square_bound_covers_the_true_deviation_as_often_as_it_says():
    samples = np.random.default_rng(0).normal(1, 0.1, (2000, 7))
    covered = np.mean([model_error(sample).std > 0.1 for sample in samples])
    assert covered == pytest.approx(0.95, abs=0.02)


def test_test_scatter_is_taken_out_in_quadrature():
    found = model_error([0.87, 1, 1.13], confidence=None, test_cov=0.03, specimen_cov=0.04)
    assert (found.mean, found.cov) == pytest.approx((1, 0.12))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: taylor_moments(lambda x, y: np.maximum(x, 2 * y), XY), "corner at the means"),
        (lambda: model_error([1.0]), "two tests"),
        (lambda: model_error([1, 1.01], test_cov=0.5), "exceed"),
        (lambda: moments_from_range(2, 1), "above lower"),
        (lambda: moments_from_range(1, 2, "triangle"), "did you mean 'triangular'"),
        (lambda: point_estimates(lambda x, y: np.log(x - 9), XY), "not finite"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
