"""Elastic stresses in an uncracked prestressed beam.

Tension, sagging moments, and distances below the centroid are positive. The prestressing force
is given by its size.
"""

from dataclasses import dataclass

import numpy as np

from calc.arrays import Real, require
from calc.mechanics.tsection import TSection


@dataclass(frozen=True)
class Stage:
    """A moment in the beam's life, with the sizes of the stresses permitted then."""

    moment: Real
    retained: Real  # the fraction of the initial prestress that is left
    tension: Real
    compression: Real


@dataclass(frozen=True)
class StressLimit:
    """One of the four inequalities: at this fibre and stage, the stress may not pass `stress`."""

    name: str
    section: TSection
    fibre: Real
    stage: Stage
    stress: Real
    caps_eccentricity: bool

    def acting(self, force: Real, eccentricity: Real) -> Real:
        """The stress at the fibre, for an initial prestressing force."""
        left = self.stage.retained * force
        return fibre_stress(self.section, self.fibre, left, eccentricity, self.stage.moment)

    def eccentricity(self, force: Real) -> Real:
        """The eccentricity that just meets the limit. Against 1/force it is a Magnel line."""
        modulus = self.section.inertia / self.fibre
        spare = self.stage.moment - self.stress * modulus
        return spare / (self.stage.retained * force) - modulus / self.section.area

    def holds(self, force: Real, eccentricity: Real) -> bool:
        """Whether the limit is met everywhere that it is given."""
        room = self.eccentricity(force) - eccentricity
        return bool(np.all(room >= 0 if self.caps_eccentricity else room <= 0))


def fibre_stress(
    section: TSection, fibre: Real, force: Real, eccentricity: Real, moment: Real = 0.0
) -> Real:
    """The concrete stress at a distance below the centroid."""
    return -force / section.area + (moment - force * eccentricity) * fibre / section.inertia


def stress_limits(section: TSection, transfer: Stage, service: Stage) -> list[StressLimit]:
    """The four inequalities. Transfer keeps the strand from being too low; service, too high."""
    top, bottom = -section.to_top, section.to_bottom
    return [
        StressLimit("top at transfer", section, top, transfer, transfer.tension, True),
        StressLimit("bottom at transfer", section, bottom, transfer, -transfer.compression, True),
        StressLimit("top in service", section, top, service, -service.compression, False),
        StressLimit("bottom in service", section, bottom, service, service.tension, False),
    ]


def cable_zone(limits: list[StressLimit], force: Real) -> tuple[Real, Real]:
    """The least and the greatest eccentricity that meet all limits: no zone where they cross."""
    require(force > 0, "the prestressing force must be positive", force)
    bounds = np.array(np.broadcast_arrays(*(limit.eccentricity(force) for limit in limits)))
    caps = np.array([limit.caps_eccentricity for limit in limits])
    return bounds[~caps].max(axis=0), bounds[caps].min(axis=0)


def modulus_of_rupture(cube_strength: Real) -> Real:
    """The flexural tensile strength of concrete, 0.65 √fcu, as in SABS 0100-1:1992."""
    return 0.65 * np.sqrt(cube_strength)


def cracking_moment(section: TSection, force: Real, eccentricity: Real, rupture: Real) -> Real:
    """The sagging moment that brings the soffit to the modulus of rupture."""
    precompression = -fibre_stress(section, section.to_bottom, force, eccentricity)
    return (rupture + precompression) * section.inertia / section.to_bottom
