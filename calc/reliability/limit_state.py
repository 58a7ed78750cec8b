"""Calling a user's limit state on many points, however it was written."""

import inspect
import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from difflib import get_close_matches
from typing import Any

import numpy as np

from calc.arrays import Array, Real
from calc.errors import InputError, unknown_name


class LimitState:
    """A function of named values, applied to columns of points. NaN where it is undefined.

    Whole columns go in at once only if a trial shows that this gives the same values as each point
    alone. That catches `math.sqrt` and `if`, which raise on arrays, and also `np.max([a, b])`,
    which quietly mixes the points. The first trial that the function accepts decides.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        declared: list[str],
        trials: Iterable[Mapping[str, Real]],
    ) -> None:
        self._function = function
        self.arguments = arguments_of(function, declared, "the limit state")
        self.vectorised = False
        for trial in trials:
            # A real fault shows again, uncaught, at the first single point.
            with suppress(Exception), warnings.catch_warnings(action="ignore"):
                self.vectorised = self._keeps_points_apart(trial)
                break

    def __call__(self, columns: Mapping[str, Real], count: int) -> Array:
        with np.errstate(all="ignore"):
            if self.vectorised:
                return self._at_once(columns, count)
            full = {name: np.broadcast_to(columns[name], count) for name in self.arguments}
            points = ({name: column[i] for name, column in full.items()} for i in range(count))
            return np.array([self._at_point(point) for point in points])

    def _at_once(self, columns: Mapping[str, Real], count: int) -> Array:
        g = _as_margin(self._function(**{name: columns[name] for name in self.arguments}))
        return g if g.shape == (count,) else np.broadcast_to(g, count)

    def _at_point(self, point: Mapping[str, Real]) -> float:
        try:
            value = self._function(**point)
        except (ArithmeticError, ValueError) as error:
            # The math module refuses where NumPy gives NaN. Any other error is the caller's to see.
            if isinstance(error, ArithmeticError) or _is_domain_error(error):
                return np.nan
            raise
        g = _as_margin(value)
        if g.size != 1:
            raise InputError(
                f"the limit state returns {g.size} values for one point; to solve a batch, "
                "declare the array among the variables and take it as an argument"
            )
        return g.item()

    def _keeps_points_apart(self, trial: Mapping[str, Real]) -> bool:
        arrays = {name: v for name, v in trial.items() if isinstance(v, np.ndarray)}

        def at(points: slice, count: int) -> Array:
            return self._at_once(
                {**trial, **{k: v[points].copy() for k, v in arrays.items()}}, count
            )

        count = len(next(iter(arrays.values())))
        together = at(slice(None), count)
        alone = np.concatenate([at(slice(i, i + 1), 1) for i in range(count)])
        if (together == alone).all():
            return True
        rounding = 1e-9 * np.nanmedian(abs(alone))
        return np.allclose(together, alone, rtol=1e-9, atol=rounding, equal_nan=True)


def _is_domain_error(error: ValueError) -> bool:
    """Whether the math module raised this. Python 3.14 words it "expected a … input"."""
    return str(error).startswith(("math domain error", "expected a "))


def _as_margin(value: Any) -> Array:
    g = np.asarray(value)
    if g.dtype.kind == "c":
        return np.where(g.imag == 0, g.real, np.nan)
    if g.dtype.kind not in "iuf":
        kind = "True or False" if g.dtype.kind == "b" else repr(value)
        raise InputError(
            f"the limit state returns {kind}; it must return a margin, such as R - S, "
            "that is zero or negative at failure"
        )
    return g.astype(float, copy=False)


def arguments_of(function: Callable[..., Any], declared: list[str], role: str) -> list[str]:
    """The declared names that the function takes. It may leave some unused, but not lack any."""
    if not callable(function):
        raise InputError(f"{role} must be a function of the variables, not {function!r}")
    parameters = inspect.signature(function).parameters.values()
    named = [p for p in parameters if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]
    taken = [p.name for p in named if p.name in declared]
    spare = [name for name in declared if name not in taken]
    for missing in (p for p in named if p.name not in declared):
        # A default may stand in for a variable, unless it would hide a misspelt one.
        misspelt = get_close_matches(missing.name.casefold(), map(str.casefold, spare), cutoff=0.8)
        if missing.default is missing.empty or misspelt:
            raise InputError(
                f"{role} takes an " + unknown_name("variable", missing.name, spare or declared)
            )
    if any(p.kind is p.VAR_KEYWORD for p in parameters):
        return declared
    if not taken:
        raise InputError(f"{role} must take the variables by name: {', '.join(declared)}")
    return taken
