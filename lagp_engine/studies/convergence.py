"""The paper's Figure 2: error and predicted SD as local designs grow, over many repetitions."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..settings import Settings
from .problems import Problem
from .running import Progress, Remember, forget, no_progress, share_of

REFERENCE_SIZE = 1000
# The paper draws a design for every location. Sharing one leaves each curve's distribution
# as it is, and spares the automatic model most of its fits.
LOCATIONS_PER_DESIGN = 20


class Curves(NamedTuple):
    """A row per repetition, and a column per design size."""

    sizes: np.ndarray
    error: np.ndarray
    sd: np.ndarray


@dataclass(frozen=True)
class Convergence:
    """Curves by method, and those of one large nearest-neighbour design at the same locations."""

    curves: dict[str, Curves]
    reference: Curves
    withheld: str = ""  # in words, if the locations are rows of a table
    planned_repetitions: int = 0

    @property
    def repetitions(self) -> int:
        return len(self.reference.error)

    def columns(self) -> dict[str, Any]:
        """Means and 90% bands by method and design size, for a CSV file."""
        named = [*self.curves.items(), ("nn.reference", self.reference)]
        columns: dict[str, Any] = {
            "method": [name for name, curves in named for _ in curves.sizes],
            "j": np.concatenate([curves.sizes for _, curves in named]),
        }
        for quantity in ("error", "sd"):
            bands = np.hstack([band(getattr(curves, quantity)) for _, curves in named])
            for part, values in zip(("lower", "mean", "upper"), bands, strict=True):
                columns[f"{quantity}_{part}"] = values
        study = {
            "repetitions": self.repetitions,
            "planned_repetitions": self.planned_repetitions,
            "withheld": self.withheld,
        }
        return columns | {name: [value] * len(columns["j"]) for name, value in study.items()}


def band(values: np.ndarray) -> np.ndarray:
    """The 5% quantile, mean and 95% quantile of each column, (3, columns)."""
    lower, upper = np.quantile(values, [0.05, 0.95], axis=0)
    return np.array([lower, values.mean(axis=0), upper])


def follow(
    problem: Problem,
    methods: tuple[str, ...],
    settings: Settings,
    repetitions: int,
    *,
    progress: Progress = no_progress,
    threads: int | None = None,
    remember: Remember = forget,
) -> Iterator[Convergence]:
    """The study so far, after each design. A repetition is one test location; θ stays fixed."""
    if not methods:
        raise InputError("There are no curves to draw. Choose at least one method.")
    # Calibration holds for one design size only, so these are the model's own variances.
    # Anchors would leave the sites little to add.
    settings = settings.replace(
        fit_theta=False, stages=1, smooth=None, tolerance=None, calibrate=False, anchors=0
    )
    if not problem.varies:
        repetitions = min(repetitions, problem.test_size)
    step = min(LOCATIONS_PER_DESIGN, problem.test_size)
    parts: list[Convergence] = []
    before = 0
    while before < repetitions:
        # A split of a table may have fewer test points than this.
        index, count = len(parts), min(step, repetitions - before)
        advance = share_of(progress, before, count, repetitions)
        advance(0, 1)
        # A fixed test set is walked through; otherwise each design brings its own locations.
        draw, first = (index, 0) if problem.varies else (0, before)
        rows = slice(first, first + count)
        compute = partial(_one_design, problem, draw, rows, methods, settings, advance, threads)
        parts.append(remember((index, count, methods), compute))
        before += parts[-1].repetitions
        yield Convergence(
            {method: _stack([part.curves[method] for part in parts]) for method in methods},
            _stack([part.reference for part in parts]),
            parts[0].withheld,
            repetitions,
        )


def _one_design(
    problem: Problem,
    repetition: int,
    rows: slice,
    methods: tuple[str, ...],
    settings: Settings,
    progress: Progress,
    threads: int | None,
) -> Convergence:
    split = problem.draw(repetition)
    Q, truth = split.Q[rows], split.truth[rows, None]
    emulator = split.fit(settings)
    curves = {}
    for place, method in enumerate(methods):
        searcher = emulator.replace(method=method)
        traces: list[Curves] = []
        for x in Q:
            progress(place + len(traces) / len(Q), len(methods) + 1)
            trace = searcher.trace(x)
            traces.append(Curves(trace.sizes, trace.mean[None], trace.sd[None]))
        sizes, mean, sd = _stack(traces)
        curves[method] = Curves(sizes, mean - truth, sd)

    large = emulator.replace(method="nn", n=REFERENCE_SIZE, candidates="auto")
    advance = share_of(progress, len(methods), 1, len(methods) + 1)
    best = large.predict(Q, threads=threads, progress=advance)
    reference = Curves(np.array([large.settings.n]), best.mean[:, None] - truth, best.sd[:, None])
    return Convergence(curves, reference, split.withheld)


def _stack(parts: list[Curves]) -> Curves:
    """On small data the designs can end at different sizes: keep the sizes that all reach."""
    # Of equally many, the largest: a small table's splits give reference designs of several sizes.
    sizes = min((part.sizes for part in parts), key=lambda sizes: (len(sizes), -sizes[-1]))
    error = np.vstack([part.error[:, : len(sizes)] for part in parts])
    return Curves(sizes, error, np.vstack([part.sd[:, : len(sizes)] for part in parts]))
