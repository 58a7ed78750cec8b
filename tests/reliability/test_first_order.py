import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import optimize, stats

from calc import (
    ConvergenceError,
    Gumbel,
    LogNormal,
    Normal,
    Problem,
    ReliabilityWarning,
    Uniform,
    Weibull,
    form,
)

U = Normal(mean=0, std=1)


def margin(R, S):
    return R - S


terms = st.tuples(st.floats(0.1, 5) | st.floats(-5, -0.1), st.floats(-10, 10), st.floats(0.1, 5))


@given(st.lists(terms, min_size=1, max_size=8), st.floats(-9, 9), st.sampled_from([1e-9, 1, 1e9]))
def test_linear_normal_problems_are_exact(lines, beta, scale):
    weights, means, stds = np.array(lines).T
    spread = np.linalg.norm(weights * stds)
    variables = {f"x{i}": Normal(mean=m, std=s) for i, (_, m, s) in enumerate(lines)}

    def linear(**x):
        total = sum(w * value for w, value in zip(weights, x.values(), strict=True))
        return scale * (total - weights @ means + beta * spread)

    result = form(Problem(linear, variables))
    assert result.beta == pytest.approx(beta, abs=1e-6)
    assert list(result.alpha.values()) == pytest.approx(-weights * stds / spread, abs=1e-6)


def test_every_result_of_a_normal_margin_has_its_closed_form():
    variables = {"R": Normal(nominal=8, bias=1.25, std=0.6), "S": Normal(mean=7, std=0.8)}
    result = form(Problem(margin, variables))
    assert (result.beta, result.pf) == pytest.approx((3, stats.norm.sf(3)))
    assert result.design_point == pytest.approx({"R": 8.92, "S": 8.92})
    assert result.alpha == pytest.approx({"R": -0.6, "S": 0.8})
    assert result.importance == pytest.approx({"R": 0.36, "S": 0.64})
    assert result.partial_factors == pytest.approx({"R": 8.92 / 8, "S": 8.92 / 7})
    assert result.mean_sensitivity == pytest.approx({"R": 1, "S": -1})
    assert result.std_sensitivity == pytest.approx({"R": -1.8, "S": -2.4})


@pytest.mark.parametrize("load", [Gumbel(mean=150, std=30), stats.gamma(25, scale=6)])
def test_sensitivities_agree_with_solving_again(load):
    problem = Problem(margin, {"R": Weibull(mean=300, std=30), "S": load}, {("R", "S"): 0.4})
    result, step = form(problem), np.array([-0.01, 0.01])
    for name, v in problem.space.variables.items():
        by_mean = form(problem.replace(**{name: v.with_moments(v.mean + step, v.std)})).beta
        by_std = form(problem.replace(**{name: v.with_moments(v.mean, v.std + step)})).beta
        assert result.mean_sensitivity[name] == pytest.approx(np.diff(by_mean)[0] / 0.02, rel=1e-4)
        assert result.std_sensitivity[name] == pytest.approx(np.diff(by_std)[0] / 0.02, rel=1e-4)


def test_an_unused_variable_has_no_importance_even_when_correlated():
    result = form(Problem(lambda x: 3 - x, {"x": U, "y": U}, {("x", "y"): 0.8}))
    assert result.beta == pytest.approx(3)
    assert result.importance == pytest.approx({"x": 1, "y": 0}, abs=1e-9)
    assert result.design_point == pytest.approx({"x": 3, "y": 2.4})


@pytest.mark.parametrize(
    "surface",
    [
        lambda x: 3 + 4 * (x - 1) ** 2,  # plain Hasofer-Lind steps cycle here
        lambda x: 2 + (x - 0.7) ** 4 + 0.3 * x,
        lambda x: 4 + np.sin(2 * x),
    ],
)
def test_curved_surfaces_against_a_scalar_minimisation(surface):
    nearest = optimize.minimize_scalar(lambda x: np.hypot(x, surface(x)), bounds=(-1.5, 1.5))
    result = form(Problem(lambda x, y: surface(x) - y, {"x": U, "y": U}))
    assert result.beta == pytest.approx(nearest.fun, abs=1e-6)


def test_no_gradient_at_the_mean():
    assert form(Problem(lambda x, y: 3 - x * y, {"x": U, "y": U})).beta == pytest.approx(6**0.5)


@pytest.mark.parametrize(
    ("limit_state", "beta"),
    [(lambda x, y: 10 + x - 3 * abs(y), 10**0.5), (lambda x, y: 4 - y - x**2, 3.75**0.5)],
)
def test_a_variable_that_acts_alike_on_both_sides_is_not_overlooked(limit_state, beta):
    assert form(Problem(limit_state, {"x": U, "y": U})).beta == pytest.approx(beta)


def test_a_far_tail():
    problem = Problem(lambda S: 60 - S, {"S": stats.expon()})
    assert form(problem).pf == pytest.approx(np.exp(-60), rel=1e-5, abs=0)


def test_a_batch_equals_its_rows_solved_alone():
    def problem(mean, k, rho):
        variables = {"R": LogNormal(mean=mean, cov=0.1), "S": Gumbel(mean=100, cov=0.3), "k": k}
        return Problem(lambda R, S, k: R - k * S, variables, {("R", "S"): rho})

    means, ks, rhos = np.array([[80.0], [200], [600]]), np.array([1, 1.5]), np.array([0.3, -0.4])
    batch = form(problem(means, ks, rhos))
    for i, j in np.ndindex(3, 2):
        alone = form(problem(means[i, 0], ks[j], rhos[j]))
        assert batch.beta[i, j] == pytest.approx(alone.beta)
        for field in ("design_point", "importance", "std_sensitivity"):
            assert getattr(batch, field)["S"][i, j] == pytest.approx(getattr(alone, field)["S"])


@pytest.mark.parametrize(
    "never",
    [
        lambda x: 1 + x**2,
        lambda x: np.exp(-x),
        lambda x: (x - 3) ** 2,
        lambda x: np.sign(3 - x),
        lambda x: 1.0,
    ],
)
def test_a_search_without_an_answer_raises(never):
    with pytest.raises(ConvergenceError):
        form(Problem(never, {"x": U}))


def test_running_out_of_iterations_raises():
    problem = Problem(margin, {"R": LogNormal(mean=300, std=30), "S": Gumbel(mean=150, cov=0.2)})
    with pytest.raises(ConvergenceError):
        form(problem, max_iterations=2)


def test_a_batch_marks_only_its_failed_rows():
    problem = Problem(margin, {"R": [0.9, 2.0, 0.2], "S": Uniform(lower=0, upper=1)})
    with pytest.warns(ReliabilityWarning, match="1 of 3 rows, first at index 1"):
        result = form(problem)
    assert result.converged.tolist() == [True, False, True]
    assert result.pf == pytest.approx([0.1, np.nan, 0.8], nan_ok=True)
    for values in (result.design_point, result.alpha, result.mean_sensitivity):
        assert np.isnan(values["S"]).tolist() == [False, True, False]
