"""Learn the lengthscales again without the cases, where they had a say in them.

Validation at the very values that a case helped to choose would flatter it. A fit for each case
would be dear, so the cases are dealt into a few packs, and each pack is withheld whole.
"""

from functools import partial

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..kernels.tree import withheld_among
from ..model.fitted import Learned
from ..model.holdout import Refits
from .ascent import maximise, wide_prior
from .effort import Effort
from .exact_likelihood import ExactLikelihood
from .extent import extent_of
from .known_errors import with_known_noise
from .spreading import farthest_first

# With more withheld sets than this for each parameter, no one of them moves the fit by much.
SETS_PER_PARAMETER = 25
_PACKS = 12  # as in ten-fold validation, but enough for the inner levels of a 5⁴ grid
# Only the change of the fit is wanted, so a few steps on a few sites will do.
_SITES, _STEPS = 240, 4


def refits_for(learned: Learned, effort: Effort) -> Refits | None:
    data, holdout, fit = learned.data, learned.holdout, learned.hyperparameters
    stretch, has_signal = data.inputs.stretch, data.response.variance and len(data.inputs.columns)
    if not (fit and has_signal and learned.under.scale == "learned") or stretch is None:
        return None
    sets = extent_of(data, holdout).sets_of_sites
    if sets >= SETS_PER_PARAMETER * (len(stretch) + 2) or data.covers_all_locations:
        return None
    points = data.inputs.unit(data.locations())
    sites = farthest_first(points, _SITES, learned.under.seed)
    points, observed, prior = (
        points[sites],
        with_known_noise(data, sites),
        wide_prior(points[sites], True, data.inputs.columns),
    )
    withheld = holdout.withheld(np.arange(len(holdout)), data.inputs.sides)
    of_case, packs = _packed(withheld_among(data.design.tree, withheld, sites))

    def best(kept: Flags, start: Floats, steps: int) -> Floats:
        if kept.sum() < 3:
            return start
        objective = ExactLikelihood(points[kept], observed[kept], fit.kernel, start)
        return maximise(objective, prior, effort, steps)[0]

    start = np.append(-2 * np.log(stretch), np.log(fit.nugget))
    (whole,) = effort.run([partial(best, np.ones(len(sites), bool), start, 3 * _STEPS)], 0.05)
    without = effort.run([partial(best, ~pack, whole, _STEPS) for pack in packs], 0.2)
    return Refits(shifts=np.array(without) - whole, of_case=of_case)


def _packed(withheld: Flags) -> tuple[Integers, Flags]:
    """Each case joins the pack that it enlarges least, a small one before a large one."""
    packs, of_case = np.zeros((_PACKS, withheld.shape[1]), bool), np.zeros(len(withheld), np.int64)
    for case, sites in enumerate(withheld):
        after = (packs | sites).sum(axis=1)
        of_case[case] = np.argmin((after - packs.sum(axis=1)) * after)
        packs[of_case[case]] |= sites
    used, of_case = np.unique(of_case, return_inverse=True)
    return of_case, packs[used]
