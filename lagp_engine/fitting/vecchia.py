"""A likelihood in which each target site is predicted from a few others.

The parameters are logs: of one θ or a θ per input, then of η. σ² is profiled out.
"""

import numpy as np

from ..arrays import Floats, Integers, aligned_zeros
from ..kernels.conditionals import Conditionals, Scratch, fill_conditionals
from ..kernels.lanes import WIDTH
from ..kernels.likelihood import new_local_gp
from ..kernels.problem import REPLICATES, RESPONSE, SCATTER, IndexedDesign
from ..kernels.tree import build_tree
from ..model.holdout import NUGGET, THETAS
from ..settings import KERNELS
from .ascent import Slope, spread_of


def scaled_design(points: Floats, observed: Floats, logs: Floats) -> IndexedDesign:
    """The sites, stretched so that every θ is 1."""
    return IndexedDesign(build_tree(points * np.exp(-0.5 * logs[THETAS])), observed, True)


class Vecchia:
    """The log likelihood of `targets`, each given its row of `neighbours` (padded with −1)."""

    def __init__(
        self,
        design: IndexedDesign,
        logs: Floats,
        kernel: str,
        targets: Integers,
        neighbours: Integers,
    ) -> None:
        """`design` is the `scaled_design` of `logs`."""
        self.design, self.logs, self.family = design, logs, KERNELS.index(kernel)
        self.targets, self.neighbours = targets, neighbours
        self.counts = (neighbours >= 0).sum(axis=1)
        dimension = design.tree.points.shape[1]
        self.spread = spread_of(logs, dimension)
        share = len(targets) / len(design.observed)
        self.extra = (design.observed[:, REPLICATES] - 1).sum() * share
        self.scatter = design.observed[:, SCATTER].sum() * share
        gp = new_local_gp(neighbours.shape[1], 1, dimension, 1)
        z, alpha = aligned_zeros(2, len(gp.points) * WIDTH)
        sums = aligned_zeros(dimension, 2, WIDTH)
        self.scratch = Scratch(gp, np.zeros((1, dimension)), z, alpha, sums)

    def conditionals(self, logs: Floats) -> Conditionals:
        tree = self.design.tree
        stretch = np.exp(-0.5 * (self.spread @ (logs - self.logs))[THETAS])
        design = self.design._replace(tree=tree._replace(points=tree.points * stretch[:, None]))
        count = len(self.targets)
        out = Conditionals(*np.ones((2, count)), *np.zeros((2, count, len(self.spread))))
        sets = (self.targets, self.neighbours, self.counts)
        fill_conditionals(design, self.family, np.exp(logs[NUGGET]), *sets, self.scratch, out)
        return out

    def squared_error(self, logs: Floats) -> float:
        """The mean over the targets; infinite if a matrix is singular."""
        errors = self.design.observed[self.targets, RESPONSE] - self.conditionals(logs).mean
        return float(np.nan_to_num(np.mean(errors**2), nan=np.inf))

    def __call__(self, logs: Floats) -> Slope:
        mean, variance, mean_slopes, variance_slopes = self.conditionals(logs)
        sd = np.sqrt(variance)
        z = (self.design.observed[self.targets, RESPONSE] - mean) / sd
        # einsum, not @: BLAS would make the bits depend on its thread count.
        of_mean = np.einsum("ti,ip->tp", mean_slopes / sd[:, None], self.spread)
        of_variance = np.einsum("ti,ip->tp", variance_slopes / variance[:, None], self.spread)
        # The replicates' deviations are `extra` more errors, of variance η.
        of_variance = np.vstack([of_variance, np.eye(len(logs))[NUGGET]])
        weights = np.append(np.ones(len(z)), self.extra)
        squares = np.append(z * z, self.scatter / np.exp(logs[NUGGET]))
        df = weights.sum()
        sigma2 = max(squares.sum() / df, 1e-300)

        value = -0.5 * (np.log(variance).sum() + self.extra * logs[NUGGET] + df * np.log(sigma2))
        gradient = np.einsum("t,tp->p", z / sigma2, of_mean)
        gradient += 0.5 * np.einsum("t,tp->p", squares / sigma2 - weights, of_variance)
        of_variance -= np.average(of_variance, axis=0, weights=weights)
        information = np.einsum("tp,tq->pq", of_mean, of_mean) / sigma2
        information += 0.5 * np.einsum("tp,tq->pq", of_variance * weights[:, None], of_variance)
        return Slope(value, gradient, information)
