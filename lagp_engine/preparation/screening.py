"""The rows of a design whose response looks wrong."""

import numpy as np

from ..arrays import Integers
from ..learning.effort import Effort
from ..learning.suspects import lone_sites, penalties, stray_replicates
from ..running.solver import Solver
from .prepared import PreparedDesign


def suspect_rows(data: PreparedDesign, solver: Solver, nugget: float) -> Integers:
    if (wrong := penalties(data.y)).any():
        return np.flatnonzero(wrong)  # They have spoiled the model, which can tell no more.
    site_of_row, observed = data.sites.site_of_row, data.sites.observed
    is_replicated = observed[site_of_row, 1] >= 3
    if is_replicated.any():
        rows = np.flatnonzero(is_replicated)
        shares = (observed[:, 1] / observed[:, 3])[site_of_row[rows]]
        wrong[rows] = stray_replicates(data.y[rows], site_of_row[rows], shares)
    lone = np.isin(site_of_row, lone_sites(solver, data.X, nugget, Effort()))
    return np.flatnonzero(wrong | (lone & ~is_replicated))
