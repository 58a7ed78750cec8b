import math

import numpy as np
import pytest
from scipy import stats

from calc import Frechet, Gumbel, InputError, LogNormal, Normal, Problem, Uniform, form, monte_carlo

RS = {"R": Normal(mean=10, std=1), "S": Normal(mean=5, std=2)}
ABC = {name: Normal(mean=1, std=1) for name in "abc"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((lambda R, Ss: R - Ss, RS), "unknown variable 'Ss'; did you mean 'S'"),
        ((lambda R, s=1: R - s, RS), "did you mean 'S'"),
        ((lambda R, S: np.sqrt(S - R), RS), "NaN.*at the means: R = 10, S = 5"),
        ((lambda R, S: math.log(S - R), RS), "NaN.*at the means"),
        ((lambda R, k: np.log(R - k), {**RS, "k": [1, 11]}), "means at index 1"),
        ((lambda R, S: R > S, RS), "True or False"),
        ((lambda R, S: None, RS), "returns None"),
        ((lambda R, S: R - np.array([1, 2, 3]) * S, RS), "declare the array"),
        ((lambda R, S: R - S, {**RS, "R": (300, 30)}), "R: write Normal"),
        ((lambda R: R, {"R": 3}), "at least one random"),
        ((lambda R: R, {"R": "normal"}), "R, if it is not"),
        ((lambda R: R, {"R": stats.poisson(3)}), "R: poisson is discrete"),
        ((lambda R: R, {"R": stats.norm(1, -1)}), "R: .*invalid"),
        ((lambda R: R, {"R": Normal(mean=[1, 2], std=1), "k": [1, 2, 3]}), "k has shape"),
        ((lambda R: R, RS, {("R", "s"): 0.5}), "did you mean 'S'"),
        ((lambda R: R, RS, {("R", "S"): 1.2}), "R and S must lie"),
        ((lambda R: R, RS, [("R", "S", 0.2), ("S", "R", 0.2)]), "twice"),
        ((lambda R: R, RS, [[1, 0.2], [0.3, 1]]), "symmetric"),
        (
            (lambda a: a, ABC, [("a", "b", 0.9), ("b", "c", 0.9), ("a", "c", -0.9)]),
            "not positive definite.*a, b, c",
        ),
    ],
)
def test_bad_problems(arguments, message):
    with pytest.raises(InputError, match=message):
        Problem(*arguments)


def test_replace_suggests_a_name():
    with pytest.raises(InputError, match="did you mean 'R'"):
        Problem(lambda R, S: R - S, RS).replace(r=3)


def test_a_fixed_variable_loses_its_correlation_and_an_integer_stays_one():
    problem = Problem(
        lambda R, S, n: R - sum(S for _ in range(n)), {**RS, "n": 2}, {("R", "S"): 0.5}
    )
    assert form(problem.replace(S=3.5)).beta == pytest.approx(3)


def test_a_fault_in_the_limit_state_is_not_hidden():
    with pytest.raises(ValueError, match="could not convert"):
        Problem(lambda R, S: float("x"), RS)


@pytest.mark.parametrize(
    "scalar",
    [
        lambda R, S: math.fsum([R, -S if S > 0 else 0]),
        lambda R, S: R - np.max([S, 0 * S]),
        lambda R, S: R - (0 if np.any(S < 0) else S),
        lambda R, S: np.sum([R, -np.maximum(S, 0)]),
    ],
)
def test_limit_states_for_single_numbers_give_the_vectorised_answer(scalar):
    expected = monte_carlo(Problem(lambda R, S: R - np.maximum(S, 0), RS), 3000).pf
    assert monte_carlo(Problem(scalar, RS), 3000).pf == expected
    assert form(Problem(scalar, RS)).beta == pytest.approx(5 / np.sqrt(5))


@pytest.mark.parametrize("rho", [-0.6, 0.3, 0.9])
def test_nataf_matches_the_closed_form_for_lognormals(rho):
    variables = {"R": LogNormal(mean=300, cov=0.3), "S": LogNormal(mean=100, cov=0.5)}
    variances = np.log1p([0.3**2, 0.5**2])
    margin = np.log(3) - (variances[0] - variances[1]) / 2
    beta = margin / np.sqrt(variances.sum() - 2 * np.log1p(rho * 0.3 * 0.5))
    for correlations in ({("R", "S"): rho}, [["S", "R", rho]], np.array([[1, rho], [rho, 1]])):
        assert form(Problem(lambda R, S: R - S, variables, correlations)).beta == pytest.approx(
            beta
        )


def test_samples_have_the_stated_correlations():
    variables = {"a": Gumbel(mean=5, std=2), "b": Uniform(lower=0, upper=1), "c": stats.gamma(2)}
    space = Problem(lambda a: a, variables, [("a", "b", 0.7), ("b", "c", -0.5)]).space
    u = np.random.default_rng(0).standard_normal((3, 100_000, 1))
    found = np.corrcoef(np.array(space.physical(u, np.array([0])))[..., 0])
    assert found[np.triu_indices(3, 1)] == pytest.approx([0.7, 0, -0.5], abs=0.012)


def test_correlations_that_the_distributions_cannot_have():
    skewed = {"R": LogNormal(mean=1, cov=1), "S": LogNormal(mean=1, cov=1)}
    with pytest.raises(InputError, match=r"between -0\.500 and 1\.000"):  # (1/2 − 1) / (2 − 1)
        Problem(lambda R, S: R - S, skewed, {("R", "S"): -0.8})
    with pytest.raises(InputError, match="S has too heavy a tail"):
        Problem(lambda R: R, {**skewed, "S": Frechet(mean=1, cov=9)}, {("R", "S"): 0.1})
