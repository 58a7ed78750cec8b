"""Creep and midspan deflection of an uncracked simply supported beam. Downward is positive."""

import numpy as np

from calc.arrays import Real, require


def creep_factor(age: Real, loaded_at: Real, humidity: Real, size_factor: Real = 1.0) -> Real:
    """Creep strain over elastic strain, at an age in days that may be infinite.

    `humidity` is relative, in per cent. `size_factor` allows for the volume-to-surface ratio.
    This is eq. 3-7 of the T-beam thesis, which credits it to ACI Committee 209.
    """
    require(loaded_at > 0, "the age at loading must be positive", loaded_at)
    require(age >= loaded_at, "the age must not be before loading", age)
    require((humidity >= 0) & (humidity <= 100), "humidity must lie from 0 to 100%", humidity)
    developed = 1 - 10 / (10 + np.power(age - loaded_at, 0.6))
    return 3.5 * size_factor * (1.58 - humidity / 120) * loaded_at**-0.118 * developed


def load_deflection(moment: Real, span: Real, stiffness: Real, creep: Real = 0.0) -> Real:
    """The deflection under a uniform load with this midspan moment. `stiffness` is E·I."""
    return 5 / 48 * moment * span**2 / stiffness * (1 + creep)


def prestress_deflection(
    force: Real,
    midspan_eccentricity: Real,
    support_eccentricity: Real,
    span: Real,
    stiffness: Real,
    retained: Real = 1.0,
    creep: Real = 0.0,
) -> Real:
    """The camber, as a negative deflection, from a parabolic cable with this initial force.

    The elastic part follows the fraction of the force that is retained, and the creep follows
    the average of the initial and the retained force.
    """
    initial = (
        -force * (5 * midspan_eccentricity + support_eccentricity) * span**2 / (48 * stiffness)
    )
    return initial * (retained + (1 + retained) / 2 * creep)
