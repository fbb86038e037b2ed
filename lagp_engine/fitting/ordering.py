"""An order that depends on the runs alone, and not on how the table lists them.

Seeded samples are drawn by position, and ties go to the first site. In this order, neither changes
when the rows are shuffled, an input changes its units or its sign, or values are moved a little.
"""

import dataclasses

import numpy as np

from ..arrays import Floats, Integers
from ..kernels.problem import RESPONSE
from ..model.data import Sites

# Of the lean of a design, which is at most 1. Symmetric designs have none but for rounding, and
# must not be turned by that.
_LEAST_LEAN = 1e-5


def sorted_rows(unit: Floats, y: Floats, groups: Integers | None) -> Integers:
    """Rows with the same inputs follow their responses, and then their groups."""
    return _order(unit, np.ones(unit.shape[1]), *([] if groups is None else [groups]), y)


def sorted_sites(sites: Sites, unit: Floats) -> Sites:
    """Each input is first turned so that the more extreme responses lie on its upper side."""
    response = sites.observed[:, RESPONSE]
    weights = 1 + (response - response.mean()) ** 2 / (response.var() or 1.0)
    lean = np.array([np.average(column - 0.5, weights=weights) for column in unit.T])
    # Sites at one place are shuffled, or ties in distance would always go to the lowest responses.
    shuffle = np.random.default_rng(0).random(len(unit))
    order = _order(unit, np.where(lean < -_LEAST_LEAN, -1.0, 1.0), shuffle)
    place = np.empty_like(order)
    place[order] = np.arange(len(order))
    return dataclasses.replace(
        sites, row=sites.row[order], of_row=place[sites.of_row], observed=sites.observed[order]
    )


def _order(unit: Floats, signs: Floats, *tie_breakers: np.ndarray) -> Integers:
    """Along a fixed oblique direction, in which no two nodes of a grid are level."""
    direction = signs * np.random.default_rng(0).uniform(1, 2, len(signs))
    height = np.zeros(len(unit))
    for weight, column in zip(direction, unit.T, strict=True):
        height += weight * column
    order = np.argsort(height)
    return order if np.diff(height[order]).all() else np.lexsort((*tie_breakers, height))
