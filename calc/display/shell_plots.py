"""Figures of a shell: an element's P–M diagram, a map of β, and a containment's outline."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import TwoSlopeNorm
from matplotlib.figure import Figure

from calc.arrays import Array
from calc.display.figures import CONCRETE, INK, RED, dimension, drawing, new_figure
from calc.display.sections import COLORS
from calc.mechanics import interaction
from calc.shell.check import actions
from calc.shell.model import Model, Points


def element_diagram(axes: Axes, model: Model, points: Points, point: int) -> None:
    """The design curves at one point, with the nominal actions in its two principal directions."""
    wall, depth = model.walls.get(points.groups[point], model.wall), points.thickness[point]
    for state in interaction.STATES:
        materials, sides = model.design_materials(state), []
        for section, sign in zip(wall.faces, (1, -1), strict=True):
            force, moment = interaction.diagram(section, materials, state)
            if state == "cracking":
                end = (
                    interaction.meeting_force(section, materials)
                    if wall.cracking_cutoff
                    else np.inf
                )
                # Near pure tension the two faces' curves cross, and nothing lies between them.
                other = interaction.extended_capacity(section.flipped(), materials, state, force)
                kept = (force <= end) & (moment + other >= 0)
                force, moment = force[kept], moment[kept]
            sides.append(np.array([sign * moment * depth**2 / 1e3, force * depth])[:, ::sign])
        style = "-" if state == "collapse" else "--"
        axes.plot(*np.hstack(sides), style, color=COLORS[state], label=state, linewidth=1.3)
    compression, demand = actions(points.stresses[:, :, point].sum(axis=1))
    for direction, (force, both) in enumerate(zip(compression * depth, demand.T, strict=True), 1):
        moment = (both[0] if both[0] >= both[1] else -both[1]) * depth**2 / 1e3
        axes.plot(moment, force, "o", color=INK, markersize=4)
        axes.annotate(
            str(direction), (moment, force), (4, 0), textcoords="offset points", va="center"
        )
    axes.set(xlabel="Moment (kNm/m)", ylabel="Compression (kN/m)")


def beta_map(points: Points, betas: Mapping[str, Array], model: Model) -> Figure:
    """Each element's β at its coordinates, in each plane that they span, the lowest on top."""
    firsts = np.sort(np.unique(points.elements, return_index=True)[1])
    place = {axis: values[firsts] for axis, values in points.coordinates.items()}
    spanned = [axis for axis in place if np.ptp(place[axis]) > 0]
    names = spanned if len(spanned) >= 2 else list(place)
    planes = [(names[0], other) for other in names[1:]]
    figure, panels = new_figure(2, len(planes), height=3.2 * len(planes), squeeze=False)
    for column, (state, beta) in zip(panels.T, betas.items(), strict=True):
        target, order = model.states[state].target_beta, np.argsort(-beta)
        scale = TwoSlopeNorm(target, target - 2, target + 3)
        for axes, (across, up) in zip(column, planes, strict=True):
            size = np.clip(20_000 / beta.size, 2, 80)
            dots = axes.scatter(
                place[across][order],
                place[up][order],
                size,
                beta[order],
                cmap="RdYlBu",
                norm=scale,
                linewidths=0,
                rasterized=beta.size > 500,
            )
            axes.set(xlabel=across, ylabel=up, title=f"{state.title()}, target {target:g}")
            axes.set_aspect("equal", "datalim")
        figure.colorbar(dots, ax=column, label="β", extend="both", shrink=min(1, 1.3 / len(planes)))
    return figure


def phwr_outline(axes: Axes) -> None:
    """The inner containment in section, with the four groups. Their places are indicative."""
    turn = np.linspace(-1, 1, 41) * np.arcsin(21.5 / 33.5)
    x, y = 33.5 * np.sin(turn), 33.5 * np.cos(turn) + 57.4 - 33.5
    axes.plot(np.r_[-21.5, x, 21.5], np.r_[0, y, 0], color=INK, linewidth=2.5)
    for side in (-1, 1):
        axes.fill(
            side * np.array([20.5, 24, 24, 20.5]),
            [44.1, 44.1, 49.5, 49.5],
            facecolor=CONCRETE,
            edgecolor=INK,
            zorder=3,
        )
    axes.fill([-27, 27, 27, -27], [0, 0, -3, -3], facecolor=CONCRETE, edgecolor=INK)
    for name, place in {"1": (0, 57.4), "2": (9, 56.2), "3": (16.5, 53), "4": (21.5, 22)}.items():
        axes.plot(*place, "o", color=RED, zorder=4)
        axes.annotate(name, place, (4, 5), textcoords="offset points", color=RED, fontweight="bold")
    dimension(axes, (-21.5, 8), (21.5, 8), "43 m")
    drawing(axes)
