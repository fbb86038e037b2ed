"""Suggested runs against random ones: the error after exploring, and the best run after seeking.

Each figure is a geometric mean over seeded starting designs.
"""

import argparse

import numpy as np
from scipy.optimize import minimize
from scipy.stats import gmean

import lagp_engine as lg
from lagp_engine.arrays import Floats
from lagp_engine.data import KnownFunction, get_function, sample

from .timing import print_header, print_row

# The runs at the start, and in the batch.
CASES = {"gramacy-lee": (150, 50), "piston": (70, 30), "borehole": (80, 30)}
TEST_POINTS = 1000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=10, help="starting designs (10)")
    draws = parser.parse_args().draws
    print_header(
        "Function",
        "Runs",
        "RMSE before",
        "with random runs",
        'with "explore"',
        "Wins",
        "Best run above the minimum, with random runs",
        'with "minimise"',
        "Wins",
    )
    for name, (size, count) in CASES.items():
        function = get_function(name)
        trials = np.array([_trial(function, size, count, seed) for seed in range(draws)])
        errors, gaps = trials[:, :3], np.maximum(trials[:, 3:] - _minimum(function), 1e-12)
        print_row(name, f"{size} + {count}", *_summary(errors), *_summary(gaps))


def _trial(function: KnownFunction, size: int, count: int, seed: int) -> list[float]:
    X, y = function.design("lhs", size, seed)
    emulator = lg.Emulator(X, y)
    Q, truth = function.design("uniform", TEST_POINTS, seed=1000)

    def error_with(added: Floats) -> float:
        runs = np.concatenate([X, added])
        refitted = lg.Emulator(runs, function(runs)) if len(added) else emulator
        return float(np.sqrt(np.mean((refitted.predict(Q).mean - truth) ** 2)))

    random = sample("uniform", function.bounds, count, seed=2000 + seed)
    exploring = lg.suggest(emulator, count, seed=seed)
    seeking = lg.suggest(emulator, count, "minimise", seed=seed)
    return [
        *(error_with(added) for added in (X[:0], random, exploring)),
        *(min(y.min(), function(added).min()) for added in (random, seeking)),
    ]


def _minimum(function: KnownFunction) -> float:
    X, y = function.design("lhs", 100_000)
    return float(minimize(lambda x: function(x)[0], X[y.argmin()], bounds=function.bounds).fun)


def _summary(figures: Floats) -> list[str]:
    """The last column holds the suggested runs' figures, and the one before it the random ones'."""
    wins = (figures[:, -1] < figures[:, -2]).sum()
    return [*(f"{figure:.3g}" for figure in gmean(figures)), f"{wins} of {len(figures)}"]


if __name__ == "__main__":
    main()
