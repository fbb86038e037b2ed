"""How a run at one of many points would lower the variance at the others.

No local design serves a whole region. So the points are divided into cells, and each cell gets a
joint prediction over its own points and those around them: a patch. A run lowers a cell's
variance only if it is in that cell's patch.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Integers
from ..emulator import Emulator
from ..results import Prediction, function_variance
from .asker import Asker

MAX_CELLS = 48
_OVERLAP = 4  # a patch has this many times the points of an average cell
# Without noise, ALC likes a run right beside another, for the slope between the two. That trusts
# the kernel too far, so a run counts as having this share of the variance that it is to remove.
_DISTRUST = 0.1
_JITTER = 1e-8  # of a patch's greatest variance: below it, covariances are rounding errors


@dataclass
class _Patch:
    members: Integers  # the cell's own points come first
    own: int
    cov: Floats  # of the function, without noise
    noise: Floats


class Patches:
    """The covariance of the function at the predicted points, as runs are added among them.

    Args:
        prediction: On the model's scale.
        places: The points in a space where distance means dissimilarity.
    """

    def __init__(self, asker: Asker, prediction: Prediction, places: Floats) -> None:
        emulator, self._count = asker.emulator, len(places)
        # Covariances are kept in this unit, so that their squares neither overflow nor vanish.
        self._unit = float(prediction.var.max()) or 1.0
        # One design holds the anchors and n sites, and should reach well beyond its cell.
        beyond_anchors, n = len(emulator.y) - len(emulator.anchors), emulator.settings.n
        cells = (
            1
            if emulator.is_exact or beyond_anchors <= n
            else min(MAX_CELLS, 4 * beyond_anchors // n)
        )
        distances = _distances_from_centres(places, cells)
        cell_of = distances.argmin(axis=0)
        self._patches = []
        for cell, distance in enumerate(distances):
            outside = cell_of != cell
            own = int((~outside).sum())
            size = max(_OVERLAP * len(places) // len(distances), 2 * own)
            members = np.lexsort([distance, outside])[:size]
            self._patches.append(_patch(emulator, prediction, members, own, self._unit))
            asker.advance(len(places) // len(distances))

    def sd(self) -> Floats:
        variances = np.zeros(self._count)
        for patch in self._patches:
            variances[patch.members[: patch.own]] = patch.cov.diagonal()[: patch.own]
        return np.sqrt(np.maximum(variances, 0.0) * self._unit)

    def reductions(self, weights: Floats) -> Floats:
        """ALC: for a run at each point c, Σ weight(r) cov(r, c)² / (var(c) + noise(c))."""
        reductions = np.zeros(self._count)
        for patch in self._patches:
            own, variances = slice(patch.own), patch.cov.diagonal().clip(0)
            removed = patch.cov[own] ** 2 / (
                variances + patch.noise + _DISTRUST * variances[own, None]
            )
            reductions[patch.members] += np.einsum("r,rc->c", weights[patch.members[own]], removed)
        return reductions

    def add_run(self, point: int) -> None:
        """Condition on a run there. Variances do not depend on what it will give."""
        for patch in self._patches:
            for place in np.flatnonzero(patch.members == point):
                column = patch.cov[place]
                patch.cov -= np.outer(column, column / (max(column[place], 0) + patch.noise[place]))


def _patch(
    emulator: Emulator, prediction: Prediction, members: Integers, own: int, unit: float
) -> _Patch:
    """Correlations from the shared design; variances from each point's own, which knows better."""
    joint = emulator.predict_joint(prediction.locations[members]).on_model_scale()
    cov = joint.cov - np.diag(np.broadcast_to(joint.noise_var, len(members)))
    shared = np.maximum(cov.diagonal(), _JITTER * joint.var)
    wanted = function_variance(prediction)[members]
    scale = np.sqrt(np.divide(wanted, shared, out=np.zeros(len(members)), where=shared > 0) / unit)
    noise = (prediction.noise_var[members] + _JITTER * wanted.max()) / unit
    return _Patch(members, own, cov * np.outer(scale, scale), np.maximum(noise, 1e-100))


def _distances_from_centres(places: Floats, count: int) -> Floats:
    """Squared, (centres, points). Each centre is the point farthest from those before it."""
    distances = [((places - places[0]) ** 2).sum(axis=1)]
    nearest = distances[0]
    while len(distances) < count and nearest.any():
        distances.append(((places - places[nearest.argmax()]) ** 2).sum(axis=1))
        nearest = np.minimum(nearest, distances[-1])
    return np.array(distances)
