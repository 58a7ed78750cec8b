"""The event whose probability is sought, with a count of what the search for it has cost."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from calc.arrays import Array
from calc.errors import InputError
from calc.reliability.estimate import BLOCK, generator
from calc.reliability.problem import Problem

UNDEFINED = -np.inf  # the margin where the limit state is NaN: a failure, and known for what it is


class Event:
    """Failure of one problem, or its survival where that is the rarer. It occurs at margin <= 0.

    Points are standard normal, with shape (variable, point).
    """

    def __init__(self, problem: Problem, seed: int, budget: float = np.inf) -> None:
        self.space, self._problem = problem.space, problem
        if self.space.shape:
            raise InputError(
                f"this method takes one problem, not a batch of shape {self.space.shape}; "
                "loop over the values, or use form or monte_carlo"
            )
        self.size = len(self.space.names)
        self.block = min(BLOCK, 2**21 // self.size)
        self.random = generator(seed)
        self.budget, self.evaluations = budget, 0
        self.survival = False

    @property
    def left(self) -> float:
        """The evaluations that the budget still allows."""
        return self.budget - self.evaluations

    def branches(self) -> Iterator["Event"]:
        """Each way to fail that the limit state names, as an event that this one pays for."""
        problem = self._problem
        for branch in () if self.survival else getattr(problem.limit_state, "branches", ()):
            with suppress(InputError):  # a branch may be infinite, and so never govern
                part = Event(Problem(branch, problem.variables, problem.correlations), 0, self.left)
                part.random = self.random
                yield part
                self.evaluations += part.evaluations

    @property
    def branch_count(self) -> int:
        """How many `branches` there are."""
        return len(getattr(self._problem.limit_state, "branches", ()))

    def normal(self, count: int) -> Array:
        """Independent standard normal points."""
        return self.random.standard_normal((self.size, count))

    def margin(self, u: Array) -> Array:
        """The margin at each point."""
        self.evaluations += u.shape[1]
        g = np.empty(u.shape[1])
        for first in range(0, len(g), self.block):
            part = slice(first, first + self.block)
            g[part] = self.space.margin(u[:, part, None])[:, 0]
        g = np.nan_to_num(g, nan=UNDEFINED)
        return np.where(g == 0, np.finfo(float).tiny, -g) if self.survival else g
