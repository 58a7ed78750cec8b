"""The section check: Wood's moments against the capacity at the principal forces."""

from dataclasses import dataclass

import numpy as np

from calc.arrays import Array, Index
from calc.mechanics.interaction import axial_range, extended_capacity, meeting_force
from calc.mechanics.rectangle import Materials
from calc.mechanics.resultants import principal_axes, rotated, wood_moments
from calc.shell.model import Model, Points, Wall

FACES = ("bottom", "top", "axial")


def actions(stresses: Array, axes: tuple[Array, Array] | None = None) -> tuple[Array, Array]:
    """Compression by direction, and Wood's moments by face and direction: on the principal axes."""
    axes = axes or principal_axes(stresses)
    return -rotated(stresses[:3], axes)[:2], wood_moments(rotated(stresses[3:], axes))


def face_capacity(
    wall: Wall, face: int, materials: Materials, state: str, compression: Array
) -> Array:
    """The moment capacity with one face in tension."""
    capacity = extended_capacity(wall.faces[face], materials, state, compression)
    if state == "cracking" and wall.cracking_cutoff:
        # A steep line in place of a cliff, which a search could not follow.
        return np.minimum(capacity, 20 * (meeting_force(wall.faces[face], materials) - compression))
    return capacity


def capacities(wall: Wall, materials: Materials, state: str, compression: Array) -> Array:
    """The same for each face, on a new first axis."""
    bottom = face_capacity(wall, 0, materials, state, compression)
    top = bottom if wall.symmetric else face_capacity(wall, 1, materials, state, compression)
    return np.array([bottom, top])


@dataclass(frozen=True)
class Nominal:
    """Design capacity over unfactored demand at each point, and what governs it.

    The face is an index into FACES. It is "axial" where there is no moment, or where the force
    alone is beyond the section: the ratio is then that of forces.
    """

    ratio: Array
    direction: Index
    face: Index


def nominal(model: Model, points: Points, state: str) -> Nominal:
    """The check at design strengths, under the sum of the nominal loads."""
    total, materials = points.stresses.sum(axis=1), model.design_materials(state)
    ratios = np.empty((len(FACES), 2, len(points.elements)))
    for wall, among in points.walls(model).items():
        compression, demand = actions(total[:, among])
        capacity = capacities(wall, materials, state, compression)
        tension, squash = axial_range(wall.faces[0], materials, state)
        if state == "cracking" and wall.cracking_cutoff:
            squash = min(meeting_force(section, materials) for section in wall.faces)
        with np.errstate(divide="ignore", invalid="ignore"):
            axial = np.where(
                compression == 0, np.inf, np.where(compression > 0, squash, tension) / compression
            )
            bending = np.where(demand > 1e-12, capacity.clip(min=0) / demand, np.inf)
        bending[(demand <= 1e-12) & (capacity < demand)] = 0  # unequal bars, near either end
        governs = (axial.min(axis=0) < 1) | np.isinf(bending).all(axis=(0, 1))
        ratios[:2, :, among] = np.where(governs, np.inf, bending)
        ratios[2][:, among] = np.where(governs, axial, np.inf)
    worst = ratios.reshape(6, -1).argmin(axis=0)
    least = ratios.min(axis=(0, 1))
    return Nominal(least, worst % 2 + 1, np.where(np.isinf(least), 2, worst // 2))
