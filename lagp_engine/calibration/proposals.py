"""Mixtures of Student-t distributions that follow a weighted sample."""

from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv, gammaln, ndtri
from scipy.stats import qmc

from ..arrays import Floats

_DF = 8.0  # heavier tails than the target's keep the weights bounded
_PART_COUNTS = (1, 2, 3, 5, 8, 12, 18)
_MOST_POINTS = 600  # the heaviest, which are fitted
_EM_STEPS = 8


def effective_size(weights: Floats) -> float:
    return float(weights.sum() ** 2 / np.sum(weights**2))


class Proposal(NamedTuple):
    """Each part's share, centre, and the Cholesky factor of its scale."""

    shares: Floats
    centres: Floats
    roots: Floats

    def draw(self, count: int, generator: np.random.Generator) -> Floats:
        width = self.centres.shape[1]
        sequence = qmc.Sobol(width + 2, rng=generator).random_base2(int(count - 1).bit_length())
        even = np.clip(sequence[:count], 1e-12, 1 - 1e-12)
        part = np.searchsorted(np.cumsum(self.shares)[:-1], even[:, 0])
        steps = np.einsum("nij,nj->ni", self.roots[part], ndtri(even[:, 2:]))
        return self.centres[part] + steps / np.sqrt(2 * gammaincinv(_DF / 2, even[:, 1:2]) / _DF)

    def log_density(self, points: Floats) -> Floats:
        width = points.shape[1]
        distances, log_shares = self.distances(points)
        terms = log_shares - (_DF + width) / 2 * np.log1p(distances / _DF)
        constant = gammaln((_DF + width) / 2) - gammaln(_DF / 2) - width / 2 * np.log(_DF * np.pi)
        return np.logaddexp.reduce(terms, axis=0) + constant

    def distances(self, points: Floats) -> tuple[Floats, Floats]:
        """Squared and in each part's scale, (parts, points); the log of its share over its size."""
        steps = np.linalg.inv(self.roots) @ (points.T - self.centres[:, :, None])
        sizes = np.log(np.diagonal(self.roots, axis1=1, axis2=2)).sum(axis=1)
        return np.sum(steps**2, axis=1), (np.log(self.shares) - sizes)[:, None]


def proposal_for(points: Floats, weights: Floats, generator: np.random.Generator) -> Proposal:
    """As many parts as pay for their numbers: they follow separate modes and curved ridges."""
    heaviest = np.argsort(-weights, kind="stable")[:_MOST_POINTS]
    points, weights = points[heaviest], weights[heaviest] / weights[heaviest].sum()
    size, width = effective_size(weights), points.shape[1]
    whole, _ = _fitted(points, weights, np.ones((1, len(points))))
    # A mode may stand out among the shares themselves, or only beside the sample's own spread.
    spaces = points, points @ np.linalg.inv(whole.roots[0]).T
    best, best_score = whole, -np.inf
    for count in _PART_COUNTS:
        if count > 1 and count * (2 * width + 4) > size:
            break
        for space in spaces[:count]:
            fit, log_density = _fitted(points, weights, _clusters(space, weights, count, generator))
            score = size * log_density - 1.5 * len(fit.shares) * (width + 1) * (width + 2) / 2
            if score > best_score:
                best, best_score = fit, score
    # A mode that seems light may only have been unlucky so far.
    return best._replace(shares=np.sqrt(best.shares) / np.sqrt(best.shares).sum())


def _clusters(space: Floats, weights: Floats, count: int, generator: np.random.Generator) -> Floats:
    """Memberships (parts, points) round seeds that are drawn far from each other."""
    gaps, chances = [], weights
    for _ in range(count):
        seed = space[generator.choice(len(space), p=chances / chances.sum())]
        gaps.append(np.sum((space - seed) ** 2, axis=1))
        chances = weights * np.min(gaps, axis=0) + 1e-300
    return np.eye(count)[:, np.argmin(gaps, axis=0)]


def _fitted(points: Floats, weights: Floats, members: Floats) -> tuple[Proposal, float]:
    """By EM, as a mixture of normals; and their mean log density. Parts that starve are dropped."""
    width = points.shape[1]
    for _ in range(_EM_STEPS if len(members) > 1 else 1):
        own = members * weights
        sizes = own.sum(axis=1) ** 2 / (np.sum(own**2, axis=1) + 1e-300)
        is_kept = sizes >= min(width + 2, sizes.max())
        own, sizes = own[is_kept], sizes[is_kept, None, None]
        shares = own.sum(axis=1)
        centres = own @ points / shares[:, None]
        steps = points - centres[:, None]
        scales = steps.transpose(0, 2, 1) @ (steps * (own / shares[:, None])[:, :, None])
        scales = scales * (1 + (width + 1) / sizes + 1e-9 * np.eye(width)) + 1e-24 * np.eye(width)
        fit = Proposal(shares / shares.sum(), centres, np.linalg.cholesky(scales))
        distances, log_shares = fit.distances(points)
        terms = log_shares - distances / 2
        members = np.exp(terms - terms.max(axis=0))
        log_density = terms.max(axis=0) + np.log(members.sum(axis=0))
        members /= members.sum(axis=0)
    return fit, float(weights @ log_density)
