"""Structural reliability: state a problem, then ask how likely it is to fail.

The names exported here are the stable interface. Those in subpackages serve the book.
"""

from calc.calibration.calibrate import calibrate
from calc.errors import ConvergenceError, InputError, ReliabilityWarning
from calc.reliability.assessment import assess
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
from calc.reliability.first_order import design_points, form
from calc.reliability.importance import importance_sampling
from calc.reliability.inverse import inverse_design
from calc.reliability.moments import (
    model_error,
    moments_from_range,
    point_estimates,
    taylor_moments,
)
from calc.reliability.problem import Problem
from calc.reliability.sampling import latin_hypercube, monte_carlo
from calc.reliability.second_order import sorm
from calc.reliability.subset import subset_simulation
from calc.reliability.systems import ditlevsen_bounds, parallel, series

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
    "assess",
    "calibrate",
    "design_points",
    "ditlevsen_bounds",
    "form",
    "importance_sampling",
    "inverse_design",
    "latin_hypercube",
    "model_error",
    "moments_from_range",
    "monte_carlo",
    "parallel",
    "point_estimates",
    "series",
    "sorm",
    "subset_simulation",
    "taylor_moments",
]
