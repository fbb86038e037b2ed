"""Make the fit agree with the noise that the user knows each run to have."""

from functools import partial

import numpy as np

from ..arrays import Floats
from ..kernels.problem import REPLICATES, SCATTER
from ..model.data import Data
from .anchor_fit import TRIAL_KERNEL, TRIAL_SITES, fit_exactly
from .effort import Effort
from .exact_likelihood import ExactLikelihood
from .observing import observed_anew
from .spreading import seeded_sample

# A known error counts as if so many more replicates had shown it. That settles η, and still lets
# runs that plainly contradict it have a say.
_AS_REPLICATES = 4.0
# Further noise that all runs may share, as SDs over the typical known one.
_FURTHER = (0.0, 0.3, 1.0, 3.0, 10.0, 100.0)
_LIKELIER = 3.0  # in log likelihood: less does not overrule what the user knows


def with_known_noise(data: Data, sites: np.ndarray | slice = slice(None)) -> Floats:
    """What is observed at these sites, for a likelihood: with replicates that show the errors."""
    observed = data.sites.observed[sites]
    if data.errors is None:
        return observed
    observed = observed.copy()
    observed[:, REPLICATES] += _AS_REPLICATES
    observed[:, SCATTER] += _AS_REPLICATES * (data.errors.typical / data.response.unit) ** 2
    return observed


def with_further_noise(data: Data, seed: int, effort: Effort) -> Data:
    """If the runs scatter by more than their errors say, all get the same further variance."""
    if data.errors is None or not (data.response.variance and len(data.inputs.columns)):
        return data
    sample, typical = seeded_sample(len(data.sites), TRIAL_SITES, seed), data.errors.typical
    points = data.inputs.unit(data.locations(sample))
    rivals = [observed_anew(data, data.response.logged, share * typical) for share in _FURTHER]

    def likelihood(rival: Data) -> float:
        known = with_known_noise(rival, sample)
        logs = fit_exactly(points, known, TRIAL_KERNEL, effort, data.inputs.columns).logs
        return ExactLikelihood(points, rival.sites.observed[sample], TRIAL_KERNEL, logs)(logs).value

    heights = np.array(effort.run([partial(likelihood, rival) for rival in rivals], 0.05))
    heights[0] += _LIKELIER
    return rivals[int(np.nan_to_num(heights, nan=-np.inf).argmax())]
