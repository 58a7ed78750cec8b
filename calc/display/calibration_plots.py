"""The objective of a calibration, as a map over two factors."""

from collections.abc import Callable, Mapping

import numpy as np
from matplotlib.axes import Axes

from calc.arrays import Array
from calc.calibration.result import Calibration
from calc.display.figures import BLUE, INK


def valley(
    axes: Axes,
    result: Calibration,
    betas: Callable[[Mapping[str, Array]], Array],
    reaches: Mapping[str, tuple[float, float]],
) -> None:
    """Contours of the root mean square of β − target over two factors, the others at their best."""
    across, up = np.meshgrid(*(np.linspace(*ends, 31) for ends in reaches.values()))
    trial = {name: np.full((across.size, 1), value) for name, value in result.factors.items()}
    trial |= dict(zip(reaches, (across.reshape(-1, 1), up.reshape(-1, 1)), strict=True))
    spread = np.sqrt((betas(trial) - result.target_beta) ** 2 @ result.weights).reshape(
        across.shape
    )
    levels = np.ceil(20 * np.sqrt(result.objective) + 0.5) / 20 + np.array([0, 0.15, 0.4, 0.9])
    axes.contourf(across, up, spread, [0, levels[0]], colors=[BLUE], alpha=0.2)
    axes.clabel(axes.contour(across, up, spread, levels, colors=[BLUE], linewidths=0.8), fontsize=8)
    axes.plot(*(result.factors[name] for name in reaches), "o", color=INK, label="our optimum")
    axes.grid(False)
