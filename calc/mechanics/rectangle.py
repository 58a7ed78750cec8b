"""A rectangular concrete section, its materials, and the stresses that a plane of strain causes.

Compression is positive, and depths are measured from the top face.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np

from calc.arrays import Array, Real, require

PEAK_STRAIN = 0.002  # where the parabola meets the plateau
CRUSHING_STRAIN = 0.0035
CRACKING_STRAIN = 0.00012


@dataclass(frozen=True)
class Materials:
    """Parabola-plateau concrete, and elastic-plastic bars.

    With a `tension_modulus`, concrete is linear in tension up to the cracking strain.
    """

    concrete_strength: Real
    steel_strength: Real
    steel_modulus: Real = 200e3
    tension_modulus: Real = 0.0


@dataclass(frozen=True)
class Rectangle:
    """The geometry. Concrete that bars displace is not deducted.

    `bars` are layers, each (area, depth). `voids` are full-width bands, each (top, bottom).
    `cover` is how far a crack may reach in from the tension face. `eccentricity` is that of the
    axial force below mid-depth: a prestress there adds force × eccentricity to the capacity.
    """

    width: Real
    depth: Real
    bars: Sequence[tuple[Real, Real]] = ()
    voids: Sequence[tuple[Real, Real]] = ()
    cover: Real = 0.0
    eccentricity: Real = 0.0

    def __post_init__(self) -> None:
        require((self.width > 0) & (self.depth > 0), "a section's width and depth must be positive")
        inside = (self.cover >= 0) & (self.cover < self.depth / 2)
        require(inside, "cover must lie from zero to half the depth", self.cover)
        for area, depth in self.bars:
            require(area >= 0, "a layer's area must not be negative", area)
            require((depth > 0) & (depth < self.depth), "bars must lie inside the section", depth)
        for top, bottom in self.voids:
            inside = (top > 0) & (top <= bottom) & (bottom < self.depth)
            require(inside, "a void must be (top, bottom), inside the section")
        for first, second in combinations(self.voids, 2):
            require((first[1] <= second[0]) | (second[1] <= first[0]), "voids must not overlap")

    def flipped(self) -> "Rectangle":
        """The section upside down, for bending the other way."""
        return replace(
            self,
            bars=[(area, self.depth - depth) for area, depth in self.bars],
            voids=[(self.depth - bottom, self.depth - top) for top, bottom in self.voids],
            eccentricity=-self.eccentricity,
        )


def concrete_stress(materials: Materials, strain: Real) -> Array:
    """The stress at a strain."""
    short = 1 - np.clip(strain / PEAK_STRAIN, 0, 1)
    uncracked = (strain < 0) & (strain >= -CRACKING_STRAIN)
    return (
        materials.concrete_strength * (1 - short**2)
        + materials.tension_modulus * strain * uncracked
    )


def resultants(
    section: Rectangle, materials: Materials, top: Real, curvature: Real
) -> tuple[Array, Array]:
    """The axial force, and the moment about mid-depth, for the strain top − curvature × z."""
    force, about_top = _integrate(section, materials, top, curvature, with_moment=True)
    return force, force * section.depth / 2 - about_top


def axial_force(section: Rectangle, materials: Materials, top: Real, curvature: Real) -> Array:
    """The first of `resultants`, at half the cost."""
    return _integrate(section, materials, top, curvature, with_moment=False)[0]


def _integrate(
    section: Rectangle, materials: Materials, top: Real, curvature: Real, with_moment: bool
) -> tuple[Any, Any]:
    """∫σ dA and ∫σ z dA, in closed form over each stretch of the stress-strain curve.

    The integrals are in the values at the ends of each stretch, with no division by the
    curvature, so they hold as the strain becomes uniform.
    """
    per_strain = 1 / np.maximum(curvature, 1e-300)
    peak, neutral = (top - PEAK_STRAIN) * per_strain, top * per_strain
    fc, tension = materials.concrete_strength, materials.tension_modulus
    force: Any = 0.0
    moment: Any = 0.0
    solid = [(section.width, 0.0, section.depth)]
    for width, start, end in solid + [(-section.width, *void) for void in section.voids]:
        # From `start` to b the stress is fc, less fc s² from a to b, where s runs from 0 to 1.
        a, b = (np.minimum(np.maximum(z, start), end) for z in (peak, neutral))
        p, q = (1 - (top - curvature * z) / PEAK_STRAIN for z in (a, b))
        force = force + width * fc * (b - start - (b - a) * (p * (p + q) + q * q) / 3)
        if with_moment:
            dip = (b - a) * (a * (2 * p * p + (p + q) ** 2) + b * (2 * q * q + (p + q) ** 2)) / 12
            moment = moment + width * fc * ((b * b - start * start) / 2 - dip)
        if np.any(tension):
            c = np.minimum(np.maximum(neutral + CRACKING_STRAIN * per_strain, start), end)
            p, q = top - curvature * b, top - curvature * c
            scale = width * tension * (c - b)
            force = force + scale * (p + q) / 2
            if with_moment:
                moment = moment + scale * (b * (2 * p + q) + c * (p + 2 * q)) / 6
    for area, depth in section.bars:
        elastic = materials.steel_modulus * (top - curvature * depth)
        bar = area * np.minimum(
            np.maximum(elastic, -materials.steel_strength), materials.steel_strength
        )
        force, moment = force + bar, moment + bar * depth if with_moment else moment
    return force, moment
