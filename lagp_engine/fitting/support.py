"""Measure how far from its runs a model has been tried."""

import dataclasses

import numpy as np

from ..arrays import Floats, Integers
from ..kernels.tree import nearest_distances, points_of
from ..model.data import Data
from ..model.holdout import SLAB, Holdout, only
from ..model.support import Support
from ..settings import Settings
from .spreading import seeded_sample
from .ties import ties_of

_SAMPLE = 1000  # sites: ten of them lie beyond the quantile
# The loneliest rows may be strays, and the cases more so, as the probes seek those out.
_OF_ROWS, _OF_CASES = 0.99, 0.95
_ALLOWANCE = 1.25  # so that a location like the runs is hardly ever flagged
_REMOTE = 3.0  # times the reach
# N random runs fall short of their box by more than 3 / N one time in twenty.
_SHORTFALL, _WIDEST_MARGIN = 3.0, 0.05
_NEAR_BOX = 0.1  # of its sides: so close to it, a GP's own variance proved wide enough
_SAME_VALUE = 1e-6  # relative: what writing a number with seven digits changes


def support_of(data: Data, holdout: Holdout, settings: Settings) -> Support:
    tree, sample = data.design.tree, seeded_sample(len(data.sites), _SAMPLE, settings.seed)
    # By ball and slab even if there are groups, which say nothing of how far apart the runs lie.
    by_rule = dataclasses.replace(holdout, groups=None)
    withheld = by_rule.withheld(np.arange(len(holdout)), data.inputs.sides)
    of_rows = nearest_distances(tree, points_of(tree, sample), skip=sample)
    of_cases, across_slabs = (
        _quantile(nearest_distances(tree, points_of(tree, holdout.sites), withheld=part), _OF_CASES)
        for part in (withheld, only(withheld, SLAB))
    )
    # A ball leaves its case lonelier than the probe was, which is allowance enough.
    reach = max(_ALLOWANCE * max(_quantile(of_rows, _OF_ROWS), across_slabs), of_cases)
    constant = np.setdiff1d(np.arange(data.runs.X.shape[1]), data.inputs.columns)
    values = data.runs.X[data.sites.row[0], constant]
    return Support(
        reach=reach,
        remote=_REMOTE * reach,
        in_lengthscales=settings.in_lengthscales,
        margin=min(_SHORTFALL / len(data.sites), _WIDEST_MARGIN),
        near_box=_NEAR_BOX,
        constant=constant,
        constant_range=values + np.outer([-1, 1], _SAME_VALUE * np.abs(values)),
        ties=ties_of(data, sample),
        unused_labels=_unused_labels(data),
    )


def _unused_labels(data: Data) -> Integers | None:
    """Their axes. The runs that had them may have been dropped, or have no result yet."""
    if (marks := data.inputs.marks) is None:
        return None
    pairs = zip(data.inputs.columns, marks, strict=True)
    return np.flatnonzero([mark >= 0 and mark not in data.runs.X[:, k] for k, mark in pairs])


def _quantile(distances: Floats, share: float) -> float:
    """A lone site is infinitely far from all others."""
    return float(np.quantile(np.minimum(distances, 1e300), share))
