"""Crude Monte Carlo simulation."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import betaincinv, ndtri

from calc.arrays import Array, Real, shaped
from calc.errors import InputError, ReliabilityWarning
from calc.reliability.problem import Problem

BLOCK = 2**14  # points evaluated at once: this, not the number of samples, sets the memory


@dataclass(frozen=True)
class Estimate:
    """A failure probability from sampling. In a batch each value is an array."""

    pf: Real
    """The estimate. If no sample failed it is zero, and only `interval` says anything."""
    cov: Real
    """Its standard error, as a fraction of it."""
    interval: tuple[Real, Real]
    """A 95% confidence interval."""
    evaluations: int
    """The number of points at which the limit state was evaluated."""
    warnings: tuple[str, ...] = ()
    """What limits the estimate."""

    @property
    def beta(self) -> Real:
        """The reliability index that belongs to `pf`."""
        return -ndtri(self.pf)


def monte_carlo(problem: Problem, samples: int = 1_000_000, seed: int = 0) -> Estimate:
    """The fraction of random samples that fail, with an exact (Clopper-Pearson) interval.

    The rows of a batch share their random numbers, so a sweep is smooth. A sample at which the
    limit state is undefined counts as a failure, with a warning.
    """
    space, samples = problem.space, whole_number(samples, "samples", 1)
    failures, undefined = np.zeros((2, space.rows))
    for block, first in enumerate(range(0, samples, BLOCK)):
        count = min(BLOCK, samples - first)
        u = generator(seed, block).standard_normal((len(space.names), count, 1))
        for rows in np.array_split(np.arange(space.rows), -(-space.rows * count // BLOCK)):
            if rows.size:
                g = space.margin(u, rows)
                failures[rows] += count - np.count_nonzero(g > 0, axis=0)
                undefined[rows] += np.count_nonzero(np.isnan(g), axis=0)

    pf, (lower, upper) = failures / samples, binomial_interval(failures, samples)
    with np.errstate(divide="ignore"):
        cov = np.sqrt((1 - pf) / failures)
    notes = []
    if not failures.all():
        where = f" in {np.count_nonzero(failures == 0)} of {space.rows} rows" if space.shape else ""
        notes.append(
            f"No failure in {samples:,} samples{where}: "
            f"Pf is not zero, but below {upper.min():.2g} with 95% confidence."
        )
    if undefined.any():
        notes.append(undefined_note(undefined.sum() / failures.sum()))
    pf, cov, lower, upper = (shaped(values, space.shape) for values in (pf, cov, lower, upper))
    return announced(Estimate(pf, cov, (lower, upper), samples * space.rows, tuple(notes)))


def binomial_interval(failures: Real, samples: int) -> tuple[Array, Array]:
    """The Clopper-Pearson 95% interval of a probability, from a count."""
    lower = betaincinv(failures, samples - failures + 1, 0.025)
    upper = betaincinv(failures + 1, samples - failures, 0.975)
    return np.where(failures == 0, 0.0, lower), np.where(failures == samples, 1.0, upper)


def generator(seed: int, stream: int = 0) -> np.random.Generator:
    """One of a seed's independent streams of random numbers."""
    sequence = np.random.SeedSequence(whole_number(seed, "seed", 0), spawn_key=(stream,))
    return np.random.Generator(np.random.SFC64(sequence))


def whole_number(value: Any, name: str, least: int) -> int:
    """A count, which may be written as 1e6."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if not isinstance(value, int | np.integer) or isinstance(value, bool) or value < least:
        raise InputError(f"{name} must be a whole number, {least} or more, not {value!r}")
    return int(value)


def undefined_note(share: float) -> str:
    """The warning for failures that are points where the limit state has no value."""
    return (
        "The limit state is undefined (NaN) in part of the space. That region counts as failure, "
        f"and carries {100 * share:.3g}% of the probability."
    )


def announced(estimate: Estimate) -> Estimate:
    """The estimate, after raising its warnings at the caller of the method that made it."""
    for note in estimate.warnings:
        warnings.warn(note, ReliabilityWarning, stacklevel=3)
    return estimate
