"""Problems with known failure probabilities: the public ones, and ours of each awkward kind.

Each of ours takes its probability from a closed form or from quadrature in one dimension.
"""

import json
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy import integrate, stats

from calc import Exponential, Gamma, Gumbel, LogNormal, Normal, Problem, Uniform
from calc.inputs.declarations import Declaration
from calc.inputs.formula import Formula

Known = dict[str, tuple[Problem, float]]
tail = stats.norm.sf


def _problem(text: str, size: int = 2, variable: object = None) -> Problem:
    variables = {f"x{i + 1}": variable or Normal(mean=0, std=1) for i in range(size)}
    return Problem(Formula(text, variables), variables)


def _each(term: str, size: int, joint: str = " + ", first: int = 1) -> str:
    return joint.join(term.replace("#", f"x{i}") for i in range(first, size + 1))


def _mean(function: Callable, lower: float = -10, upper: float = 10) -> float:
    """∫ f(x) φ(x) dx."""
    x = np.linspace(lower, upper, 40_001)
    return integrate.simpson(function(x) * stats.norm.pdf(x), x=x)


def _disc(distance: float, radius: float, size: int = 2) -> float:
    return stats.ncx2.cdf(radius**2, size, distance**2)


def public() -> Known:
    """The problems collected in otbenchmark 0.2.1."""
    found = {}
    listed = json.loads(Path(__file__).with_name("public_problems.json").read_text("utf-8"))
    for entry in listed["problems"]:
        variables = {k: Declaration(**v).variable() for k, v in entry["variables"].items()}
        problem = Problem(Formula(entry["limit_state"], variables), variables)
        found[entry["name"]] = problem, entry["pf"]
    return found


def awkward() -> Known:
    """Corners, steps, islands, many modes and many variables, from Pf = 0.5 down to 1e-9."""
    total, squares = _each("#", 100), _each("#^2", 100, first=2)
    groups = ", ".join(f"min({_each('#', i + 3, ', ', i)})" for i in range(1, 100, 4))
    log_std = np.sqrt(np.log1p(0.2**2))
    gumbel = stats.gumbel_r(1 - np.euler_gamma * 0.2 * 6**0.5 / np.pi, 0.2 * 6**0.5 / np.pi)
    return {
        "even odds": (_problem("x1 - x2"), 0.5),
        "one variable": (_problem("6 - abs(x1)", 1), 2 * tail(6)),
        "corner": (_problem("max(4 - x1, 4 - x2)"), tail(4) ** 2),
        "corner of five": (_problem(f"2 - min({_each('#', 5, ', ')})", 5), tail(2) ** 5),
        "corner of twenty": (_problem(f"0.3 - min({_each('#', 20, ', ')})", 20), tail(0.3) ** 20),
        "wedge": (_problem("4 + 20*abs(x1) - x2"), 2 * _mean(lambda x: tail(4 + 20 * x), 0, 1)),
        "thin band": (_problem("abs(x1 - 3) - 1e-5"), tail(3 - 1e-5) - tail(3 + 1e-5)),
        "step": (
            _problem("where(x1 > 4.5, -1, 5 - x2)"),
            tail(4.5) + tail(5) - tail(4.5) * tail(5),
        ),
        "misleading slope": (
            _problem("min(where(x1 < 4.5, 3 - 0.01*x1, 5 - x1), 3 - 0.45*x2)"),
            tail(5) + tail(3 / 0.45),
        ),
        "yes or no": (_problem("where(x1 + x2 > 6*sqrt(2), -1, 1)"), tail(6)),
        "yes or no, 100 variables": (_problem(f"where({total} > 50, -1, 1)", 100), tail(5)),
        "island": (_problem("(x1 - 3)^2 + (x2 - 4)^2 - 0.25"), _disc(5, 0.5)),
        "hidden island": (
            _problem("where((x1 + 4)^2 + x2^2 < 0.09, -1, 5 - x1)"),
            _disc(4, 0.3) + tail(5),
        ),
        "three islands": (
            _problem("min((x1-4)^2 + x2^2, (x1+3)^2 + (x2-3)^2, x1^2 + (x2+4.2)^2) - 0.16"),
            _disc(4, 0.4) + _disc(18**0.5, 0.4) + _disc(4.2, 0.4),
        ),
        "island in ten variables": (
            _problem(f"min(50*({_each('(# + 1.5)^2', 10)} - 4), 6 - x1)", 10),
            _disc(1.5 * 10**0.5, 2, 10) + tail(6),
        ),
        "ripples": (
            _problem("5 + sin(6*x1) - x2"),
            _mean(lambda x: tail(5 + np.sin(6 * x))),
        ),
        "ring": (_problem("40 - x1^2 - x2^2"), np.exp(-20)),
        "sphere of ten": (_problem(f"55 - ({_each('#^2', 10)})", 10), stats.chi2.sf(55, 10)),
        "sphere of 100": (_problem(f"200 - x1^2 - ({squares})", 100), stats.chi2.sf(200, 100)),
        "bowl of 100": (
            _problem(f"({squares})/10 - x1 - 2", 100),
            _mean(lambda x: stats.chi2.cdf(10 * (x + 2), 99)),
        ),
        "dome of 100": (
            _problem(f"11 - x1 - ({squares})/20", 100),
            _mean(lambda x: stats.chi2.sf(20 * (11 - x), 99)),
        ),
        "plane of 100": (_problem(f"60 - ({total})", 100), tail(6)),
        "two planes of 100": (_problem(f"55 - abs({total})", 100), 2 * tail(5.5)),
        "100 modes": (
            _problem(f"5.5 - max({_each('#', 100, ', ')})", 100),
            -np.expm1(100 * stats.norm.logcdf(5.5)),
        ),
        "50 Gumbel modes": (
            _problem(f"4 - max({_each('#', 50, ', ')})", 50, Gumbel(mean=1, std=0.2)),
            -np.expm1(50 * gumbel.logcdf(4)),
        ),
        "30 gammas": (
            _problem(f"({_each('#', 30)}) - 17", 30, Gamma(mean=1, std=0.5)),
            stats.gamma.cdf(17, 120, scale=0.25),
        ),
        "product of 100": (
            _problem(f"({_each('#', 100, '*')}) - 1e-5", 100, LogNormal(mean=1, std=0.2)),
            stats.norm.cdf(np.log(1e-5), -50 * log_std**2, 10 * log_std),
        ),
        "corner of a cube": (
            _problem("x1 + x2 + x3 - 0.002", 3, Uniform(lower=0, upper=1)),
            0.002**3 / 6,
        ),
        "mode in other units": (
            _problem(
                f"min(100*({_each('#', 40, first=2)} - 15), 19 - x1)", 40, Exponential(mean=1)
            ),
            stats.gamma.cdf(15, 39) + np.exp(-19),
        ),
        "ball at the origin": (
            _problem(f"min({_each('#^2', 25, first=2)} - 4, 5.3 - x1)", 25),
            stats.chi2.cdf(4, 24) + tail(5.3),
        ),
        "25 groups of four": (
            _problem(f"2.6 - max({groups})", 100),
            25 * tail(2.6) ** 4,
        ),
        "undefined tail": (_problem("sqrt(x1 + 4.5) + 1 + 0*x2"), tail(4.5)),
    }
