"""The rows of a league table: their names, and how each one fits and predicts."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..emulator import Emulator
from ..errors import InputError
from ..results import StudentT
from ..settings import MAX_LOCAL_SIZE, Settings
from . import compact, exact
from .outcomes import Outcome, Tests
from .problems import Problem, Split
from .running import Progress, Stopwatch

BIG_FACTOR = 4  # the paper's "nnbig" has 200 sites where the others have 50
SPARSITIES = {"csc999": 0.999, "csc99": 0.99}
ROW_LIMITS = {"exact": exact.MAX_ROWS, **dict.fromkeys(SPARSITIES, compact.MAX_ROWS)}

_SEARCHES = {
    "nn": "nearest neighbours",
    "nnbig": f"{BIG_FACTOR} times as many nearest neighbours",
    "alc": "sites chosen by ALC",
    "mspe": "sites chosen by MSPE",
    "fisher": "sites chosen by Fisher information",
    "template": "sites in the shape of one ALC design",
}
_FORMS = {
    ".nomle": "θ fixed",
    "": "θ estimated locally",
    "2": "chosen again at the local θ",
    ".sep": "a local θ for each input",
}
# Neighbours and templates do not depend on the local θ, so a second stage finds the same sites.
_POINTLESS = ("nn2", "nnbig2", "template2")
LOCAL_ROWS = {
    search + form: (search, form)
    for search in _SEARCHES
    for form in _FORMS
    if search + form not in _POINTLESS
}
CONTENDERS = {
    **{name: f"{_SEARCHES[search]}, {_FORMS[form]}" for name, (search, form) in LOCAL_ROWS.items()},
    "auto": "the automatic model, with everything chosen from the data",
    "exact": "the exact GP on all rows, with the automatic model's global fit",
    "csc999": "quadratic trend and compactly supported covariance, 99.9% zeros",
    "csc99": "quadratic trend and compactly supported covariance, 99% zeros",
}
# A θ for each input has kernels of its own, for which a first comparison should not have to wait.
USUAL = tuple(
    name
    for name in CONTENDERS
    if not name.startswith(("fisher", "template.")) and not name.endswith(".sep")
)


def family(name: str) -> str:
    """The search method behind a local row; "auto", "exact" or "csc" for the others."""
    if name in LOCAL_ROWS:
        return LOCAL_ROWS[name][0].removesuffix("big")
    return "csc" if name in SPARSITIES else name


def admit(names: tuple[str, ...], size: int) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Those of `names` that can run on `size` rows, and a note on each limit that bars others."""
    if unknown := [name for name in names if name not in CONTENDERS]:
        raise InputError(f"There is no method {unknown[0]!r}. Choose from {', '.join(CONTENDERS)}.")
    barred: dict[int, list[str]] = {}
    admitted = []
    for name in (name for name in CONTENDERS if name in names):
        if size > ROW_LIMITS.get(name, size):
            barred.setdefault(ROW_LIMITS[name], []).append(name)
        else:
            admitted.append(name)
    notes = tuple(
        f"Left out, as N is above {limit:,}: {', '.join(left)}." for limit, left in barred.items()
    )
    if not admitted:
        raise InputError(" ".join([*notes, "Choose at least one method that can run."]))
    return tuple(admitted), notes


@dataclass(frozen=True)
class Rules:
    """The model of the local rows. Each row sets its own method, stages and θ fit."""

    settings: Settings
    fixed_theta: float | None = None  # of the "nomle" rows, if not the θ that the others start at

    def changes(self, name: str) -> dict[str, Any]:
        """How the local row `name` differs from `local`."""
        search, form = LOCAL_ROWS[name]
        changes: dict[str, Any] = {
            "method": family(name),
            "fit_theta": form != ".nomle",
            "local_theta": "per_input" if form == ".sep" else "common",
            "stages": 2 if form == "2" else 1,
            "smooth": self.settings.smooth if form == "2" else None,
        }
        if search == "nnbig":
            changes.update(n=min(BIG_FACTOR * self.settings.n, MAX_LOCAL_SIZE), candidates="auto")
        if form == ".nomle" and self.fixed_theta is not None:
            changes["theta"] = self.fixed_theta
        return changes

    def settings_of(self, name: str) -> Settings | None:
        """None for a baseline, which is no emulator."""
        if name in LOCAL_ROWS:
            return self.local.replace(**self.changes(name))
        return self.automatic if name == "auto" else None

    @property
    def local(self) -> Settings:
        """Without anchors, which would do the work and leave the criteria nothing to differ in."""
        return self.settings.replace(anchors=0)

    @property
    def automatic(self) -> Settings:
        """The automatic model, at the same design size as the other rows."""
        return Settings(n0=self.settings.n0, n=self.settings.n)


class Trial:
    """One repetition. Its rows share their fits, and each is charged the whole time of its own."""

    def __init__(self, problem: Problem, repetition: int, rules: Rules) -> None:
        self._problem, self._repetition, self._rules = problem, repetition, rules
        self._fits: dict[Settings, tuple[Emulator, float]] = {}

    @cached_property
    def split(self) -> Split:
        return self._problem.draw(self._repetition)

    def run(self, name: str, progress: Progress, threads: int | None = None) -> Outcome:
        X, y, Q = self.split.X, self.split.y, self.split.Q
        fit_seconds = 0.0
        if name not in SPARSITIES:
            model = self._rules.local if name in LOCAL_ROWS else self._rules.automatic
            emulator, fit_seconds = self._fit(model)

        watch = Stopwatch(progress)
        prediction: StudentT
        if name in SPARSITIES:
            X, Q = (compact.one_hot(points, self.split.labels or {}) for points in (X, Q))
            prediction = compact.predict_compact(X, y, Q, SPARSITIES[name], watch.progress)
        elif name == "exact":
            prediction = exact.predict_exact(emulator, Q, watch.progress)
        else:
            changes = self._rules.changes(name) if name in LOCAL_ROWS else {}
            emulator = emulator.replace(calibrate=model.calibrate, **changes)
            prediction = emulator.predict(Q, threads=threads, progress=watch.progress)
        seconds = fit_seconds + watch.seconds
        if name not in SPARSITIES:
            prediction = _with_own_noise(prediction, emulator, self.split)
        return Outcome.of(prediction, Tests.of(self.split), seconds)

    def _fit(self, settings: Settings) -> tuple[Emulator, float]:
        """What rows can share. Calibration depends on the method, so it is left to each row."""
        if settings not in self._fits:
            split, watch = self.split, Stopwatch()
            emulator = split.fit(settings.replace(calibrate=False))
            self._fits[settings] = emulator, watch.seconds
        return self._fits[settings]


def _with_own_noise(prediction: Any, emulator: Emulator, split: Split) -> StudentT:
    """As in validation, a held-out run has its known error in place of a typical run's."""
    known = emulator._model.data.errors
    if known is None or split.test_errors is None:
        return prediction
    own = split.test_errors
    if emulator.log_response:  # which the other rows allow, though this one may not
        own = own / np.where(split.truth > 0, split.truth, prediction.mean)
    noise = prediction.noise_var * (np.hypot(own, known.further) / known.typical) ** 2
    signal = np.maximum(prediction.var - prediction.noise_var, 0)
    return replace(prediction, var=signal + noise, noise_var=noise)
