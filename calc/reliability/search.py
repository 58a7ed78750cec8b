"""The search for a design point: the point of the failure surface nearest to the origin.

It minimises |u|²/2 subject to g(u) = 0 by sequential quadratic programming. The first step is that
of Hasofer, Lind, Rackwitz and Fiessler. Later steps learn the curvature by BFGS updates, and a line
search on the merit |u|²/2 + c|g| keeps them from overshooting.

Arrays have shape (variable, search).
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from calc.arrays import Array, Index, Mask
from calc.reliability.space import StandardSpace

_DIFFERENCE = 1e-4  # for central differences, in standard deviations
_HALVINGS = 25


@dataclass
class Search:
    """Where each search ended. `normal` is the unit vector into failure, and `slope` is |∇g|."""

    u: Array
    normal: Array
    slope: Array
    converged: Mask
    evaluations: int = 0

    def take(self, which: Any) -> "Search":
        """Some of the searches, by an index or a mask."""
        u, normal = self.u[:, which], self.normal[:, which]
        return Search(u, normal, self.slope[which], self.converged[which], self.evaluations)

    @property
    def beta(self) -> Array:
        """The signed distance from the origin to the tangent plane."""
        return _dot(self.normal, self.u)


def search(
    space: StandardSpace,
    start: Array,
    rows: Index,
    iterations: int = 100,
    budget: float = np.inf,
    tolerance: float = 1e-5,
) -> Search:
    """One search from each start, on the given row of the batch. Each leaves as it ends.

    All stop before a step that could take their evaluations together past the budget. The
    tolerance is on the angle between u and the normal, and a tenth of it on the distance to g = 0.
    """
    size, count = start.shape
    ended = Search(start.copy(), np.zeros(start.shape), np.zeros(count), np.zeros(count, bool))
    stencil = _DIFFERENCE * np.hstack([np.zeros((size, 1)), np.eye(size), -np.eye(size)])[..., None]
    active, u = np.arange(count), start
    inverse_hessian = np.tile(np.eye(size)[..., None], count)
    step, last_gradient = np.zeros((2, size, count))
    multiplier, moved = np.zeros(count), np.ones(count, bool)

    def margin(points: Array, among: Index | slice = slice(None)) -> Array:
        ended.evaluations += points[0].size
        return space.margin(points, rows[active[among]])

    with np.errstate(all="ignore"):
        for _ in range(iterations):
            if ended.evaluations + active.size * (2 * size + 1 + _HALVINGS) > budget:
                break
            around = margin(u[:, None] + stencil)
            g, gradient = around[0], (around[1 : size + 1] - around[size + 1 :]) / (2 * _DIFFERENCE)
            slope = _norm(gradient)
            normal = -gradient / slope
            beta = _dot(normal, u)
            done = (abs(g) <= tolerance / 10 * slope) & (
                _norm(u - beta * normal) <= tolerance * np.maximum(abs(beta), 1)
            )
            going = ~done & moved & np.isfinite(beta) & np.isfinite(g)
            ended.u[:, active] = np.where(done, (beta + g / slope) * normal, u)
            ended.normal[:, active], ended.slope[active] = normal, slope
            ended.converged[active] = done
            if not going.any():
                break
            change = step + multiplier * (gradient - last_gradient)
            if not going.all():
                active = active[going]
                u, g, gradient, step, change, inverse_hessian = (
                    state[..., going] for state in (u, g, gradient, step, change, inverse_hessian)
                )
            inverse_hessian = _learn(inverse_hessian, step, change)
            direction, multiplier = _newton_step(inverse_hessian, u, g, gradient)
            step, moved = _line_search(margin, u, g, gradient, direction, multiplier)
            u, last_gradient = u + step, gradient
    return ended


def _newton_step(
    inverse_hessian: Array, u: Array, g: Array, gradient: Array
) -> tuple[Array, Array]:
    """The step to the nearest point of the linearised surface, and its Lagrange multiplier."""
    along_u, along_gradient = _apply(inverse_hessian, u), _apply(inverse_hessian, gradient)
    multiplier = (g - _dot(gradient, along_u)) / _dot(gradient, along_gradient)
    return -(along_u + multiplier * along_gradient), multiplier


def _learn(inverse_hessian: Array, step: Array, change: Array) -> Array:
    """The BFGS update, from a step and the change in the Lagrangian's gradient over it.

    Where the step met little or negative curvature, the search falls back on the identity.
    """
    curvature = _dot(step, change)
    usable = curvature > 0.05 * _norm(step) * np.maximum(_norm(step), _norm(change))
    scaled, mapped = step / curvature, _apply(inverse_hessian, change)
    half = scaled[:, None] * ((curvature + _dot(change, mapped)) / 2 * scaled - mapped)
    updated = inverse_hessian + half + half.swapaxes(0, 1)
    return np.where(usable, updated, np.eye(len(step))[..., None])


def _line_search(
    margin: Callable[[Array, Index], Array],
    u: Array,
    g: Array,
    gradient: Array,
    direction: Array,
    multiplier: Array,
) -> tuple[Array, Mask]:
    """The longest halving of each step that lowers the merit enough, and whether there is one."""
    slope, radius, length = _norm(gradient), _norm(u), _norm(direction)
    penalty = 2 * np.maximum(abs(multiplier), radius / slope)
    merit = radius**2 / 2 + penalty * abs(g)
    descent = _dot(u, direction) - penalty * abs(g)
    # A flat start asks for a leap into tails where the limit state may overflow.
    fraction = np.minimum(1, np.maximum(radius, 6) / length)
    step, bend = np.zeros((2, *u.shape))
    left = np.arange(len(g))
    for halving in range(_HALVINGS):
        t = fraction[left]
        step[:, left] = t * direction[:, left] + t**2 * bend[:, left]
        trial = u[:, left] + step[:, left]
        g_trial = margin(trial[:, None], left)[0]
        reached = _dot(trial, trial) / 2 + penalty[left] * abs(g_trial)
        refused = ~(reached <= merit[left] + 1e-4 * t * descent[left])
        left = left[refused]
        if not left.size:
            break
        if halving == 0:
            # A full step may be refused only because the surface curves away: bend it back.
            miss = g_trial[refused] / slope[left]
            near = (fraction[left] == 1) & (abs(miss) < length[left])
            bend[:, left] = np.where(near, -miss, 0) * gradient[:, left] / slope[left]
            fraction[left] *= np.where(near, 1, 0.5)
        else:
            fraction[left] /= 2
    moved = np.ones(len(g), bool)
    step[:, left], moved[left] = 0, False
    return step, moved


def _dot(a: Array, b: Array) -> Array:
    return np.add.reduce(a * b)


def _norm(a: Array) -> Array:
    return np.sqrt(_dot(a, a))


def _apply(matrix: Array, vector: Array) -> Array:
    return np.einsum("ijk,jk->ik", matrix, vector)
