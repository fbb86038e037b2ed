"""Put a global GP on the anchors under finished local designs. See `kernels/anchored.py`."""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Integers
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

    def steps(self, batch: Batch) -> Steps:
        """For a batch of one design."""
        is_new, errors, covariances, inverse = self._factor_of_design(batch)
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
        *_, covariances, inverse = self._factor_of_design(batch)
        return covariances, inverse

    def _absent(self, batch: Batch, withheld: Withheld | None) -> Integers:
        """As `Designs.absent`."""
        flags = batch.held_out[:, None] == self.gp.sites
        if withheld:
            flags |= withheld_among(self.design.tree, withheld, self.gp.sites)
        counts = flags.sum(axis=1)
        absent = np.full((len(flags), counts.max(initial=0)), -1)
        absent[np.arange(absent.shape[1]) < counts[:, None]] = np.nonzero(flags)[1]
        return absent

    def _factor_of_design(self, batch: Batch) -> tuple[np.ndarray, Floats, Floats, Floats]:
        """Which sites have a row of their own; the response's column, the points', and 1 / D."""
        work, sites, held_out = (
            self.predict(batch),
            batch.sites[0, : batch.size[0]],
            batch.held_out[0],
        )
        is_new = ~np.isin(sites, self.gp.sites) | (sites == held_out)
        response = self.gp.trend_terms + (held_out in self.gp.sites) + is_new.sum()
        rows = len(self.gp.factor.inverse) + response
        columns = np.concatenate(work.columns[:, :rows], axis=1)[:, response:]
        return is_new, columns[:, 0], columns[:, 1 : 1 + batch.points.shape[1]], work.inverse[:rows]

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
