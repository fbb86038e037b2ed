"""Where runs fail: a second emulator, of whether a run gave a result."""

import numpy as np
from scipy.spatial import cKDTree
from scipy.special import ndtr

from ..arrays import Floats
from ..emulator import Emulator
from ..settings import Settings
from .asker import Asker
from .places import box_of, places_of

_MOST_RUNS = 1000  # of each outcome
# A point must be nearer to a run that worked than to one that failed, with this margin.
_NEARER = 0.8
_LEAST_CHANCE = 0.5
_LEAST_RELEVANCE = 0.02


class Failures:
    """The emulator learns which inputs decide the outcome, and so what "near" means."""

    def __init__(self, failed: Floats, asker: Asker) -> None:
        emulator, self._asker = asker.emulator, asker
        worked, failed = (_some(np.unique(runs, axis=0)) for runs in (emulator.X, failed))
        X = np.concatenate([worked, failed])
        has_worked = np.arange(len(X)) < len(worked)
        self._model = Emulator(
            X,
            np.where(has_worked, 1.0, -1.0),
            Settings(calibrate=False),
            categories=emulator.labels or None,
            threads=asker.threads,
            progress=lambda *_: asker.advance(0),
        )
        self._weights, self._box = np.maximum(self._model.relevance, _LEAST_RELEVANCE), box_of(X)
        self._worked, self._failed = (cKDTree(self._places(runs)) for runs in (worked, failed))
        # Failures that are scattered by chance lower it everywhere, and bar no place.
        self._usual = float(np.median(self._predicted(worked[:: len(worked) // 64 + 1])))

    def safety(self, points: Floats) -> Floats:
        """The chance of a result, as a share of the usual one; 0 among the failures."""
        places = self._places(points)
        to_worked, to_failed = (tree.query(places)[0] for tree in (self._worked, self._failed))
        safety, clear = np.zeros(len(points)), to_worked <= _NEARER * to_failed
        if clear.any():
            safety[clear] = np.minimum(self._predicted(points[clear]) / self._usual, 1.0)
        return safety * (safety >= _LEAST_CHANCE)

    def _predicted(self, points: Floats) -> Floats:
        prediction = self._asker.predict(points, self._model)
        return np.maximum(ndtr(prediction.mean / np.maximum(prediction.sd, 1e-9)), 1e-9)

    def _places(self, points: Floats) -> Floats:
        return places_of(self._model, points, self._weights, self._box)


def _some(runs: Floats) -> Floats:
    if len(runs) <= _MOST_RUNS:
        return runs
    return runs[np.random.default_rng(0).choice(len(runs), _MOST_RUNS, replace=False)]
