"""The candidates for the automatic model, each with the kernel and lengthscales that suit it."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..arrays import Floats, Integers
from ..settings import KERNELS
from .anchor_fit import USUAL_COUNT, fit_exactly, refined
from .ascent import Fit
from .effort import Effort
from .local_fit import fit_locally
from .recipe import Recipe

# Of the log likelihood for each anchor. A smoother kernel with this lead predicts them with 0.6 of
# the SD, which closer neighbours will not overturn.
_DECISIVE_LEAD = 0.5
# Up to this many sites, a fit on all costs no more than one on the usual count and its refinement.
_ALL_AT_ONCE = 640
# The likelihood forgives a few wild predictions if their intervals are wide. Users do not, so a
# kernel is out if its squared error is this many times the least.
_ERROR_RATIO = 2.0
# The data cannot tell kernels apart that are this close. The rougher then has the safer intervals.
_SAME_LIKELIHOOD = 2.0


def rival_fits(
    points: Floats,
    observed: Floats,
    columns: Integers,
    spread: Integers,
    recipe: Recipe,
    locally: bool,
    effort: Effort,
) -> tuple[list[Fit], Fit | None]:
    """The fits for local designs if asked for, best first; and the best on the `spread` sites.

    Each kernel is fitted by itself, so that asking for the chosen one gives the same model.
    """
    kernels = list(KERNELS) if recipe.kernel == "auto" else [str(recipe.kernel)]
    local = partial(
        fit_locally, points, observed, recipe.scale == "learned", recipe.seed, effort, columns
    )
    first, exact = spread if len(spread) <= _ALL_AT_ONCE else spread[:USUAL_COUNT], None
    refining: list[Callable[[], Fit]] = []
    if len(spread):
        fits = _exact_fits(points[first], observed[first], columns, kernels, effort)
        exact = max(fits, key=lambda fit: fit.log_likelihood)
        kernels = kernels[: _in_the_running(fits, len(first))]
        if len(spread) > len(first):
            refining = [partial(refined, exact, points[spread], observed[spread], effort, columns)]

    # Local fits are dear. The two rough kernels get one only if the smoothest has lost.
    smooth, rough = (kernels[:2], kernels[2:]) if locally else ([], [])
    fits = effort.run([*(partial(local, kernel) for kernel in smooth), *refining], 0.5)
    exact = fits.pop() if refining else exact
    if rough and _ranked(fits, 0.0)[0].kernel != smooth[0]:
        fits += effort.run([partial(local, kernel) for kernel in rough], 0.3)
    return _ranked(fits, _SAME_LIKELIHOOD), exact


def _exact_fits(
    points: Floats, observed: Floats, columns: Integers, kernels: list[str], effort: Effort
) -> list[Fit]:
    """The two smooth kernels come first, and may spare the rough ones."""
    tasks = [partial(fit_exactly, points, observed, kernel, effort, columns) for kernel in kernels]
    fits = effort.run(tasks[:2], 0.1)
    return fits + effort.run(tasks[2:] if _in_the_running(fits, len(points)) == 2 else [], 0.05)


def _in_the_running(smoothest_first: list[Fit], sites: int) -> int:
    """How many come before the first that its predecessor beats decisively."""
    losses = -np.diff([fit.log_likelihood for fit in smoothest_first])
    return 1 + int(np.argmax([*(losses > _DECISIVE_LEAD * sites), True]))


def _ranked(fits: list[Fit], credit_for_roughness: float) -> list[Fit]:
    allowed = _ERROR_RATIO * min((fit.squared_error for fit in fits), default=0.0)

    def merit(fit: Fit) -> tuple[bool, float]:
        credit = credit_for_roughness * KERNELS.index(fit.kernel) if fit.squared_error else 0.0
        return fit.squared_error <= allowed, fit.log_likelihood + credit

    return sorted(fits, key=merit, reverse=True)
