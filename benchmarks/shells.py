"""Made-up shells: the paper's four elements, each load scaled and turned."""

import numpy as np

from calc.mechanics.resultants import rotated
from calc.shell.model import Points
from calc.studies.phwr import Analysis, Inputs


def varied_shell(count: int, seed: int = 0, spread: float = 0.3) -> Points:
    """Elements from lightly stressed to failing. `spread` is the log deviation of the scales."""
    random, paper = np.random.default_rng(seed), Analysis(Inputs()).points
    kinds = random.integers(4, size=count)
    resultants = paper.resultants[..., kinds] * random.lognormal(0, spread, (5, count))
    resultants[3:] *= random.lognormal(0, 2 * spread, (3, 5, count))
    turn = random.normal(0, spread, (5, count))
    axes = np.cos(turn), np.sin(turn)
    resultants = np.vstack([rotated(resultants[:3], axes), rotated(resultants[3:], axes)])
    names = [str(i + 1) for i in range(count)]
    return Points(
        names, [f"group {kind + 1}" for kind in kinds], paper.thickness[kinds], resultants
    )
