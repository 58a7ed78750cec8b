"""Subset simulation: a small probability as a product of larger conditional ones."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from calc.arrays import Array, whole_number
from calc.errors import ConvergenceError
from calc.reliability.chains import advance, retuned
from calc.reliability.estimate import Estimate, announced, log_interval, undefined_note
from calc.reliability.event import UNDEFINED, Event
from calc.reliability.problem import Problem

_LENGTH = 10  # of each chain; one sample in this many seeds the next level
_LEVELS = 20


@dataclass(frozen=True)
class Descent:
    """One run: its estimate, and the failing points of its last level with their margins."""

    pf: float
    points: Array
    margins: Array


def subset_simulation(
    problem: Problem, samples: int = 2000, runs: int = 20, seed: int = 0
) -> Estimate:
    """The mean of independent runs, each with so many samples a level, down to about 1e-20.

    The interval comes from the scatter between the runs. The method follows falling values of
    the limit state, so it can miss a mode that they lead away from.

    :raises ConvergenceError: if no run reaches failure.
    """
    event, samples = Event(problem, seed), whole_number(samples, "samples", 10 * _LENGTH)
    descents = [descend(event, samples) for _ in range(whole_number(runs, "runs", 2))]
    if not any(descent.pf for descent in descents):
        raise ConvergenceError(
            "Subset simulation reached no failure: the limit state may be flat or never negative."
        )
    return announced(pooled(descents, event.evaluations))


def descend(event: Event, samples: int, budget: float = np.inf) -> Descent:
    """One run. Its estimate is zero if the margin stops falling or the budget ends first."""
    last, seeds = event.evaluations + budget, samples // _LENGTH
    u = event.normal(samples)
    g, probability, spread = event.margin(u), 1.0, 0.6
    for _ in range(_LEVELS):
        level = np.partition(g, seeds - 1)[seeds - 1]
        if level == g.max() and (g < level).any():  # a plateau: go on from what lies below it
            level = g[g < level].max()
        if level <= 0 or level == g.max() or event.evaluations + samples > last:
            break
        below = np.flatnonzero(g <= level)
        probability *= below.size / g.size
        chosen = np.resize(event.random.permutation(below), seeds)
        states = [(u[:, chosen], g[chosen])]
        for step in range(_LENGTH):
            point, margin, moved = advance(event, *states[-1], level, spread)
            spread = float(retuned(spread, moved.mean(), 1 / np.sqrt(1 + step)))
            states.append((point, margin))
        u, g = map(np.hstack, zip(*states[1:], strict=True))
    return Descent(probability * float(np.mean(g <= 0)), u[:, g <= 0], g[g <= 0])


def pooled(descents: Sequence[Descent], evaluations: int) -> Estimate:
    """The mean of several runs, of which at least one reached failure."""
    estimates = np.array([descent.pf for descent in descents])
    pf = float(estimates.mean())
    cov = float((estimates / pf).std(ddof=1) / np.sqrt(len(descents)))
    undefined = sum(d.pf * np.mean(d.margins == UNDEFINED) for d in descents if d.pf)
    notes = [undefined_note(float(undefined / estimates.sum()))] if undefined else []
    if lost := np.count_nonzero(estimates == 0):
        notes.append(f"{lost} of {len(descents)} runs reached no failure; Pf may be too low.")
    interval = log_interval(pf, cov, len(descents) - 1)
    return Estimate(pf, cov, interval, evaluations, tuple(notes))
