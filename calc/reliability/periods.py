"""Loads in time."""

import numpy as np
from numpy.typing import ArrayLike

from calc.arrays import as_finite, require
from calc.errors import InputError
from calc.reliability.distributions import Gumbel


def maximum_over(variable: Gumbel, periods: ArrayLike) -> Gumbel:
    """The greatest of so many independent maxima: the deviation stays, and the mean rises.

    A fraction of a period gives the maximum over a shorter time. The nominal value is kept.
    """
    if not isinstance(variable, Gumbel):
        raise InputError(f"maximum_over takes a Gumbel variable, not {variable!r}")
    count = as_finite(periods, "periods")
    require(count > 0, "periods must be positive", count)
    mean = variable.mean + variable.std * np.sqrt(6) / np.pi * np.log(count)
    return Gumbel(mean=mean, std=variable.std, nominal=variable.nominal)
