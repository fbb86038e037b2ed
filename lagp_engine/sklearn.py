"""The emulator as a scikit-learn regressor."""

import dataclasses
from typing import Any, Self

from numpy.typing import ArrayLike

from .arrays import Floats
from .checks import unmasked
from .emulator import Emulator
from .frames import holds_words
from .settings import FIRST_RELEASE, Settings

try:
    from sklearn.base import BaseEstimator, RegressorMixin
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError as error:
    raise ImportError(
        'LocalGPRegressor needs the "sklearn" extra: pip install scikit-learn'
    ) from error

__all__ = ["LocalGPRegressor"]

# scikit-learn takes anything that has an attribute `transform` for a transformer.
_ATTRIBUTES = {"transform": "_transform"}


class LocalGPRegressor(RegressorMixin, BaseEstimator):
    """Local approximate GP regression.

    Its parameters are the fields of `Settings`, with the same defaults, and `threads` as in
    `Emulator.predict`. After `fit`, `emulator_` is the `Emulator`. A DataFrame's columns of
    text are categories.
    """

    def __init__(
        self,
        *,
        method: str = Settings.method,
        n0: int = Settings.n0,
        n: int = Settings.n,
        candidates: int | str = Settings.candidates,
        theta: float | str = Settings.theta,
        fit_theta: bool = Settings.fit_theta,
        local_theta: str = Settings.local_theta,
        theta_range: tuple[float, float] | str = Settings.theta_range,
        theta_prior: tuple[float, float] | str | None = Settings.theta_prior,
        nugget: float | str = Settings.nugget,
        stages: int = Settings.stages,
        smooth: float | None = Settings.smooth,
        kernel: str = Settings.kernel,
        scale: str | tuple[float, ...] = Settings.scale,
        transform: str = Settings.transform,
        response: str = Settings.response,
        anchors: int | str = Settings.anchors,
        mean: str = Settings.mean,
        pool_replicates: bool = Settings.pool_replicates,
        calibrate: bool = Settings.calibrate,
        tolerance: float | None = Settings.tolerance,
        seed: int = Settings.seed,
        threads: int | None = None,
    ) -> None:
        self.method = method
        self.n0 = n0
        self.n = n
        self.candidates = candidates
        self.theta = theta
        self.fit_theta = fit_theta
        self.local_theta = local_theta
        self.theta_range = theta_range
        self.theta_prior = theta_prior
        self.nugget = nugget
        self.stages = stages
        self.smooth = smooth
        self.kernel = kernel
        self.scale = scale
        self.transform = transform
        self.response = response
        self.anchors = anchors
        self.mean = mean
        self.pool_replicates = pool_replicates
        self.calibrate = calibrate
        self.tolerance = tolerance
        self.seed = seed
        self.threads = threads

    def __setattr__(self, name: str, value: Any) -> None:
        super().__setattr__(_ATTRIBUTES.get(name, name), value)

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        names = sorted([*(item.name for item in dataclasses.fields(Settings)), "threads"])
        return {name: getattr(self, _ATTRIBUTES.get(name, name)) for name in names}

    def __setstate__(self, state: dict[str, Any]) -> None:
        earlier = {_ATTRIBUTES.get(name, name): value for name, value in FIRST_RELEASE.items()}
        super().__setstate__(earlier | state)

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        checks = {"y_numeric": True, "ensure_min_samples": 2, "skip_check_array": holds_words(X)}
        X, y = validate_data(self, unmasked(X), unmasked(y), **checks)
        values = self.get_params()
        del values["threads"]
        names = getattr(self, "feature_names_in_", None)
        self.emulator_ = Emulator(X, y, Settings(**values), names=names, threads=self.threads)
        return self

    def predict(self, X: ArrayLike, return_std: bool = False) -> Floats | tuple[Floats, Floats]:
        """The mean at each row; with `return_std`, also the SD of a new observation there."""
        check_is_fitted(self)
        has_labels = bool(self.emulator_.labels)
        Q = validate_data(self, unmasked(X), reset=False, skip_check_array=has_labels)
        prediction = self.emulator_.predict(Q, self.threads)
        return (prediction.mean, prediction.sd) if return_std else prediction.mean
