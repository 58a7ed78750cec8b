"""Structural reliability: state a problem, then ask how likely it is to fail.

The names exported here are the stable interface. Those in subpackages serve the book.
"""

from calc.errors import ConvergenceError, InputError, ReliabilityWarning
from calc.reliability.distributions import (
    Exponential,
    Frechet,
    Gamma,
    Gumbel,
    LogNormal,
    Normal,
    Uniform,
    Weibull,
)
from calc.reliability.first_order import form
from calc.reliability.moments import (
    model_error,
    moments_from_range,
    point_estimates,
    taylor_moments,
)
from calc.reliability.problem import Problem
from calc.reliability.sampling import monte_carlo

__all__ = [
    "ConvergenceError",
    "Exponential",
    "Frechet",
    "Gamma",
    "Gumbel",
    "InputError",
    "LogNormal",
    "Normal",
    "Problem",
    "ReliabilityWarning",
    "Uniform",
    "Weibull",
    "form",
    "model_error",
    "moments_from_range",
    "monte_carlo",
    "point_estimates",
    "taylor_moments",
]
