"""Make a model of what earlier releases stored.

They kept the runs and the learned parameters, and worked out the rest on loading. So the sites are
formed here as they were then, which keeps the means. Support and intervals are found anew.
"""

import dataclasses
from typing import Any

import numpy as np

from ..archive import check_shapes
from ..checks import checked_design, checked_rows
from ..kernels.problem import REPLICATES
from ..model.data import Data, Runs, Sites
from ..model.fitted import Model
from ..model.noise import NoiseField
from ..model.parts import put_together, require, taken_apart
from ..settings import KERNELS, Settings
from ..storage import PREDICTION_SHAPES
from .anchor_fit import anchors_for
from .candidates import Candidate, adopted
from .effort import Effort
from .holdout import holdout_for
from .logarithms import spans_decades, with_logs
from .observing import response_of
from .pipeline import measured, tried_and_described
from .preparing import inputs_of
from .recipe import Recipe
from .replicates import pooled_sites, separate_sites
from .resolve import extra_candidates, resolved

_VERSION_1 = {
    **dict.fromkeys(("X", "curve", "curve_between", "noise_centres"), ("f", 2)),
    **dict.fromkeys(("y", "logs", "noise_stretch", "noise_alpha", "noise_levels"), ("f", 1)),
    "logged": ("b", 1),
    "anchors": ("i", 1),
    **{f"validation_{name}": shape for name, shape in PREDICTION_SHAPES.items()},
}
_LARGEST_LOG = 130.0  # of θ: `Inputs.stretch` allows no more
_NOTE = (
    "This model was saved by an earlier release. What it learned is kept, and its intervals were "
    "validated anew. Save it again to keep these, and to load it sooner."
)


def from_version_1(header: dict[str, Any], arrays: dict[str, Any], threads: int | None) -> Model:
    check_shapes(arrays, _VERSION_1)
    for name, values in arrays.items():
        require(np.isfinite(values).all(), f"its array {name!r} holds NaN or infinity")
    X, y, names = checked_design(arrays["X"], arrays["y"], header["input_names"])
    requested, logged = Settings(**header["settings"], response="none"), arrays["logged"]
    inputs, response, rows = inputs_of(X, requested.scale), response_of(y), np.arange(len(y))
    fits = logged.shape == inputs.low.shape and (inputs.low[logged] > 0).all()
    require(fits, "its logs do not fit X")
    sites = separate_sites(y / response.unit, rows)
    if requested.pool_replicates:
        unit = with_logs(inputs, spans_decades(X)[inputs.columns]).unit(X)
        sites = pooled_sites(unit, y / response.unit, rows, None, of_any_size=False)
    runs = Runs(X=X, y=y, names=names)
    data = Data(runs=runs, inputs=with_logs(inputs, logged), response=response, sites=sites)

    chosen = None
    if Recipe.of(requested).kernel is not None:
        logs, thetas = arrays["logs"], inputs.dimension if requested.scale == "learned" else 1
        is_sound = len(logs) == thetas + 1 and np.abs(logs).max() < _LARGEST_LOG
        require(
            is_sound and header["kernel"] in KERNELS, "its kernel or lengthscales are not possible"
        )
        anchors = np.unique(sites.of_row[checked_rows(arrays["anchors"], len(y), "anchors")])
        chosen = Candidate(header["kernel"], logs, anchors, _noise(arrays, inputs.dimension))
    return _model(
        data, requested, chosen, header.get("error_ratio"), header["anchor_theta"], Effort(threads)
    )


def from_first_pickle(state: dict[str, Any]) -> Model:
    """`state` is that of an emulator of the first release, with stand-ins for its classes."""
    X, y, names = checked_design(state["X"], state["y"], state["input_names"])
    requested, old, fit = state["_wanted"], state["_data"].sites, state["_data"].fit
    observed = np.column_stack([old.observed, old.observed[:, REPLICATES]])
    data = Data(
        runs=Runs(X=X, y=y, names=names),
        inputs=inputs_of(X, requested.scale),
        response=response_of(y),
        sites=Sites(
            row=np.array(old.first_row), of_row=np.array(old.site_of_row), observed=observed
        ),
    )
    chosen = fit and Candidate(fit.kernel, np.log([*fit.thetas, fit.nugget]), np.zeros(0, np.int64))
    return _model(data, requested, chosen, None, 1.0, Effort())


def _noise(arrays: dict[str, Any], dimension: int) -> NoiseField | None:
    if not any(name.startswith("noise_") for name in arrays):
        return None
    level, lowest, highest = map(float, arrays["noise_levels"])
    values = {"kernel": "matern52", "level": level, "lowest": lowest, "highest": highest}
    own = {name: arrays[f"noise_{name}"] for name in ("centres", "stretch", "alpha")}
    require(len(own["stretch"]) == dimension, "its noise does not fit X")
    return put_together(NoiseField, values, own)


def _model(
    data: Data,
    requested: Settings,
    chosen: Candidate | None,
    error_ratio: float | None,
    anchor_theta: float,
    effort: Effort,
) -> Model:
    holdout, fit = holdout_for(data, requested.seed), None
    if chosen:
        data, fit = adopted(data, chosen, requested.scale == "learned", error_ratio)
    learned = measured(requested, data, holdout, fit)
    learned = dataclasses.replace(learned, extra_candidates=extra_candidates(0))  # as it was then
    settings, nugget, notes = resolved(requested, learned)
    as_saved = settings.replace(theta=anchor_theta, fit_theta=False)
    anchors = anchors_for(learned, as_saved, nugget, effort)
    model = Model(
        learned=learned, requested=requested, settings=settings, nugget=nugget, anchors=anchors
    )
    put_together(Model, *taken_apart(model))  # for its checks: the file may come from anywhere
    return tried_and_described(model, notes + [_NOTE] * requested.calibrate, effort)
