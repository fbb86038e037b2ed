"""The candidates for the automatic model, each with the kernel and lengthscales that suit it."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..arrays import Floats, Integers
from ..settings import KERNELS
from .anchor_fit import USUAL_COUNT, fit_exactly, refined
from .ascent import Fit
from .effort import Effort
from .local_fit import best_local_fit, fit_locally
from .recipe import Recipe

# Of the log likelihood for each anchor. A smoother kernel with this lead predicts them with 0.6 of
# the SD, which closer neighbours will not overturn.
_DECISIVE_LEAD = 0.5
# Up to this many sites, a fit on all costs no more than one on the usual count and its refinement.
_ALL_AT_ONCE = 640


def rival_fits(
    points: Floats,
    observed: Floats,
    spread: Integers,
    recipe: Recipe,
    locally: bool,
    effort: Effort,
) -> tuple[Fit | None, Fit | None]:
    """The best fit for local designs alone, if asked for; and the best on the `spread` sites.

    Each kernel is fitted by itself, so that asking for the chosen one gives the same model.
    """
    kernels = list(KERNELS) if recipe.kernel == "auto" else [str(recipe.kernel)]
    local = partial(fit_locally, points, observed, recipe.scale == "learned", recipe.seed, effort)
    first, exact = spread if len(spread) <= _ALL_AT_ONCE else spread[:USUAL_COUNT], None
    refining: list[Callable[[], Fit]] = []
    if len(spread):
        on_first = partial(fit_exactly, points[first], observed[first], effort=effort)
        fits = effort.run([partial(on_first, kernel) for kernel in kernels], 0.15)
        exact = max(fits, key=lambda fit: fit.log_likelihood)
        losses = -np.diff([fit.log_likelihood for fit in fits])
        kernels = kernels[: 1 + np.argmax([*(losses > _DECISIVE_LEAD * len(first)), True])]
        if len(spread) > len(first):
            refining = [partial(refined, exact, points[spread], observed[spread], effort)]

    # Local fits are dear. The two rough kernels get one only if the smoothest has lost.
    smooth, rough = (kernels[:2], kernels[2:]) if locally else ([], [])
    fits = effort.run([*(partial(local, kernel) for kernel in smooth), *refining], 0.5)
    exact = fits.pop() if refining else exact
    if rough and best_local_fit(fits).kernel != smooth[0]:
        fits += effort.run([partial(local, kernel) for kernel in rough], 0.3)
    return (best_local_fit(fits) if fits else None), exact
