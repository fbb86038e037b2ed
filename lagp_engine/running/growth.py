"""Continue finished designs to a larger size."""

import dataclasses
from typing import Any, cast

import numpy as np

from ..arrays import Integers
from ..errors import InputError
from ..limits import checked_count
from ..results import Prediction, arrays_of
from ..settings import Settings
from .predictor import Predictor
from .solver import Request


def check_growable(prediction: Prediction, fingerprint: str, wanted: Settings, n: int) -> None:
    if not isinstance(prediction, Prediction) or prediction.sites is None:
        raise InputError(
            "There are no sites to grow from. Give a Prediction made with keep_sites=True."
        )
    if prediction.fingerprint != fingerprint:
        raise InputError(
            "The prediction was made from another design: its fingerprint differs. Grow it with "
            "an emulator on the same X and y, in the same order."
        )
    for name in ("scale", "kernel", "pool_replicates", "response"):
        if getattr(wanted, name) not in ("auto", saved := getattr(prediction.settings, name)):
            raise InputError(
                f"The prediction was made with {name} = {saved!r}, which its sites and θ depend "
                "on. Build the emulator with prediction.settings."
            )
    if checked_count("n", n, 3) < (largest := prediction.size.max(initial=0)):
        raise InputError(
            f"n = {n} is below the present size {largest}. Designs only grow: raise n."
        )


def model_of(prediction: Prediction, wanted: Settings, chosen: Settings) -> dict[str, Any]:
    """The changes that give an emulator's "auto" the values that the prediction was made with."""
    saved = {
        name: getattr(prediction.settings, name)
        for name in ("kernel", "anchors", "transform", "response")
    }
    saved = {name: value for name, value in saved.items() if getattr(wanted, name) == "auto"}
    return {} if all(getattr(chosen, name) == value for name, value in saved.items()) else saved


def changes_for(wanted: Settings, n: int) -> dict[str, Any]:
    """To the settings, for one more search that goes on to size n."""
    pool = wanted.candidates if wanted.candidates == "auto" else max(wanted.candidates, n)
    sizes = {"n": n, "n0": min(wanted.n0, n), "candidates": pool}
    return sizes | {"tolerance": None, "stages": 1, "smooth": None}


def continuing(solver: Predictor, request: Request, prediction: Prediction) -> Request:
    """The request with the prediction's sites to start from."""
    if _must_search_anew(prediction.settings, solver.settings):
        return request
    return request._replace(sites=solver.sites_of(prediction)[:, : solver.settings.n])


def locations_to_grow(prediction: Prediction, n: int, budget: int | None) -> Integers:
    """Those below size n; within a budget of extra sites, the ones of greatest variance."""
    order = np.argsort(-prediction.var, kind="stable")
    order = order[prediction.size[order] < n]
    if budget is None:
        return order
    return order[np.cumsum(n - prediction.size[order]) <= checked_count("budget", budget, 0)]


def _must_search_anew(before: Settings, after: Settings) -> bool:
    """At fixed θ, a grown design equals one asked for at once, even if its pool has widened."""
    same_search = before.method == after.method and not (before.fit_theta or after.fit_theta)
    return same_search and before.candidates != after.candidates


def merged(old: Prediction, grown: Prediction, places: Integers) -> Prediction:
    if old.per_input_thetas is not None or grown.per_input_thetas is not None:
        old = dataclasses.replace(old, per_input_thetas=old.input_thetas)
        grown = dataclasses.replace(grown, per_input_thetas=grown.input_thetas)
    arrays = {name: values.copy() for name, values in arrays_of(old).items()}
    old_sites, width = cast(Integers, old.sites), grown.settings.n
    arrays["sites"] = np.full((len(old), width), -1)
    arrays["sites"][:, : old_sites.shape[1]] = old_sites[:, :width]
    notes = grown.notes
    kept = arrays["sites"][places]
    if changed := int(((kept >= 0) & (kept != grown.sites)).any(axis=1).sum()):
        notes += (
            f"{changed:,} design(s) changed earlier picks, as the larger n widens the pool of "
            "candidates. Fix `candidates` to keep them.",
        )
    for name, values in arrays_of(grown).items():
        arrays[name][places] = values
    return dataclasses.replace(old, **arrays, settings=grown.settings, notes=notes)
