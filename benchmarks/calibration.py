"""Calibration to field data: the example of R's vignette beside R, and the coverage of u.

All on one thread. A time holds the fit, the calibration and the predictions at 1000 new x.
"""

import argparse
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

import lagp_engine as lg
from lagp_engine.arrays import Floats
from lagp_engine.data import sample

from .peers import has_r
from .timing import print_header, print_row

TRUE_U = np.array([0.2, 0.1])


def goh(points: Floats) -> Floats:
    """Goh et al. (2013), Technometrics 55(4)."""
    x1, x2, u1, u2 = points.T
    above = 1000 * u1 * x1**3 + 1900 * x1**2 + 2092 * x1 + 60
    below = 100 * u2 * x1**3 + 500 * x1**2 + 4 * x1 + 20
    return -np.expm1(-0.5 / np.maximum(x2, 1e-12)) * above / below


def goh_in_the_field(x: Floats) -> Floats:
    bias = 2 * (10 * x[:, 0] ** 2 + 4 * x[:, 1] ** 2) / (50 * x[:, 0] * x[:, 1] + 10)
    return goh(_at(x, TRUE_U)) + bias


def damped_wave(points: Floats) -> Floats:
    t, damping, frequency, offset = points.T
    return np.exp(-3 * damping * t) * np.cos((4 + 6 * frequency) * t) + offset * t


def six_terms(points: Floats) -> Floats:
    a, b, *u = points.T
    shapes = 1, 2 * a - 1, 2 * b - 1, np.cos(6 * a), np.cos(6 * b), (2 * a - 1) * (2 * b - 1)
    return sum(weight * shape for weight, shape in zip(u, shapes, strict=True)) + u[0] * u[1] * a


class Unbiased(NamedTuple):
    simulator: Callable[[Floats], Floats]
    conditions: int
    parameters: int
    runs: int
    sites: int
    noise: float


UNBIASED = {
    "Goh et al.": Unbiased(goh, 2, 2, 400, 30, 0.2),
    "Damped wave": Unbiased(damped_wave, 1, 3, 300, 20, 0.03),
    "Damped wave, few runs": Unbiased(damped_wave, 1, 3, 60, 40, 0.01),
    "Six terms": Unbiased(six_terms, 2, 6, 400, 30, 0.01),
}


class Example(NamedTuple):
    runs: Floats  # x, u and the response
    field: Floats  # x and the measurement
    new: Floats


class Trial(NamedTuple):
    rmse: float
    seconds: float
    cpu_seconds: float


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=10, help="of the vignette's example (10)")
    parser.add_argument("--r-draws", type=int, default=1, help="of those, for R too (1)")
    parser.add_argument("--repeats", type=int, default=40, help="of each unbiased problem (40)")
    args = parser.parse_args()
    lg.warm_up()
    if args.draws:
        _vignette(args.draws, min(args.r_draws, args.draws) if has_r() else 0)
    if args.repeats:
        holding = "95% intervals that hold u, with a discrepancy", "Without"
        print_header("No bias", "Runs", "Sites", *holding, "A discrepancy is favoured")
        for name, problem in UNBIASED.items():
            held = np.mean([_holds(problem, seed) for seed in range(args.repeats)], axis=0)
            print_row(name, problem.runs, problem.sites, *(f"{share:.1%}" for share in held))


def _vignette(draws: int, r_draws: int) -> None:
    print_header("Draw", "RMSE", "Seconds", "CPU", "R's RMSE", "Seconds", "CPU", "Ratio", "of CPU")
    ours = []
    for seed in range(draws):
        ours.append(own := _ours(example := _example(seed)))
        beside = [""] * 5
        if seed < r_draws:
            r = _from_r(example)
            ratios = own.seconds / r.seconds, own.cpu_seconds / r.cpu_seconds
            beside = [*_written(r), *(f"{ratio:.3f}" for ratio in ratios)]
        print_row(seed, *_written(own), *beside)
    print_row("Mean", *_written(Trial(*np.mean(ours, axis=0))), *[""] * 5)


def _example(seed: int) -> Example:
    """As in the vignette, 500 more runs lie at the field sites."""
    seeds = iter(range(4 * seed, 4 * seed + 4))
    x, design, u, new = (
        _hypercube(*shape, next(seeds)) for shape in ((50, 2), (10_000, 4), (500, 2), (1000, 2))
    )
    design, x = np.vstack([design, np.hstack([np.tile(x, (10, 1)), u])]), np.tile(x, (2, 1))
    measured = goh_in_the_field(x) + np.random.default_rng([seed, 1]).normal(0, 0.5, len(x))
    return Example(np.column_stack([design, goh(design)]), np.column_stack([x, measured]), new)


def _ours(example: Example) -> Trial:
    (runs, field, new), began = example, np.array([time.perf_counter(), time.process_time()])
    emulator = lg.Emulator(runs[:, :4], runs[:, 4], threads=1)
    found = lg.calibrate(emulator, field[:, :2], field[:, 2], [2, 3], threads=1)
    predicted = found.predict(new, threads=1).mean
    return Trial(_rmse(predicted, new), *([time.perf_counter(), time.process_time()] - began))


def _from_r(example: Example) -> Trial:
    with tempfile.TemporaryDirectory() as folder:
        for name, values in example._asdict().items():
            np.savetxt(Path(folder, name), values)
        subprocess.run(["Rscript", Path(__file__).with_suffix(".R")], cwd=folder, check=True)
        seconds, cpu_seconds, _, *predicted = np.fromfile(Path(folder, "answer"))
    return Trial(_rmse(np.array(predicted), example.new), seconds, cpu_seconds)


def _holds(problem: Unbiased, seed: int) -> list[float]:
    """With a discrepancy and without: the share of u inside; and whether one seemed needed."""
    simulator, conditions, parameters, runs, sites, noise = problem
    generator = np.random.default_rng([seed, 1])
    X, u = _hypercube(runs, conditions + parameters, seed), generator.random(parameters)
    x = generator.random((sites, conditions))
    measured = simulator(_at(x, u)) + generator.normal(0, noise, sites)
    emulator, unknown = lg.Emulator(X, simulator(X), threads=1), range(conditions, X.shape[1])
    found = lg.calibrate(emulator, x, measured, unknown, bounds=[(0, 1)] * parameters, threads=1)
    intervals = [one.interval() for one in found.posteriors]
    inside = [float(np.mean((low <= u) & (u <= high))) for low, high in intervals]
    return [*inside, found.favours_discrepancy]


def _hypercube(size: int, inputs: int, seed: int) -> Floats:
    return sample("lhs", np.array([(0.0, 1.0)] * inputs), size, seed=seed)


def _at(x: Floats, u: Floats) -> Floats:
    return np.hstack([x, np.tile(u, (len(x), 1))])


def _rmse(predicted: Floats, x: Floats) -> float:
    return float(np.sqrt(np.mean((predicted - goh_in_the_field(x)) ** 2)))


def _written(trial: Trial) -> list[str]:
    return [f"{trial.rmse:.3f}", f"{trial.seconds:.1f}", f"{trial.cpu_seconds:.1f}"]


if __name__ == "__main__":
    main()
