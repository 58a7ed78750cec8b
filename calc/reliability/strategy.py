"""How `assess` spends its evaluations: count if that will do; else explore, adapt, and weigh."""

from dataclasses import dataclass, field, replace

import numpy as np

from calc.arrays import Array
from calc.reliability.chains import scout
from calc.reliability.estimate import binomial_interval
from calc.reliability.event import UNDEFINED, Event
from calc.reliability.importance import ENOUGH, Tally
from calc.reliability.mixture import Gaussian, Mixture, clusters, fit
from calc.reliability.search import Search
from calc.reliability.starts import find_design_points
from calc.reliability.subset import Descent, descend, pooled

FULL_EFFORT = 2_000_000  # a smaller budget scales down each stage of the exploration
_MOST_COUNTED = 1_000_000  # samples, past which weighing is cheaper than counting


@dataclass(frozen=True)
class Finding:
    """The probability of the event, with weighted points that show where it lies."""

    method: str
    log_probability: float
    cov: float
    interval: tuple[float, float]
    points: Array
    log_weights: Array
    undefined: float = 0.0
    doubts: list[str] = field(default_factory=list)


def investigate(event: Event, precision: float) -> tuple[Finding, Search]:
    """The probability and the design points. The event turns to survival if that is rarer."""
    effort = min(event.left / FULL_EFFORT, 1.0)
    counted = Tally(event.size)
    counted.add(event, int(np.ceil(min(50_000 * np.sqrt(effort), event.left / 5))))
    undefined = counted.undefined
    if counted.hits > counted.samples / 2 and event.left >= counted.samples:
        event.survival = True
        counted, pilot = Tally(event.size), counted
        counted.add(event, pilot.samples)

    needed = counted.samples * (counted.cov / precision) ** 2
    if counted.hits >= 20 and needed <= min(
        0.7 * event.left, _MOST_COUNTED / max(event.size / 20, 1)
    ):
        ends = find_design_points(event, _centres(clusters(counted.points, 8)), 100_000 * effort)
        finding = _count(event, counted, precision)
    else:
        finding, ends = _explore(event, counted, precision, effort)
    return (replace(finding, undefined=undefined) if event.survival else finding), ends


def _count(event: Event, tally: Tally, precision: float) -> Finding:
    tally.refine(event, precision)
    lower, upper = binomial_interval(tally.hits, tally.samples) if tally.samples else (0, 1)
    return _finding("crude Monte Carlo", tally, (float(lower), float(upper)))


def _explore(
    event: Event, counted: Tally, precision: float, effort: float
) -> tuple[Finding, Search]:
    """Find the event in three ways that fail differently, and sample from all that they found."""
    per_level = int(min(4000 * effort, event.block))
    guided = descend(event, per_level, 100_000 * effort) if per_level >= 100 else None
    sources = [scout(event, int(400_000 * effort)), counted.points]
    sources += [guided.points] if guided else []
    groups = [
        group
        for points in sources
        for group in clusters(points, min(points.shape[1] // 30 + 1, 12))
    ]
    ends = find_design_points(event, _centres(groups), event.left / 3 if effort < 1 else 300_000)

    components = [Gaussian(u) for u in ends.u.T]
    for group in groups + [points for points in sources if points.size]:
        # Neighbours in a chain are alike, so the points are worth fewer than their number.
        fitted = fit(group, np.ones(group.shape[1]), group.shape[1] / 4)
        components += [fitted, Gaussian(fitted.mean)]
    if not components:
        return _count(event, counted, precision), ends
    components.append(Gaussian(np.zeros(event.size), 1 + 2 / np.sqrt(event.size)))

    mixture, trial = _adapt(event, Mixture(components), int(min(20_000, event.left / 25)))
    reachable = trial.worth / max(trial.samples, 1) * event.left
    if guided and guided.pf and trial.worth < 10 and reachable < 4 * ENOUGH and effort == 1:
        return _descend_again(event, guided, precision), ends
    weighed = Tally(event.size)
    weighed.refine(event, precision, mixture)
    if weighed.worth < ENOUGH / 5:
        return _count(event, counted, precision), ends
    return _checked(weighed, counted, guided), ends


def _adapt(event: Event, mixture: Mixture, count: int) -> tuple[Mixture, Tally]:
    """Refit the mixture to its own samples, for a few rounds. None of them enters the estimate."""
    for turn in range(12):
        trial = Tally(event.size)
        trial.add(event, count, mixture)
        if trial.hits >= 20:
            mixture = mixture.refitted(trial.points)
        if trial.worth > (0.1 if turn < 4 else 0.02) * count:
            break
    return mixture, trial


def _checked(weighed: Tally, counted: Tally, guided: Descent | None) -> Finding:
    """The weighted estimate, with a wider interval if its own is not to be believed."""
    lower, upper = weighed.interval
    least, most = map(float, binomial_interval(counted.hits, counted.samples))
    doubts = []
    if weighed.worth < ENOUGH:
        doubts.append("A few samples carry most of the estimate")
    elif least > 3 * upper or (guided and len(guided.margins) >= 100 and guided.pf > 10 * upper):
        doubts.append("Another method found much more probability than importance sampling did")
    if doubts:
        lower, upper = min(lower, least), max(upper, most)
    return replace(_finding("importance sampling", weighed, (lower, upper)), doubts=doubts)


def _descend_again(event: Event, first: Descent, precision: float) -> Finding:
    """Repeated subset simulation, for an event that no mixture fits."""
    runs, share = [first], min(event.left / 12, 100_000)
    while event.left >= share and (len(runs) < 20 or pooled(runs, 0).cov > precision):
        runs.append(descend(event, min(4000, event.block), share))
    estimate = pooled(runs, 0)
    undefined = float(np.mean(np.hstack([run.margins for run in runs]) == UNDEFINED))
    lower, upper = map(float, estimate.interval)
    log_pf, weights = float(np.log(estimate.pf)), np.zeros(len(first.margins))
    return Finding(
        "subset simulation",
        log_pf,
        float(estimate.cov),
        (lower, upper),
        first.points,
        weights,
        undefined,
    )


def _finding(method: str, tally: Tally, interval: tuple[float, float]) -> Finding:
    return Finding(
        method, tally.log_pf, tally.cov, interval, tally.points, tally.log_weights, tally.undefined
    )


def _centres(groups: list[Array]) -> Array | None:
    return np.transpose([group.mean(axis=1) for group in groups]) if groups else None
