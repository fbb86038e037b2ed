"""Find responses that look wrong. A jump in the function is not one: its rows have company."""

import dataclasses

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..kernels.tree import nearest_sites, points_of, without_sites
from ..running.solver import Solver
from .effort import Effort
from .spreading import seeded_sample
from .trials import one_by_one

_MAD_TO_SD = 1.4826
# A penalty lies this many times the spread of all else away, and takes few values.
_PENALTY_RATIO, _PENALTY_VALUES, _WILD_RATIO = 100.0, 3, 1e4
_SCREENED, _EXTREMES, _DESIGN_SIZE = 100_000, 1_000, 45
_UNUSUAL, _WRONG = 5.0, 7.0  # in robust standard deviations
_NEIGHBOURS, _COMPANY, _STANDS_OUT = 12, 2, 5.0
_AROUND, _OUTLASTS, _LEVEL = 24, 3.3, 0.01
# Of the response's spread. A smaller error does no harm, however exact the rest.
_MATERIAL = 0.1


def penalties(y: Floats) -> Flags:
    """A minority far beyond all the rest, as when failed runs are given 1e10."""
    distance = np.abs(y - np.median(y))
    ordered = np.sort(distance)[len(y) // 2 :]
    for gap in np.flatnonzero((ordered[1:] > _PENALTY_RATIO * ordered[:-1]) & (ordered[:-1] > 0)):
        beyond = distance > ordered[gap]
        is_wild = ordered[gap + 1] > _WILD_RATIO * max(ordered[gap], np.abs(y[~beyond]).max())
        has_few_values = len(np.unique(y[beyond])) <= _PENALTY_VALUES
        if len(y) > 5 and (has_few_values or (is_wild and beyond.mean() < 0.1)):
            return beyond
    return np.zeros(len(y), bool)


def stray_replicates(y: Floats, sites: Integers, noise_shares: Floats) -> Flags:
    """Rows far from the median of their site, among sites with three or more replicates."""
    sizes, order = np.bincount(sites), np.lexsort((y, sites))
    medians = y[order[np.cumsum(sizes) - sizes // 2 - 1]]
    errors = np.abs(y - medians[sites])
    scaled = errors / np.sqrt(noise_shares)
    # The median's own error is nil, so this quantile is about the noise's SD.
    return (scaled > _WRONG * np.quantile(scaled, 0.8)) & (errors > _MATERIAL * _spread(y))


def lone_sites(solver: Solver, X: Floats, nugget: float, effort: Effort) -> Integers:
    """Sites that the others contradict, while their neighbours are predicted well."""
    response, count = solver.design.observed[:, 0], len(solver.first_row)
    if count < 2 * _NEIGHBOURS:
        return np.zeros(0, np.int64)
    n, tree = min(_DESIGN_SIZE, count), solver.design.tree
    quick = solver.settings.replace(
        method="nn", n0=n, n=n, candidates=n, fit_theta=False, nugget=nugget, tolerance=None
    )
    solver = dataclasses.replace(solver, settings=quick.replace(local_theta="common"), anchors=None)

    def errors_of(solver: Solver, sites: Integers) -> tuple[Floats, Floats]:
        """As they are, and in units of the model's SD at its overall σ."""
        batch = one_by_one(solver, X[solver.first_row[sites]], sites, nugget, effort, 0.5)
        errors = np.abs(response[sites] - batch.mean[:, 0])
        # Not by the site's weight: wrong values may have passed for a patch of noise.
        noise = batch.nugget / solver.design.observed[sites, 1]
        return errors, errors / np.sqrt(batch.variance[:, 0] + noise + 1e-14)

    def without(sites: Integers) -> Solver:
        rest = without_sites(tree, np.isin(np.arange(count), sites))
        return dataclasses.replace(solver, design=solver.design._replace(tree=rest))

    by_size = np.argsort(response, kind="stable")
    extremes = np.append(by_size[:_EXTREMES], by_size[-_EXTREMES:])
    screened = np.union1d(seeded_sample(count, _SCREENED, quick.seed), extremes)
    errors, scores = errors_of(solver, screened)
    least = _MATERIAL * _spread(response)
    is_unusual = (scores > _UNUSUAL * _MAD_TO_SD * np.median(scores)) & (errors > least / 2)
    unusual = screened[is_unusual][np.argsort(-scores[is_unusual], kind="stable")[: count // 5]]
    if not len(unusual):
        return unusual

    # A wrong value spoils its neighbours' predictions too, so look again without all of them.
    near = nearest_sites(tree, points_of(tree, unusual), _NEIGHBOURS, skip=unusual)
    others = np.setdiff1d(screened[seeded_sample(len(screened), 500, quick.seed)], unusual)
    again = np.union1d(np.append(unusual, near), others)
    errors, scores = np.zeros((2, count))
    errors[again], scores[again] = errors_of(without(unusual), again)
    company = np.sort(errors[near], axis=1)[:, -1 - _COMPANY]
    is_wrong = scores[unusual] > _WRONG * _MAD_TO_SD * np.median(scores[others])
    lone = unusual[is_wrong & (errors[unusual] > np.maximum(_STANDS_OUT * company, least))]
    if not len(lone):
        return lone

    # Without a wrong value, all is well around it. At a jump, the surprise passes to a neighbour.
    sound = without(lone)
    around = nearest_sites(
        sound.design.tree, points_of(tree, lone), min(_AROUND, count - len(lone))
    )
    heirs, place = np.unique(around, return_inverse=True)
    inherited = np.array(errors_of(sound, heirs))[:, place.reshape(around.shape)].max(axis=2)
    outlasts = (errors_of(sound, lone) > _OUTLASTS * inherited).all(axis=0)
    steps = np.sort(np.abs(response[around] - response[lone, None]), axis=1)
    is_on_plateau = steps[:, _COMPANY] < _LEVEL * errors[lone]
    return lone[outlasts & ~is_on_plateau]


def _spread(y: Floats) -> float:
    """About the SD, but deaf to a few wild values."""
    return float(np.ptp(np.quantile(y, [0.05, 0.95])) / 3.3 or y.std())
