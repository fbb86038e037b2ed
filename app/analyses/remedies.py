"""Other settings, validated on the same cases as the present ones."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import bisect

import lagp_engine as lg
from lagp_engine.settings import MAX_LOCAL_SIZE
from lagp_engine.studies.chance import sign_flip_p_value

from ..runtime.jobs import Run
from ..session.dataset import Dataset
from ..session.links import MODELS, nearest_model
from . import checks
from .checks import Check
from .variants import emulator_for

TAIL = 0.025  # beyond each end of a 95% interval
SMALLEST_GAIN = 0.02  # of the RMSE: less is not worth a change, however sure
METHODS, KERNELS = ("alc", "mspe", "nn"), ("gaussian", "matern52", "matern32")
ANCHORS = 300  # enough to carry a trend, and still quick
NUGGET_STEP = 1000  # errors move slowly with η
WIDE_RESPONSE = 10  # the greatest over the least, beyond which its logarithm is worth a try
_WIDEST_LOG = 50.0  # of a ratio of errors


class Remedy(NamedTuple):
    """`ratio` is its RMSE over the present one, and `low` to `high` the 95% interval of that."""

    changes: dict[str, Any]  # of the settings; or {"model": its name}
    settings: lg.Settings
    drops_anchors: bool
    check: Check
    shared_cases: int | None  # None if its cases are the present ones, with the same rows withheld
    ratio: float
    low: float
    high: float

    @property
    def helps(self) -> bool:
        return self.high < 1 and self.looks_better

    @property
    def looks_better(self) -> bool:
        return self.ratio < 1 - SMALLEST_GAIN

    @property
    def can_tell(self) -> bool:
        """Whether enough cases err independently for any gain to stand out from chance."""
        return self.low > 0 and math.isfinite(self.high)


class Remedies(NamedTuple):
    tried: tuple[Remedy, ...]  # in that order, so that no row moves under the pointer
    untried: int
    present: Check


def find_remedies(data: Dataset, emulator: lg.Emulator, run: Run) -> Remedies:
    """Publishes the list as it grows."""
    present, wanted = checks.validated(data, emulator, run), list(alternatives(emulator))
    found = Remedies((), len(wanted), present)
    for done, changes in enumerate(wanted):

        def progress(*_: float, done: int = done) -> None:
            run.progress(done, len(wanted))

        attempt = partial(_tried, data, emulator, present, changes, run.threads, progress)
        remedy = run.cached(data.key, ("remedy", emulator.requested, *changes.items()), attempt)
        tried = filter(None, [*found.tried, remedy])
        run.publish(found := Remedies(tuple(tried), found.untried - 1, present))
    return found


def alternatives(emulator: lg.Emulator) -> Iterator[dict[str, Any]]:
    """Those that could change a prediction. The ones that learn anew come last."""
    asked, used, runs = emulator.requested, emulator.settings, len(emulator.y)
    if not emulator.is_exact and used.n < runs:
        if (larger := min(2 * used.n, runs, MAX_LOCAL_SIZE)) > used.n:
            is_narrow = asked.candidates != "auto" and asked.candidates < 2 * larger
            yield {"n": larger} | ({"candidates": "auto"} if is_narrow else {})
        yield from ({"method": method} for method in METHODS if method != used.method)
    if not isinstance(used.nugget, str):
        yield {"nugget": float(f"{used.nugget / NUGGET_STEP or 1e-6:.1g}")}
    yield {"nugget": "local" if used.nugget == "global" else "global"}
    yield from ({"kernel": kernel} for kernel in KERNELS if kernel != used.kernel)
    yield {"anchors": 0 if used.anchors else min(ANCHORS, runs)}
    if emulator.log_response or 0 < WIDE_RESPONSE * emulator.y.min() < emulator.y.max():
        yield {"response": "none" if emulator.log_response else "log"}
    if nearest_model(asked)[0] != "auto":
        yield {"model": "auto"}
    if emulator.X.shape[1] > 1 and used.fit_theta:
        yield {"local_theta": "common" if used.per_input else "per_input"}


def ratio_of_errors(
    new: np.ndarray, old: np.ndarray, sets: np.ndarray
) -> tuple[float, float, float]:
    """Of two RMSEs on the same cases, with the ratios that a paired test of whole `sets` allows."""
    new, old = (np.bincount(sets, (errors / np.abs(old).max()) ** 2) for errors in (new, old))

    def end(side: int) -> float:
        def excess(log_ratio: float) -> float:
            return sign_flip_p_value(side * (new - math.exp(2 * log_ratio) * old)) - TAIL

        is_bounded = excess(side * _WIDEST_LOG) < 0 < excess(-side * _WIDEST_LOG)
        return math.exp(
            bisect(excess, -_WIDEST_LOG, _WIDEST_LOG, xtol=1e-4) if is_bounded else side * math.inf
        )

    return math.sqrt(new.sum() / old.sum()), end(-1), end(1)


def _tried(
    data: Dataset,
    emulator: lg.Emulator,
    present: Check,
    changes: dict[str, Any],
    threads: int | None,
    progress: Any,
) -> Remedy | None:
    """None if the settings are refused or fail, or if they change nothing."""
    options: dict[str, Any] = {"threads": threads, "progress": progress}
    try:
        settings = MODELS.get(changes.get("model", "")) or emulator.requested.replace(**changes)
        other = emulator_for(data, emulator, settings, **options)
        validation = other.validate(min(len(present.rows), len(other.case_rows)), **options)
    except lg.InputError:
        return None
    check = Check.of_cases(other, validation)
    here, there = checks.in_common(present, check)
    old, new = present.residuals[here], check.residuals[there]
    if not (old.any() and np.isfinite([old, new]).all()) or np.array_equal(old, new):
        return None
    assert present.validation is not None
    ratios = ratio_of_errors(new, old, present.validation.sets[here])
    drops_anchors = bool(emulator.settings.anchors) and not other.settings.anchors
    # The cases are drawn among the inputs as a model measures them, logarithms included.
    is_alike = np.array_equal(other.log_inputs, emulator.log_inputs)
    shared = None if is_alike and len(here) == len(present.rows) else len(here)
    # Without its validation, which would keep the whole model in the cache.
    check = replace(check, validation=None)
    return Remedy(changes, settings, drops_anchors, check, shared, *ratios)
