"""The elastic limit of a cracked concrete wall: a curve in (N, M), and the octagon for it.

The limit is reached when a bar yields or the concrete's face reaches its strength. Concrete is
linear in compression and takes no tension. N is positive in tension; any consistent units serve.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from calc.arrays import Array, Real, require

CORNERS = "acefg"
SIDES = ("crushing, uncracked", "crushing, cracked", "yield, part cracked", "yield, fully cracked")


@dataclass(frozen=True)
class CrackedWall:
    """A unit length of wall with equal bars near its two faces. `cover` is to their centres."""

    thickness: Real
    bars: Real  # the area on each face
    cover: Real
    concrete_strength: Real
    steel_strength: Real
    concrete_modulus: Real
    steel_modulus: Real

    def __post_init__(self) -> None:
        inside = (self.cover > 0) & (self.cover < self.thickness / 2)
        require(inside, "cover must lie between zero and half the thickness", self.cover)
        require(self.bars > 0, "the area of bars must be positive", self.bars)

    def at_limit(self, top: Real, bottom: Real) -> Array:
        """(N, M) when these face strains, with top <= bottom, have grown to the limit."""
        arm = self.thickness / 2 - self.cover
        strains = [
            (top + bottom) / 2 + side * (bottom - top) * arm / self.thickness for side in (-1, 1)
        ]
        upper, lower = (self.steel_modulus * strain for strain in strains)
        near, far = (self.concrete_modulus * np.minimum(strain, 0) for strain in (top, bottom))
        used = np.maximum(
            np.maximum(np.abs(upper), np.abs(lower)) / self.steel_strength,
            -near / self.concrete_strength,
        )
        depth = self.thickness * np.where(
            bottom > 0, -np.minimum(top, 0) / np.maximum(bottom - top, 1e-30), 1
        )
        concrete = depth * (near + far) / 2
        about_top = depth**2 * (near + 2 * far) / 6
        force = concrete + self.bars * (upper + lower)
        moment = about_top - concrete * self.thickness / 2 + self.bars * (lower - upper) * arm
        return np.array(np.broadcast_arrays(force / used, moment / used))

    def corners(self) -> Array:
        """The points a, c, e, f and g, with shape (5, 2, ...)."""
        return np.array([self.at_limit(*plane) for plane in self._planes()])

    def lines(self) -> tuple[Array, Array]:
        """R with shape (8, ...) and A with shape (8, 2, ...): the wall is safe while R − A·τ > 0.

        Lines 0 to 3 run from a to g with M positive, and 4 to 7 are their mirror images.
        """
        corners = self.corners()
        run = np.diff(corners, axis=0)
        outward = np.stack([-run[:, 1], run[:, 0]], axis=1)
        reach = (outward * corners[:-1]).sum(axis=1)
        mirrored = np.stack([outward[:, 0], -outward[:, 1]], axis=1)
        normals = np.vstack([outward, mirrored]) / np.vstack([reach[:, None]] * 2)
        return np.ones(normals[:, 0].shape), normals

    def exact_sides(self, count: int = 101) -> Array:
        """The true curve between each pair of corners, for one wall: shape (4, 2, count)."""
        share, planes = np.linspace(0, 1, count), np.array(self._planes())
        unit = planes / np.linalg.norm(planes, axis=1, keepdims=True)
        return np.array(
            [
                self.at_limit(*(np.outer(a, 1 - share) + np.outer(b, share)))
                for a, b in pairwise(unit)
            ]
        )

    def side_errors(self) -> tuple[Array, Array]:
        """Each side's greatest error along a ray from the origin, and the true point there.

        The error is the octagon's reach over the true one, less 1: positive where it is unsafe.
        """
        exact = self.exact_sides()
        errors = 1 / np.einsum("sc,scp->sp", self.lines()[1][:4], exact) - 1
        worst = abs(errors).argmax(axis=1)
        return errors[range(4), worst], exact[range(4), :, worst]

    def _planes(self) -> list[tuple[Real, Real]]:
        crushing = self.concrete_strength / self.concrete_modulus
        yielding = self.steel_strength / self.steel_modulus
        balanced = (crushing + yielding) * self.thickness / (self.thickness - self.cover) - crushing
        return [(-1.0, -1.0), (-1.0, 0.0), (-crushing, balanced), (0.0, 1.0), (1.0, 1.0)]
