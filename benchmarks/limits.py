"""An optimum under limits on two other responses, beside R's `optim.auglag` and `optim.efi`.

The toy problem of Gramacy et al. (2016) has its minimum at 0.5998. All start from the same Latin
hypercubes, and add one run at a time. R is told that the objective is linear; here it is learned.
"""

import argparse
import subprocess
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np

import lagp_engine as lg
from lagp_engine.arrays import Floats
from lagp_engine.data import sample

from .peers import has_r
from .timing import print_header, print_row

SQUARE = [(0, 1), (0, 1)]
START = 10
MINIMUM, NEAR = 0.5998, 0.01
WORST = 2.0  # stands for the best valid value while no run is valid
# With their defaults; and with exact expected improvement, which is then optimised.
R_CALLS = ("optim.auglag", "optim.efi", "optim.auglag slack=2")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=10, help="starting designs (10)")
    parser.add_argument("--runs", type=int, default=40, help="in all, for each draw (40)")
    args = parser.parse_args()
    spent = [*range(START, args.runs, 5), args.runs]
    methods = {"`lg.suggest`": _ours, "Random runs": _random}
    if has_r():
        methods |= {f"R `{call}`": partial(_from_r, call) for call in R_CALLS}
    print_header(
        "Mean best valid value after runs:",
        *map(str, spent),
        f"Within {NEAR} of {MINIMUM}",
        "Seconds a run",
    )
    for name, method in methods.items():
        began, best = time.perf_counter(), []
        for seed in range(args.draws):
            X = method(sample("lhs", SQUARE, START, seed=seed), args.runs, seed)
            cost, wave, disc = _responses(X)
            best.append(np.minimum.accumulate(np.where((wave <= 0) & (disc <= 0), cost, WORST)))
        seconds = (time.perf_counter() - began) / args.draws / (args.runs - START)
        means, near = np.mean(best, axis=0), sum(one[-1] <= MINIMUM + NEAR for one in best)
        figures = (f"{means[count - 1]:.4f}" for count in spent)
        print_row(name, *figures, f"{near} of {args.draws}", f"{seconds:.2f}")


def _responses(X: Floats) -> tuple[Floats, Floats, Floats]:
    a, b = X.T
    return a + b, 1.5 - a - 2 * b - 0.5 * np.sin(2 * np.pi * (a**2 - 2 * b)), a**2 + b**2 - 1.5


def _ours(X: Floats, runs: int, seed: int) -> Floats:
    while len(X) < runs:
        cost, wave, disc = (lg.Emulator(X, y, threads=1) for y in _responses(X))
        added = lg.suggest(
            cost,
            1,
            "minimise",
            SQUARE,
            seed=1000 * seed + len(X),
            where="wave <= 0 and disc <= 0",
            others={"wave": wave, "disc": disc},
            threads=1,
        )
        X = np.concatenate([X, added])
    return X


def _random(X: Floats, runs: int, seed: int) -> Floats:
    return np.concatenate([X, sample("uniform", SQUARE, runs - len(X), seed=2000 + seed)])


def _from_r(call: str, X: Floats, runs: int, seed: int) -> Floats:
    with tempfile.TemporaryDirectory() as folder:
        X.tofile(Path(folder, "X"))
        command = ["Rscript", str(Path(__file__).with_suffix(".R")), str(runs), str(seed)]
        subprocess.run([*command, *call.split()], cwd=folder, check=True)
        return np.fromfile(Path(folder, "answer")).reshape(-1, 2)


if __name__ == "__main__":
    main()
