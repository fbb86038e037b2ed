"""The exact GP: the automatic model's global fit, conditioned on every row at once."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np
from scipy.spatial.distance import cdist

from ..emulator import Emulator
from .kriging import PANEL_WIDTH, GlobalPrediction, forward_substitute, krige
from .running import Progress, no_progress

MAX_ROWS = 5_000  # the matrix and its factor then take 200 MB each
_MAX_DOUBLINGS = 5


def predict_exact(
    emulator: Emulator, Q: np.ndarray, progress: Progress = no_progress
) -> GlobalPrediction:
    """With the emulator's kernel, scales, nugget and known errors, and a constant trend.

    If the emulator fits θ so does this, on all rows: local designs favour another value.
    """
    X, data = emulator.X, emulator._model.data
    y, Z = data.response.on_model_scale(emulator.y), data.inputs.scaled(X)
    weights = data.errors.weights if data.errors else np.ones(len(y))

    def correlate(theta: float, points: np.ndarray) -> np.ndarray:
        squared = cdist(Z, data.inputs.scaled(points), "sqeuclidean")
        return _correlation(emulator.settings.kernel, squared / theta)

    def factor_at(theta: float) -> tuple[np.ndarray, float]:
        K = np.empty((len(X), len(X)))
        for start in range(0, len(X), PANEL_WIDTH):
            K[start : start + PANEL_WIDTH] = correlate(theta, X[start : start + PANEL_WIDTH]).T
            progress(0, len(Q))
        return _factorise(K, emulator.nugget, weights)

    theta = float(emulator.settings.theta)
    if emulator.settings.fit_theta and np.ptp(y) > 0:
        theta = _descend(lambda trial: _deviance(factor_at(trial)[0], y), theta)
    factor, nugget = factor_at(theta)
    prediction = krige(
        y,
        emulator.locations(Q),
        factor=factor,
        depth=len(X),
        correlate=partial(correlate, theta),
        basis=np.ones((len(X), 1)),
        basis_at=lambda points: np.ones((len(points), 1)),
        nugget=nugget,
        progress=progress,
    )
    return prediction.as_of_logs() if emulator.log_response else prediction


def _deviance(factor: np.ndarray, y: np.ndarray) -> float:
    """−2 log likelihood up to a constant, at the best mean and process variance."""
    columns = np.column_stack([np.ones(len(y)), (y - y.mean()) / np.ptp(y)])
    ones, values = forward_substitute(factor, len(y), columns).T
    residual = values - ones * (ones @ values) / (ones @ ones)
    return float(len(y) * np.log(residual @ residual) + 2 * np.log(factor.diagonal()).sum())


def _descend(deviance: Callable[[float], float], theta: float) -> float:
    """Halve or double θ while that helps, then fit a parabola. Each trial costs O(N³)."""
    at = cache(lambda doublings: deviance(theta * 2.0**doublings))
    best = 0
    for step in (-1, 1):
        while abs(best) < _MAX_DOUBLINGS and at(best + step) < at(best):
            best += step
    if abs(best) == _MAX_DOUBLINGS:
        return theta * 2.0**best
    below, above = at(best - 1) - at(best), at(best + 1) - at(best)
    return theta * 2.0 ** (best + (below - above) / (2 * (below + above) or 1))


def _correlation(kernel: str, squared: np.ndarray) -> np.ndarray:
    if kernel == "gaussian":
        return np.exp(-squared)
    if kernel == "matern52":
        a = np.sqrt(5 * squared)
        return (1 + a + a**2 / 3) * np.exp(-a)
    if kernel == "matern12":
        return np.exp(-np.sqrt(squared))
    a = np.sqrt(3 * squared)
    return (1 + a) * np.exp(-a)


def _factorise(K: np.ndarray, nugget: float, weights: np.ndarray) -> tuple[np.ndarray, float]:
    """The Cholesky factor, with the nugget raised as far as rounding makes necessary."""
    while True:
        np.fill_diagonal(K, 1 + nugget / weights)
        try:
            return np.linalg.cholesky(K), nugget
        except np.linalg.LinAlgError:
            if nugget > 1:
                raise
            nugget = max(10 * nugget, 1e-12)
