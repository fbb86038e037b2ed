"""Tables with categories: the automatic model beside one-hot inputs and gradient boosting.

Each argument is a table, given and split as for `accuracy`.
"""

import sys
from pathlib import Path

import numpy as np
from sklearn.ensemble import HistGradientBoostingRegressor
from threadpoolctl import threadpool_limits

import lagp_engine as lg
from lagp_engine.arrays import Floats
from lagp_engine.data.tables import Design
from lagp_engine.limits import MAX_INPUTS

from .tables import read_design, split
from .timing import print_header, print_row, timed


def main() -> None:
    lg.warm_up(lg.Settings())
    print("RMSE (coverage of 95% intervals), and seconds to fit on one thread.")
    print_header(
        "Table", "Rows", "Labels", "Automatic", "One-hot", "Boosting", "Seconds", "One-hot's"
    )
    for argument in sys.argv[1:]:
        design = read_design(*argument.split(":"))
        print_row(
            Path(argument.split(":")[0]).stem,
            f"{len(design.y):,}",
            " × ".join(str(len(labels)) for labels in design.labels.values()),
            *_scores(design),
        )


def _scores(design: Design) -> list[str]:
    X, y, (test, train) = design.X, design.y, split(len(design.y))

    def rmse(mean: Floats) -> str:
        return f"{np.sqrt(np.mean((mean - y[test]) ** 2)):.4g}"

    def of_emulator(inputs: Floats, categories: dict | None) -> tuple[str, str]:
        seconds, emulator = timed(
            lg.Emulator, inputs[train], y[train], categories=categories, threads=1
        )
        prediction = emulator.predict(inputs[test])
        lower, upper = prediction.interval()
        covered = np.mean((lower <= y[test]) & (y[test] <= upper))
        return f"{rmse(prediction.mean)} ({covered:.2f})", f"{seconds:.1f}"

    ours, spread_out = of_emulator(X, dict(design.labels)), _one_hot(design)
    one_hot = of_emulator(spread_out, None) if spread_out.shape[1] <= MAX_INPUTS else ("–", "–")
    # Whichever does better: scikit-learn's defaults, or many small steps.
    with threadpool_limits(1):
        boosted = [
            HistGradientBoostingRegressor(
                categorical_features=list(design.labels), random_state=0, **options
            )
            .fit(X[train], y[train])
            .predict(X[test])
            for options in ({}, {"max_iter": 1000, "learning_rate": 0.05, "early_stopping": True})
        ]
    return [ours[0], one_hot[0], min(map(rmse, boosted), key=float), ours[1], one_hot[1]]


def _one_hot(design: Design) -> Floats:
    return np.hstack(
        [
            column[:, None] == np.arange(len(design.labels[axis]))
            if axis in design.labels
            else column[:, None]
            for axis, column in enumerate(design.X.T)
        ],
        dtype=float,
    )


if __name__ == "__main__":
    main()
