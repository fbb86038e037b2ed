"""Sobol indices against their closed forms, and the time that each answer takes on all cores."""

from collections.abc import Callable

import numpy as np

import lagp_engine as lg
from lagp_engine.arrays import Floats
from lagp_engine.data import get_function, sample

from .timing import print_header, print_row, timed

RUNS, DRAWS = 1000, 3
G_WEIGHTS = np.array([0, 1, 4.5, 9, 99, 99, 99, 99])


def ishigami(X: Floats) -> Floats:
    return np.sin(X[:, 0]) * (1 + 0.1 * X[:, 2] ** 4) + 7 * np.sin(X[:, 1]) ** 2


def ishigami_indices() -> Floats:
    first, second = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 7**2 / 8
    both = 0.1**2 * np.pi**8 * (1 / 18 - 1 / 50)
    return np.array([[first, second, 0], [first + both, second, both]]) / (first + second + both)


def sobol_g(X: Floats) -> Floats:
    return ((np.abs(4 * X - 2) + G_WEIGHTS) / (1 + G_WEIGHTS)).prod(axis=1)


def sobol_g_indices() -> Floats:
    alone = 1 / (3 * (1 + G_WEIGHTS) ** 2)
    product = (1 + alone).prod()
    return np.array([alone, alone * product / (1 + alone)]) / (product - 1)


def main() -> None:
    lg.warm_up()
    print_header(f"Function, {RUNS} runs", f"Worst first-order error of {DRAWS} draws", "Total")
    _print_errors("Ishigami", ishigami, [(-np.pi, np.pi)] * 3, ishigami_indices())
    _print_errors("Sobol's g", sobol_g, [(0.0, 1.0)] * len(G_WEIGHTS), sobol_g_indices())

    emulator = lg.Emulator(*get_function("borehole").design())
    print_header("Borehole, 4000 runs", "Seconds")
    profiles = [timed(lg.profile, emulator, x)[0] for x in emulator.X[:11]]
    print_row("Profile, median of 11", f"{np.median(profiles):.3f}")
    print_row("Sensitivity", f"{timed(lg.sensitivity, emulator)[0]:.1f}")
    print_row("Optimum", f"{timed(lg.optimum, emulator)[0]:.1f}")
    for goal in ("explore", "minimise"):
        print_row(f"Ten next runs, to {goal}", f"{timed(lg.suggest, emulator, 10, goal)[0]:.1f}")


def _print_errors(
    name: str, function: Callable[[Floats], Floats], box: list[tuple[float, float]], exact: Floats
) -> None:
    errors = []
    for seed in range(DRAWS):
        X = sample("lhs", box, RUNS, seed)
        found = lg.sensitivity(lg.Emulator(X, function(X)), seed=seed)
        errors.append(np.abs([found.first, found.total] - exact))
    print_row(name, *(f"{error:.3f}" for error in np.max(errors, axis=(0, 2))))


if __name__ == "__main__":
    main()
