"""The methods that can be called by name, beyond FORM and crude sampling."""

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import integrate, stats

import calc
from calc import ConvergenceError, InputError, LogNormal, Normal, Problem, ReliabilityWarning
from calc.reliability.systems import both_exceed

U = Normal(mean=0, std=1)
XY, XYZ = dict.fromkeys("xy", U), dict.fromkeys("xyz", U)
tail = stats.norm.sf


def test_sorm_on_a_rotated_paraboloid():
    def surface(x, y, z, k):
        return 3 - z + k * (x + y) ** 2 / 4 - 0.1 * (x - y) ** 2 / 4

    result = calc.sorm(Problem(surface, {**XYZ, "k": [0.2, 0.5]}))
    kappa = np.array([[-0.1, 0.2], [-0.1, 0.5]])
    assert result.curvatures == pytest.approx(kappa, abs=1e-5)
    for pf, factor in [(result.pf_breitung, 3), (result.pf, stats.norm.pdf(3) / tail(3))]:
        assert pf == pytest.approx(tail(3) / np.sqrt(1 + factor * kappa).prod(axis=1), rel=1e-4)


def test_sorm_of_the_complement_and_of_one_variable():
    failing = calc.sorm(Problem(lambda x, y: 2.5 - y + 0.1 * x**2, XY))
    surviving = calc.sorm(Problem(lambda x, y: y - 2.5 - 0.1 * x**2, XY))
    x = np.linspace(-8, 8, 801)
    exact = integrate.simpson(stats.norm.pdf(x) * tail(2.5 + 0.1 * x**2), x=x)
    assert failing.pf == pytest.approx(exact, rel=0.01)
    assert failing.pf + surviving.pf == pytest.approx(1)
    assert calc.sorm(Problem(lambda x: 3 - x, {"x": U})).beta == pytest.approx(3)


@pytest.mark.parametrize(
    "surface",
    [
        lambda x, y: 9 - x**2 - y**2,
        lambda x, y: 3 - 0.15 * x**2 - y,
        lambda x, y: 3 + abs(x) - y,
        lambda x, y: 3 - np.minimum(x, y),
    ],
)
def test_sorm_refuses_a_corner_or_a_surface_that_wraps_the_origin(surface):
    with pytest.raises(ConvergenceError):
        calc.sorm(Problem(surface, XY))


def test_design_points_of_four_branches():
    def branches(x, y):
        return np.minimum(3 + (x - y) ** 2 / 10 - abs(x + y) / 2**0.5, 7 / 2**0.5 - abs(x - y))

    assert [p.beta for p in calc.design_points(Problem(branches, XY))] == pytest.approx(
        [3, 3, 3.5, 3.5]
    )
    with pytest.raises(ConvergenceError):
        calc.design_points(Problem(lambda x, y: 1 + x**2, XY))


def test_importance_sampling_covers_both_modes_and_stops_at_its_precision():
    problem = Problem(lambda x, y: 5 - abs(x), XY)
    rough, fine = (calc.importance_sampling(problem, precision=cov) for cov in (0.05, 0.01))
    assert fine.pf == pytest.approx(2 * tail(5), rel=0.04, abs=0)
    assert 0.008 < fine.cov <= 0.01 < rough.cov <= 0.05
    with pytest.warns(ReliabilityWarning, match="budget"):
        calc.importance_sampling(problem, budget=500)


def test_a_latin_hypercube_counts_one_variable_exactly():
    problem = Problem(lambda x, y: stats.norm.isf(0.01) - x, XY)
    assert calc.latin_hypercube(problem, 5000).pf == 0.01


def test_subset_simulation():
    problem = Problem(lambda x, y, z: 5 - (x + y + z) / 3**0.5, XYZ)
    estimate = calc.subset_simulation(problem)
    assert estimate.cov < 0.15
    assert estimate.pf == pytest.approx(tail(5), rel=3 * estimate.cov, abs=0)
    with pytest.raises(ConvergenceError):
        calc.subset_simulation(Problem(lambda x, y: 1.0, XY))


@given(st.floats(-2, 6), st.floats(-2, 6), st.floats(-0.3, 0.99))
def test_the_bivariate_tail_against_quadrature(a, b, rho):
    x = np.linspace(a, a + 12, 20_001)
    expected = integrate.simpson(stats.norm.pdf(x) * tail((b - rho * x) / np.sqrt(1 - rho**2)), x=x)
    assert both_exceed(*map(np.array, (a, b, rho))) == pytest.approx(expected, rel=1e-5, abs=1e-20)


def test_systems_of_independent_components_in_different_units():
    a, b = Problem(lambda x: 1e6 * (3 - x), {"x": U}), Problem(lambda y: (2.5 - y) / 1e3, {"y": U})
    c = Problem(lambda z: 4 - z, {"z": U})
    p, q, r = tail([3, 2.5, 4])
    assert calc.assess(calc.series(a, b)).pf == pytest.approx(p + q - p * q, rel=0.08)
    assert calc.assess(calc.parallel(a, b)).pf == pytest.approx(p * q, rel=0.08)
    assert calc.assess(calc.series(calc.parallel(a, b), c)).pf == pytest.approx(p * q + r, rel=0.08)
    assert calc.ditlevsen_bounds(a, b) == pytest.approx((p + q - p * q,) * 2)
    assert calc.ditlevsen_bounds(calc.series(a, b), c) == calc.ditlevsen_bounds(a, b, c)
    with pytest.raises(InputError, match="parallel system"):
        calc.ditlevsen_bounds(calc.parallel(a, b), c)


def test_ditlevsen_bounds_enclose_equally_correlated_components():
    names = "abcd"
    parts = [Problem(lambda s, n=n, **x: 3 - 0.8 * s - 0.6 * x[n], {"s": U, n: U}) for n in names]
    s = np.linspace(-8, 8, 4001)
    exact = integrate.simpson(stats.norm.pdf(s) * (1 - tail((0.8 * s - 3) / 0.6) ** 4), x=s)
    lower, upper = calc.ditlevsen_bounds(*parts)
    assert 0.9 * exact < lower < exact < upper < 1.1 * exact


def test_components_must_agree_on_a_shared_variable():
    with pytest.raises(InputError, match="declare x differently"):
        calc.series(
            Problem(lambda x: x, {"x": U}), Problem(lambda x: x, {"x": Normal(mean=1, std=1)})
        )


def lognormal_margin(mean, load=100):
    variables = {"R": LogNormal(mean=mean, cov=0.2), "S": LogNormal(mean=load, cov=0.2)}
    return Problem(lambda R, S: R - S, variables)


def test_inverse_design_against_the_closed_form():
    spread = np.sqrt(2 * np.log1p(0.04))
    found = calc.inverse_design(lognormal_margin, 3.5, (50, 1000))
    assert found == pytest.approx(100 * np.exp(3.5 * spread))
    targets, loads = np.array([[2.0], [4.0]]), np.array([80, 120])
    found = calc.inverse_design(lognormal_margin, targets, (50, 1000), (loads,))
    assert found == pytest.approx(loads * np.exp(targets * spread))


def test_an_unreachable_target_is_reported():
    with pytest.raises(ConvergenceError, match=r"β is 0\.000 at 100 and 2\.475 at 200"):
        calc.inverse_design(lognormal_margin, 3.5, (100, 200))
    with pytest.warns(ReliabilityWarning, match="at index 1"):
        found = calc.inverse_design(lognormal_margin, [2, 3.5], (100, 200))
    assert np.isnan(found).tolist() == [False, True]
