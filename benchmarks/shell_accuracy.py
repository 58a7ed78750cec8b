"""β of varied elements against other methods: python benchmarks/shell_accuracy.py [ELEMENTS]."""

import sys

import numpy as np
from scipy.special import ndtri
from shells import varied_shell

from calc import assess, monte_carlo
from calc.shell.as_built import as_built, problem
from calc.shell.model import Model, Wall


def main(count: int) -> None:
    walls = [Wall(), Wall(0.2, 1.0, 0.1, ()), Wall(cracking_cutoff=False)]
    gaps: dict[str, list[float]] = {"plain Monte Carlo": [], "assess": []}
    for seed in range(count):
        model, shell = Model(wall=walls[seed % 3]), varied_shell(1, seed, spread=0.4)
        for state in ("cracking", "collapse"):
            (beta,), (error,) = as_built(model, shell, state, seed)
            if not -3 < beta < 9:
                continue
            alone = problem(model, model.wall, state, shell.stresses, 0)
            if beta < 3:
                method, other = "plain Monte Carlo", monte_carlo(alone, 200_000, seed)
                lowest, highest = -ndtri(other.interval[::-1])
            else:
                method, other = "assess", assess(alone, precision=0.03, budget=400_000, seed=seed)
                lowest, highest = other.beta_interval
            gaps[method].append((beta - other.beta) / np.hypot(error, (highest - lowest) / 3.92))
            if abs(gaps[method][-1]) > 3.5:
                print(
                    f"seed {seed}, {state}: {beta:.3f} ± {error:.3f}, but {other.beta:.3f}",
                    flush=True,
                )
    for method, z in gaps.items():
        within = np.mean(np.abs(z) < 1.96)
        print(
            f"Against {method}: {within:.0%} of {len(z)} within 1.96 standard errors, "
            f"worst {np.abs(z).max():.1f}"
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100)
