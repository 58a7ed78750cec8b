"""The ultimate moment of a T-section with bonded strand, by strain compatibility."""

from dataclasses import astuple, dataclass

import numpy as np

from calc.arrays import Array, Mask, Real, require, root
from calc.mechanics.rectangle import CRUSHING_STRAIN
from calc.mechanics.tsection import TSection

BLOCK_DEPTH = 0.9  # of the neutral axis depth


@dataclass(frozen=True)
class Strand:
    """Bonded strand at a depth below the top face.

    `prestrain` is its strain when the concrete beside it is unstressed.
    """

    area: Real
    depth: Real
    strength: Real
    modulus: Real
    prestrain: Real

    @property
    def yield_strain(self) -> Real:
        """The strain at which the strand reaches its strength."""
        return 0.005 + self.strength / self.modulus

    def strain(self, neutral_axis: Real) -> Real:
        """The strain when the top face crushes."""
        return self.prestrain + CRUSHING_STRAIN * (self.depth - neutral_axis) / neutral_axis

    def stress(self, strain: Real) -> Real:
        """Three lines: elastic to 80% of the strength, rising to it at yield, and then level."""
        knee = 0.8 * self.strength / self.modulus
        rise = np.clip((np.abs(strain) - knee) / (self.yield_strain - knee), 0, 1)
        elastic = self.modulus * np.minimum(np.abs(strain), knee)
        return np.sign(strain) * (elastic + 0.2 * self.strength * rise)


@dataclass(frozen=True)
class Ultimate:
    """The state at failure.

    Where `crushed`, the whole section cannot balance the strand, and the moment is zero.
    """

    moment: Real
    neutral_axis: Real
    strand_strain: Real
    strand_stress: Real
    yielded: Mask
    in_flange: Mask
    crushed: Mask


def ultimate_moment(section: TSection, strand: Strand, block_stress: Real) -> Ultimate:
    """The sagging capacity, with a uniform concrete stress over 0.9 of the neutral axis depth.

    The closed form holds while the block stays in the full-width flange and the strand yields.
    Every other case is solved from equilibrium on the true outline.
    """
    require(block_stress > 0, "the concrete strength must be positive", block_stress)
    require((strand.area > 0) & (strand.strength > 0), "the strand needs an area and a strength")
    require(
        (strand.depth > 0) & (strand.depth < section.depth), "the strand must lie in the section"
    )
    force = strand.area * strand.strength
    x = force / (block_stress * section.flange_width * BLOCK_DEPTH)
    simple = (BLOCK_DEPTH * x <= section.flange_tip) & (strand.strain(x) >= strand.yield_strain)
    centroid = BLOCK_DEPTH * x / 2
    if not np.all(simple):
        x = _balance(section, strand, block_stress, x, ~np.asarray(simple))
        block = BLOCK_DEPTH * x
        centroid = section.moment_above(block, 1) / section.moment_above(block, 0)
    strain, crushed = strand.strain(x), np.isnan(x)
    stress = strand.stress(strain)
    return Ultimate(
        moment=np.where(crushed, 0.0, strand.area * stress * (strand.depth - centroid))[()],
        neutral_axis=x,
        strand_strain=strain,
        strand_stress=stress,
        yielded=np.greater_equal(strain, strand.yield_strain),
        in_flange=np.less_equal(BLOCK_DEPTH * x, section.flange_tip),
        crushed=crushed,
    )


def _balance(section: TSection, strand: Strand, stress: Real, x: Real, solve: Mask) -> Array:
    """The neutral axis depths, with those marked replaced by the solution of equilibrium."""

    def excess(x: Array, stress: Array, *fields: Array) -> Real:
        concrete, steel = TSection(*fields[:5]), Strand(*fields[5:])
        compression = stress * concrete.moment_above(BLOCK_DEPTH * x, 0)
        return compression - steel.area * steel.stress(steel.strain(x))

    solve, x, depth, *arguments = np.broadcast_arrays(
        solve, x, section.depth, stress, *astuple(section), *astuple(strand)
    )
    x, deepest = x.astype(float), depth[solve] / BLOCK_DEPTH
    x[solve] = root(excess, 1e-9 * deepest, deepest, *(a[solve] for a in arguments))
    return x[()]
