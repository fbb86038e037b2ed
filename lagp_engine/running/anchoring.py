"""Put a global GP on the anchors under finished local designs. See `kernels/anchored.py`."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
from ..kernels.anchored import Anchors, Continuation, Designs, new_continuation, predict_anchored
from ..kernels.predict import Batch
from ..kernels.problem import IndexedDesign
from ..kernels.tree import points_of
from .exact import factor_of

_FIRST_RESCUE_NUGGET = 1e-12
# The anchors' estimate of σ² counts as this many sites beside the design's own.
_ANCHORS_SAY = 10.0


class Steps(NamedTuple):
    """For each size of one design, from 0 on; averages over the points of a path."""

    mean: Floats
    variance: Floats
    psi: Floats
    df: Floats


def anchors_of(
    design: IndexedDesign,
    sites: Integers,
    stretch: Floats,
    kernel: str,
    nugget: float,
    trend_terms: int,
) -> Anchors:
    """The nugget is raised as far as rounding makes necessary."""
    points, observed = points_of(design.tree, sites) * stretch, design.observed[sites]
    while (factor := factor_of(points, nugget / observed[:, 3], kernel)) is None or (
        nugget == 0 and observed[:, 2].any()
    ):
        nugget = max(10 * nugget, _FIRST_RESCUE_NUGGET)
    centre = float(np.median(observed[:, 0])) if trend_terms else 0.0
    return Anchors(factor, sites, stretch, nugget, centre, trend_terms)


def anchor(design: IndexedDesign, anchors: Anchors, batch: Batch) -> Continuation:
    """Replace the batch's predictions. What comes back holds the factor of its last design."""
    work = new_continuation(anchors, batch.sites.shape[1], batch.points.shape[1])
    evidence = np.zeros((len(batch.size), 2, 2))
    given = (batch.points, batch.held_out, batch.rest, batch.sites, batch.size)
    predict_anchored(design, anchors, work, Designs(*given, batch.mean, batch.variance, evidence))
    batch.psi[:], batch.df[:] = _pooled(design, anchors, *evidence.reshape(-1, 4).T)
    batch.nugget[:] = anchors.nugget
    return work


def anchored_steps(design: IndexedDesign, anchors: Anchors, batch: Batch) -> Steps:
    """For a batch of one design."""
    is_new, errors, covariances, inverse = _factor_of_design(design, anchors, batch)
    first = len(inverse) - is_new.sum()
    last_row = first - 1 + np.append(0, np.cumsum(is_new))
    mean, explained, psi, count = (
        np.cumsum(terms)[last_row]
        for terms in (
            covariances.mean(axis=1) * errors * inverse,
            (covariances**2).mean(axis=1) * inverse,
            errors**2 * inverse,
            np.sign(inverse),
        )
    )
    pooled = _pooled(design, anchors, psi[0], count[0], psi - psi[0], count - count[0])
    return Steps(anchors.centre + mean, np.maximum(1 - explained, 0.0), *pooled)


def anchored_columns(
    design: IndexedDesign, anchors: Anchors, batch: Batch
) -> tuple[Floats, Floats]:
    """U of the path's points, and 1 / D, for a batch of one design."""
    return _factor_of_design(design, anchors, batch)[2:]


def _factor_of_design(
    design: IndexedDesign, anchors: Anchors, batch: Batch
) -> tuple[np.ndarray, Floats, Floats, Floats]:
    """Which sites have a row of their own; the response's column, the points', and 1 / D."""
    work, sites = anchor(design, anchors, batch), batch.sites[0, : batch.size[0]]
    is_new = ~np.isin(sites, anchors.sites) | (sites == batch.held_out[0])
    response = anchors.trend_terms + 1 + is_new.sum()
    rows = len(anchors.factor.inverse) + response
    columns = np.concatenate(work.columns[:, :rows], axis=1)[:, response:]
    return is_new, columns[:, 0], columns[:, 1 : 1 + batch.points.shape[1]], work.inverse[:rows]


def _pooled(
    design: IndexedDesign,
    anchors: Anchors,
    anchor_psi: Floats,
    anchor_df: Floats,
    site_psi: Floats,
    site_df: Floats,
) -> tuple[Floats, Floats]:
    """ψ and df. The sites' errors, given the anchors, tell how rough the function is here."""
    extra, scatter = (design.observed[anchors.sites, 1:3] - (1, 0)).sum(axis=0)
    anchor_df = np.maximum(anchor_df + extra, 1.0)
    overall = (np.maximum(anchor_psi, 0.0) + (scatter and scatter / anchors.nugget)) / anchor_df
    df = anchor_df + site_df
    return df * (_ANCHORS_SAY * overall + site_psi) / (_ANCHORS_SAY + site_df) + 1e-40, df
