"""Which settings bear on what is learned, and so when it must be learned anew."""

from typing import NamedTuple

from ..model.fitted import Learned
from ..settings import Settings


class Recipe(NamedTuple):
    scale: str | tuple[float, ...]
    pool_replicates: bool
    seed: int
    may_take_logs: bool
    response: str
    kernel: str | None  # None if nothing is fitted
    anchors: int | str  # those that take part in the fit

    @classmethod
    def of(cls, settings: Settings) -> "Recipe":
        # Anchors have one θ and η for all locations, so they do not come unasked beside these.
        is_local = settings.per_input or settings.nugget == "local"
        takes_part = settings.scale == "learned" and not (is_local and settings.anchors == "auto")
        is_untried = settings.response == "auto" and settings.scale != "learned"
        return cls(
            scale=settings.scale,
            pool_replicates=settings.pool_replicates,
            seed=settings.seed,
            may_take_logs=settings.transform == "auto" and settings.scale in ("range", "learned"),
            response="none" if is_untried else settings.response,
            kernel=settings.kernel if settings.fits_globally else None,
            anchors=settings.anchors if takes_part else 0,
        )

    @property
    def sorts_rows(self) -> bool:
        """The paper's model does not: it gives a tie in distance to the earlier row, as R does."""
        return self.scale == "learned"


def response_setting(learned: Learned) -> str:
    return "log" if learned.data.response.logged else "none"


def serves(learned: Learned, requested: Settings) -> bool:
    """Whether those settings have the same recipe, or ask for just what it chose."""
    own, other, fit = Recipe.of(learned.under), Recipe.of(requested), learned.hyperparameters
    if own.may_take_logs and not learned.data.inputs.logged.any():
        other = other._replace(may_take_logs=True)
    if own.response == "auto" and other.response == response_setting(learned):
        other = other._replace(response="auto")
    if fit and other.anchors == len(fit.anchors):
        kernel = own.kernel if other.kernel == fit.kernel else other.kernel
        other = other._replace(kernel=kernel, anchors=own.anchors)
    return other == own
