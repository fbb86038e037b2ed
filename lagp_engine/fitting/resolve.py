"""Work out every "auto" in the settings, and fit the sizes to the design."""

from typing import Any, cast

import numpy as np

from ..errors import InputError
from ..kernels.tree import points_of
from ..model.data import Data
from ..model.fitted import Learned, ThetaDefaults
from ..running.solver import trend_terms
from ..settings import (
    EXTRA_CANDIDATES,
    LOCAL_FACTOR_PRIOR,
    LOCAL_FACTOR_RANGE,
    SLOPE_METHODS,
    Settings,
)
from .recipe import response_setting
from .spreading import seeded_sample

# In place of `EXTRA_CANDIDATES`: more anchors than this do what the far candidates did.
_EXTRA_BESIDE_ANCHORS = 250
# The search keeps candidates × n numbers for each thread: 400 MB at this limit.
MAX_SEARCH_CELLS = 50_000_000
# Gamma(1.5, this / largest squared distance) has 95% of its mass below that distance.
_PAPER_PRIOR_RATE = 3.907364
_DISTANCE_SAMPLE = 1000  # sites, as in R's laGP


def extra_candidates(anchors: int) -> int:
    return _EXTRA_BESIDE_ANCHORS if anchors > _EXTRA_BESIDE_ANCHORS else EXTRA_CANDIDATES


def resolved(settings: Settings, learned: Learned) -> tuple[Settings, float, list[str]]:
    """Settings with no "auto" left, η as a number, and a note for each value that had to change."""
    data, fit = learned.data, learned.hyperparameters
    anchors = len(fit.anchors) if fit else 0
    changes, notes = _sizes(settings, data, learned.extra_candidates)
    automatic: dict[str, Any] = {"anchors": anchors, "kernel": fit and fit.kernel}
    automatic["transform"] = "auto" if data.inputs.logged.any() else "none"
    automatic["response"] = response_setting(learned)
    automatic |= vars(learned.theta_defaults)
    changes |= {
        name: value for name, value in automatic.items() if getattr(settings, name) == "auto"
    }
    nugget = (
        fit.nugget if fit and isinstance(settings.nugget, str) else cast(float, settings.nugget)
    )
    return settings.replace(**changes), nugget, notes


def theta_defaults(data: Data, settings: Settings) -> ThetaDefaults:
    """Unless the scale is in lengthscales, from the squared distances among a sample of sites."""
    if settings.in_lengthscales:
        return ThetaDefaults(
            theta=1.0,
            theta_range=np.array(LOCAL_FACTOR_RANGE),
            theta_prior=np.array(LOCAL_FACTOR_PRIOR),
        )
    from scipy.spatial.distance import pdist  # slow to import, and not always needed

    sample = seeded_sample(len(data.sites), _DISTANCE_SAMPLE, settings.seed)
    squares = pdist(points_of(data.design.tree, sample), "sqeuclidean")
    squares = squares[squares > 0] if squares.any() else np.ones(1)
    return ThetaDefaults(
        theta=float(np.quantile(squares, 0.1)),
        theta_range=np.array([squares.min() / 2, 5 * squares.max()]),
        theta_prior=np.array([1.5, _PAPER_PRIOR_RATE / squares.max()]),
    )


def _sizes(settings: Settings, data: Data, extra: int) -> tuple[dict[str, Any], list[str]]:
    notes, sites = [], len(data.sites)
    if settings.per_input and data.runs.labels:
        settings = settings.replace(local_theta="common")
        notes.append("Each design has one θ for all inputs: a category cannot have its own.")
    available = (
        f"the design has only {sites:,} {'rows' if sites == len(data.runs.y) else 'distinct sites'}"
    )
    n = min(settings.n, max(sites, 3))
    if n < settings.n == Settings.n:
        notes.append(f"Each local design is the whole design: {available}.")
    elif n < settings.n:
        notes.append(f"n is clamped from {settings.n} to {n}: {available}.")
    wanted = n + extra if settings.candidates == "auto" else settings.candidates
    candidates = min(wanted, max(sites, 3))
    if candidates < wanted and settings.candidates != "auto":
        notes.append(f"candidates is clamped from {wanted:,} to {candidates:,}: {available}.")
    has_slopes = settings.per_input and settings.method in SLOPE_METHODS
    most = MAX_SEARCH_CELLS // (n * (1 + len(data.inputs.columns) * has_slopes))
    if candidates > most:
        raise InputError(
            f"A search of {candidates:,} candidates for n = {n} sites needs too much memory. "
            + (f"Use at most {most:,} candidates." if most >= n else "Lower n.")
        )

    # A Student-t variance needs three degrees of freedom beyond the trend.
    mean = settings.mean
    if mean == "linear" and n < (needed := trend_terms(mean, data.inputs) + 3):
        mean = "constant"
        notes.append(f"The mean is constant: a linear one needs n of {needed} or more.")
    n0 = min(max(settings.n0, trend_terms(mean, data.inputs) + 3), n)
    if n0 > settings.n0:
        notes.append(f"n0 is raised from {settings.n0} to {n0}, to estimate the {mean} mean.")
    anchors = settings.anchors
    if anchors != "auto" and anchors > sites:
        notes.append(f"anchors is clamped from {anchors:,} to {sites:,}: {available}.")
        anchors = sites
    changes = {"n0": n0, "n": n, "candidates": candidates, "mean": mean, "anchors": anchors}
    return changes | {"local_theta": settings.local_theta}, notes
