"""The automatic model beside an exact GP and GPBoost: test functions, hard designs, your tables.

The arguments are `functions`, `hard` or tables; without any, the first two. A table is given as
FILE, FILE:RESPONSE or FILE:RESPONSE:INPUT,INPUT…; its test rows are the first min(500, N // 5) of
a permutation with seed 0. With FILE+TESTS, they are those of a second file.
"""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import gpboost
import numpy as np

import lagp_engine as lg
from lagp_engine.arrays import Floats
from lagp_engine.data import get_function
from lagp_engine.studies.exact import MAX_ROWS, predict_exact

from .hard_designs import HARD_DESIGNS, Draw
from .tables import read_design, split
from .timing import print_header, print_row, timed

# Name, draws, and the noise as a share of the response's SD.
FUNCTIONS = (
    ("borehole", 5, 0.0),
    ("piston", 1, 0.0),
    ("otl-circuit", 1, 0.0),
    ("friedman", 1, 0.2),
    ("spike", 1, 0.0),
)
GPBOOST_ROWS = 10_000  # its parameters are fitted on so many at most; it predicts from all


class Score(NamedTuple):
    rmse: float
    coverage: float
    seconds: float


def main() -> None:
    lg.warm_up(lg.Settings())
    print("RMSE (coverage of 95% intervals), and seconds to build or fit on one thread.")
    print_header("Data", "Automatic", "Exact GP", "GPBoost", "Seconds", "GPBoost's")
    for argument in sys.argv[1:] or ("functions", "hard"):
        for label, draws in _cases(argument):
            ours, exact, theirs = np.mean([_scores(draw) for draw in draws], axis=0)
            print_row(
                label + f", {len(draws)} draws" * (len(draws) > 1),
                *(
                    "–" if np.isnan(rmse) else f"{rmse:.3g} ({coverage:.2f})"
                    for rmse, coverage, _ in (ours, exact, theirs)
                ),
                *(f"{seconds:.1f}" for _, _, seconds in (ours, theirs)),
            )


def _cases(argument: str) -> Iterator[tuple[str, list[Draw]]]:
    if argument == "hard":
        for label, (make, draws) in HARD_DESIGNS.items():
            yield label, [make(np.random.default_rng(seed)) for seed in range(draws)]
    elif argument == "functions":
        for name, draws, noise in FUNCTIONS:
            function = get_function(name)
            label = f"{function.title} {function.size}" + ", noisy" * (noise > 0)
            yield label, [_sampled(name, seed, noise) for seed in range(draws)]
    else:
        yield Path(argument.split(":")[0].split("+")[0]).stem, [_table(argument)]


def _sampled(name: str, seed: int, noise: float) -> Draw:
    function = get_function(name)
    Q, observed = function.design(plan="lhs", size=500, seed=100 + seed, noise=noise)
    return Draw(*function.design(seed=seed, noise=noise), Q, observed, observed)


def _table(argument: str) -> Draw:
    paths, *columns = argument.split(":")
    runs, *tests = (read_design(path, *columns) for path in paths.split("+"))
    X, y = runs.X, runs.y
    if tests:
        return Draw(X, y, tests[0].X, tests[0].y, tests[0].y)
    test, train = split(len(y))
    return Draw(X[train], y[train], X[test], y[test], y[test])


def _scores(draw: Draw) -> list[Score]:
    seconds, emulator = timed(lg.Emulator, draw.X, draw.y, threads=1)
    prediction = emulator.predict(draw.Q)
    ours = _score(draw, prediction.mean, prediction.interval(), seconds)
    exact = Score(np.nan, np.nan, np.nan)
    if len(draw.y) <= MAX_ROWS:
        whole = predict_exact(emulator, draw.Q)
        exact = _score(draw, whole.mean, whole.interval(0.95), np.nan)
    return [ours, exact, _gpboost(draw)]


def _score(draw: Draw, mean: Floats, interval: tuple[Floats, Floats], seconds: float) -> Score:
    covered = (interval[0] <= draw.observed) & (draw.observed <= interval[1])
    return Score(float(np.sqrt(np.mean((mean - draw.truth) ** 2))), float(covered.mean()), seconds)


def _gpboost(draw: Draw) -> Score:
    """Vecchia with Matérn 5/2 and a lengthscale per input: 25 neighbours to fit, 50 to predict."""
    varies = np.ptp(draw.X, axis=0) > 0
    low, span = draw.X.min(axis=0)[varies], np.ptp(draw.X, axis=0)[varies]
    X, Q = (np.ascontiguousarray((points[:, varies] - low) / span) for points in (draw.X, draw.Q))

    def model_on(points: Floats) -> gpboost.GPModel:
        return gpboost.GPModel(
            gp_coords=points,
            cov_function="matern_ard",
            cov_fct_shape=2.5,
            gp_approx="vecchia",
            num_neighbors=25,
            num_parallel_threads=1,
        )

    some = np.sort(np.random.default_rng(0).permutation(len(X))[:GPBOOST_ROWS])
    fitted = model_on(X[some])
    seconds, _ = timed(fitted.fit, y=draw.y[some], X=np.ones(len(some)))
    level, model = np.ravel(fitted.get_coef())[0], model_on(X)
    model.set_prediction_data(num_neighbors_pred=50)
    answer = model.predict(
        y=draw.y - level,
        gp_coords_pred=Q,
        cov_pars=np.ravel(fitted.get_cov_pars()),
        predict_var=True,
    )
    mean, half = level + answer["mu"], 1.96 * np.sqrt(answer["var"])
    return _score(draw, mean, (mean - half, mean + half), seconds)


if __name__ == "__main__":
    main()
