"""Find responses that look wrong. A jump in the function is not one: its rows have company."""

import dataclasses

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..kernels.problem import REPLICATES, RESPONSE, WEIGHT
from ..kernels.tree import nearest_sites, points_of, without_sites
from ..model.fitted import Model
from ..running.cases import request_at
from ..running.predictor import Predictor
from ..running.solver import Solver
from .effort import Effort
from .spreading import seeded_sample
from .trials import tried

_MAD_TO_SD = 1.4826  # for normal errors
# A penalty lies beyond a gap that even a response over decades does not have. It takes one of a
# few codes, or else is beyond all reason.
_PENALTY_RATIO, _PENALTY_VALUES, _WILD_RATIO = 100.0, 3, 1e4
# A second's worth of sites is screened, and the most extreme responses in any case. Each is
# predicted from about as many neighbours as a usual design has.
_SCREENED, _EXTREMES, _DESIGN_SIZE = 100_000, 1_000, 45
# In robust SDs: worth a second look; and beyond what the heavy tails of honest errors reach.
_UNUSUAL, _WRONG = 5.0, 7.0
# A feature of the function shows in more than two of a site's twelve neighbours, at a fifth of the
# size or more. Two may be wrong themselves.
_NEIGHBOURS, _COMPANY, _STANDS_OUT = 12, 2, 5.0
# A site is at a jump, and not wrong, in two cases. Once it is removed, one of its 24 nearest sites
# is missed by over 1 / 3.3 of its error. Or several share its response, to 1% of its error.
_AROUND, _OUTLASTS, _LEVEL = 24, 3.3, 0.01
# Of the response's spread. A smaller error does no harm, however exact the rest.
_MATERIAL = 0.1


def suspect_rows(model: Model, effort: Effort) -> Integers:
    y, sites = model.data.runs.y, model.data.sites
    if (wrong := _penalties(y)).any():
        return np.flatnonzero(wrong)  # They have spoiled the model, which can tell no more.
    y = model.data.response.on_model_scale(y)
    is_replicated = sites.observed[sites.of_row, REPLICATES] >= 3
    if is_replicated.any():
        rows = np.flatnonzero(is_replicated)
        shares = (sites.observed[:, REPLICATES] / sites.observed[:, WEIGHT])[sites.of_row[rows]]
        if (known := model.data.noise_shares(rows)) is not None:  # The median may be any of them.
            shares = np.bincount(sites.of_row[rows], known).astype(float)[sites.of_row[rows]]
        wrong[rows] = _stray_replicates(y[rows], sites.of_row[rows], shares)
    lone = np.isin(sites.of_row, _lone_sites(model, effort))
    return np.flatnonzero(wrong | (lone & ~is_replicated))


def _penalties(y: Floats) -> Flags:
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


def _stray_replicates(y: Floats, sites: Integers, noise_shares: Floats) -> Flags:
    """Rows far from the median of their site, among sites with three or more replicates."""
    sizes, order = np.bincount(sites), np.lexsort((y, sites))
    medians = y[order[np.cumsum(sizes) - sizes // 2 - 1]]
    errors = np.abs(y - medians[sites])
    scaled = errors / np.sqrt(noise_shares)
    # The median's own error is nil, so this quantile is about the noise's SD.
    return (scaled > _WRONG * np.quantile(scaled, 0.8)) & (errors > _MATERIAL * _spread(y))


def _lone_sites(model: Model, effort: Effort) -> Integers:
    """Sites that the others contradict, while their neighbours are predicted well."""
    data, nugget, solver = (
        model.data,
        model.nugget,
        Predictor.of(dataclasses.replace(model, anchors=None)),
    )
    response, count = data.sites.observed[:, RESPONSE], len(data.sites)
    if count < 2 * _NEIGHBOURS:
        return np.zeros(0, np.int64)
    n, tree = min(_DESIGN_SIZE, count), solver.design.tree
    quick = solver.settings.replace(
        method="nn", n0=n, n=n, candidates=n, fit_theta=False, nugget=nugget, tolerance=None
    )
    solver = dataclasses.replace(solver, settings=quick.replace(local_theta="common"))

    def errors_of(solver: Solver, sites: Integers) -> tuple[Floats, Floats]:
        """As they are, and in units of the model's SD at its overall σ."""
        batch = tried(solver, request_at(solver, data.locations(sites), sites, nugget), effort, 0.5)
        errors = np.abs(response[sites] - batch.mean[:, 0])
        # Not by the site's weight: wrong values may have passed for a patch of noise.
        noise = batch.nugget / solver.design.observed[sites, WEIGHT if data.errors else REPLICATES]
        return errors, errors / np.sqrt(batch.variance[:, 0] + noise + 1e-14)

    def without(sites: Integers) -> Solver:
        rest = without_sites(tree, sites)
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
