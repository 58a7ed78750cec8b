"""Structural reliability: state a problem, then ask how likely it is to fail.

The names exported here are the stable interface. Those in subpackages serve the book.
Each is imported when it is first used, so that the command starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from calc.calibration.calibrate import calibrate as calibrate
    from calc.display.page import record as record
    from calc.errors import (
        ConvergenceError as ConvergenceError,
        InputError as InputError,
        ReliabilityWarning as ReliabilityWarning,
    )
    from calc.reliability.assessment import assess as assess
    from calc.reliability.distributions import (
        Exponential as Exponential,
        Frechet as Frechet,
        Gamma as Gamma,
        Gumbel as Gumbel,
        LogNormal as LogNormal,
        Normal as Normal,
        Uniform as Uniform,
        Weibull as Weibull,
    )
    from calc.reliability.first_order import design_points as design_points, form as form
    from calc.reliability.importance import importance_sampling as importance_sampling
    from calc.reliability.inverse import inverse_design as inverse_design
    from calc.reliability.moments import (
        model_error as model_error,
        moments_from_range as moments_from_range,
        point_estimates as point_estimates,
        taylor_moments as taylor_moments,
    )
    from calc.reliability.periods import (
        beta_over as beta_over,
        coincidence as coincidence,
        maximum_over as maximum_over,
        turkstra as turkstra,
    )
    from calc.reliability.problem import Problem as Problem
    from calc.reliability.sampling import (
        latin_hypercube as latin_hypercube,
        monte_carlo as monte_carlo,
    )
    from calc.reliability.second_order import sorm as sorm
    from calc.reliability.subset import subset_simulation as subset_simulation
    from calc.reliability.systems import (
        ditlevsen_bounds as ditlevsen_bounds,
        parallel as parallel,
        series as series,
    )

_EXPORTS = {
    "calibration.calibrate": "calibrate",
    "display.page": "record",
    "errors": "ConvergenceError InputError ReliabilityWarning",
    "reliability.assessment": "assess",
    "reliability.distributions": (
        "Exponential Frechet Gamma Gumbel LogNormal Normal Uniform Weibull"
    ),
    "reliability.first_order": "design_points form",
    "reliability.importance": "importance_sampling",
    "reliability.inverse": "inverse_design",
    "reliability.moments": "model_error moments_from_range point_estimates taylor_moments",
    "reliability.periods": "beta_over coincidence maximum_over turkstra",
    "reliability.problem": "Problem",
    "reliability.sampling": "latin_hypercube monte_carlo",
    "reliability.second_order": "sorm",
    "reliability.subset": "subset_simulation",
    "reliability.systems": "ditlevsen_bounds parallel series",
}
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names.split()}
# `record` is left out of a star import, since it needs IPython.
__all__ = sorted(_HOMES.keys() - {"record"})


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'calc' has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(f"calc.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return sorted(_HOMES)
