"""Put a global GP on the anchors under finished local designs. See `kernels/anchored.py`."""

from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..blas import one_blas_thread
from ..kernels.anchored import AnchorGP, Continuation, Designs, new_continuation, predict_anchored
from ..kernels.panels import factor_of
from ..kernels.predict import Batch
from ..kernels.problem import REPLICATES, RESPONSE, SCATTER, WEIGHT, IndexedDesign
from ..kernels.tree import points_of, withheld_among
from ..kernels.withheld import Withheld
from ..model.fitted import Anchors

_FIRST_RESCUE_NUGGET = 1e-12  # as in the kernels: a smaller one changes no pivot


class Steps(NamedTuple):
    """For each size of one design, from 0 on; averages over the points of a path."""

    mean: Floats
    variance: Floats
    psi: Floats
    df: Floats


class _DesignFactor(NamedTuple):
    """Its rows are the anchors', then those of the fixed effects and of the new sites."""

    is_new: Flags  # for each site of the design: whether it has a row of its own
    own: Floats  # the columns of U for the fixed effects and the new sites
    errors: Floats  # that for the response
    covariances: Floats  # those for the points
    inverse: Floats  # 1 / D


class Anchoring:
    """A model's anchors, factorised. The nugget is raised as far as rounding makes necessary."""

    def __init__(
        self, design: IndexedDesign, anchors: Anchors, kernel: str, trend_terms: int
    ) -> None:
        self.design, self.anchors, sites, nugget = design, anchors, anchors.sites, anchors.nugget
        stretch = np.full(design.tree.points.shape[1], anchors.theta**-0.5)
        points, observed = points_of(design.tree, sites) * stretch, design.observed[sites]
        while (factor := factor_of(points, nugget / observed[:, WEIGHT], kernel)) is None or (
            nugget == 0 and observed[:, SCATTER].any()
        ):
            nugget = max(10 * nugget, _FIRST_RESCUE_NUGGET)
        centre = float(np.median(observed[:, RESPONSE])) if trend_terms else 0.0
        self.gp = AnchorGP(factor, sites, stretch, nugget, centre, trend_terms)
        self._repeats = (observed[:, REPLICATES] - 1).sum()
        self._scatter = observed[:, SCATTER].sum()

    def predict(self, batch: Batch, withheld: Withheld | None = None) -> Continuation:
        """Replace the batch's predictions. What comes back holds the factor of its last design."""
        absent = self._absent(batch, withheld)
        work = new_continuation(
            self.gp, batch.sites.shape[1], batch.points.shape[1], absent.shape[1]
        )
        evidence = np.zeros((len(batch.size), 2, 2))
        given = (batch.points, batch.held_out, batch.rest, batch.sites, batch.size, absent)
        predict_anchored(
            self.design, self.gp, work, Designs(*given, batch.mean, batch.variance, evidence)
        )
        batch.psi[:], batch.df[:] = self._pooled(*evidence.reshape(-1, 4).T)
        batch.nugget[:] = self.gp.nugget
        return work

    def predict_alone(self, batch: Batch) -> None:
        """The same for designs without sites. They share one factor, as the points of a path do."""
        if not len(batch.size):
            return
        first = Batch._make(values[:1] for values in batch)._replace(
            points=batch.points.reshape(1, -1, batch.points.shape[2]),
            mean=batch.mean.reshape(1, -1),
            variance=batch.variance.reshape(1, -1),
        )
        self.predict(first)
        batch.psi[:], batch.df[:], batch.nugget[:] = first.psi, first.df, first.nugget

    def steps(self, batch: Batch, withheld: Withheld | None) -> Steps:
        """For a batch of one design."""
        is_new, _, errors, covariances, inverse = self._factor_of_design(batch, withheld)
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
        pooled = self._pooled(psi[0], count[0], psi - psi[0], count - count[0])
        return Steps(self.gp.centre + mean, np.maximum(1 - explained, 0.0), *pooled)

    def columns(self, batch: Batch) -> tuple[Floats, Floats]:
        """U of the path's points, and 1 / D, for a batch of one design."""
        factor = self._factor_of_design(batch, None)
        return factor.covariances, factor.inverse

    @one_blas_thread()
    def weights(
        self, batch: Batch, withheld: Withheld | None, sizes: Integers
    ) -> tuple[Integers, Floats]:
        """For a batch of one design: its sites and the other anchors; their weights at each size.

        See `weights.py`.
        """
        is_new, own, _, covariances, inverse = self._factor_of_design(batch, withheld)
        top, first = len(self.gp.factor.inverse), len(inverse) - is_new.sum()
        in_use = np.arange(len(inverse))[:, None] < first + np.cumsum(is_new)[sizes - 1]
        targets, own = (
            (inverse * covariances.mean(axis=1))[:, None] * in_use,
            inverse[:, None] * own,
        )
        of_own = back_substituted(own[top:], targets[top:])
        of_anchors = back_substituted(self.gp.factor.weights.T, targets[:top] - own[:top] @ of_own)

        picked, anchors = batch.sites[0, : batch.size[0]], self.gp.sites
        present = np.delete(anchors, self._absent(batch, withheld)[0])
        sites = np.append(picked, np.setdiff1d(present, picked))
        row_of_site = np.searchsorted(anchors, sites)
        row_of_site[np.flatnonzero(is_new)] = np.arange(first, len(inverse))
        return sites, np.vstack([of_anchors, of_own])[row_of_site].T

    def _absent(self, batch: Batch, withheld: Withheld | None) -> Integers:
        """As `Designs.absent`."""
        flags = batch.held_out[:, None] == self.gp.sites
        if withheld:
            flags |= withheld_among(self.design.tree, withheld, self.gp.sites)
        counts = flags.sum(axis=1)
        absent = np.full((len(flags), counts.max(initial=0)), -1)
        absent[np.arange(absent.shape[1]) < counts[:, None]] = np.nonzero(flags)[1]
        return absent

    def _factor_of_design(self, batch: Batch, withheld: Withheld | None) -> _DesignFactor:
        work, sites = self.predict(batch, withheld), batch.sites[0, : batch.size[0]]
        is_new = ~np.isin(sites, self.gp.sites) | (sites == batch.held_out[0])
        response = self.gp.trend_terms + self._absent(batch, withheld).shape[1] + is_new.sum()
        rows = len(self.gp.factor.inverse) + response
        columns = np.concatenate(work.columns[:, :rows], axis=1)
        points = columns[:, response + 1 :][:, : batch.points.shape[1]]
        own, errors = columns[:, :response], columns[:, response]
        return _DesignFactor(is_new, own, errors, points, work.inverse[:rows])

    def _pooled(
        self, anchor_psi: Floats, anchor_df: Floats, site_psi: Floats, site_df: Floats
    ) -> tuple[Floats, Floats]:
        """ψ and df. The sites' errors, given the anchors, tell how rough the function is here."""
        anchor_df, say = np.maximum(anchor_df + self._repeats, 1.0), self.anchors.say
        of_repeats = self._scatter and self._scatter / self.gp.nugget
        overall = (np.maximum(anchor_psi, 0.0) + of_repeats) / anchor_df
        df = anchor_df + site_df
        # As in the kernels, ψ stays positive where the response is constant.
        return df * (say * overall + site_psi) / (say + site_df) + 1e-40, df


def back_substituted(upper: Floats, targets: Floats) -> Floats:
    """For a triangular matrix with ones on its diagonal. Only what lies above that is read."""
    from scipy.linalg import solve_triangular  # slow to import, and not always needed

    if not len(upper):
        return targets
    return solve_triangular(upper, targets, unit_diagonal=True, check_finite=False)
