"""A design made ready for the kernels: scaled, pooled and indexed. Emulators can share one."""

import dataclasses
import hashlib
import math
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from ..arrays import Flags, Floats
from ..kernels.problem import IndexedDesign
from ..kernels.tree import points_of, spatial_order, tree_in_order
from ..learning.choice import Learned, Learner
from ..learning.effort import Effort
from ..learning.folds import holdout_for
from ..learning.logarithms import LOG_SAMPLE, spans_decades, validated_logs
from ..learning.noise import weighted
from ..learning.spreading import seeded_sample
from ..learning.support import levels_of, margin_for, one_at_a_time_base, reach_of
from ..running.support import Support
from ..settings import Settings
from .checks import Names
from .replicates import pooled_sites, separate_sites
from .scaling import space_of, with_logs

_DISTANCE_SAMPLE = 1000


class Recipe(NamedTuple):
    """All that the preparation takes from the settings."""

    scale: str
    pool_replicates: bool
    seed: int
    may_take_logs: bool
    kernel: str | None  # None if nothing is fitted
    anchors: int | str  # those that take part in the fit

    @classmethod
    def of(cls, settings: Settings) -> "Recipe":
        # Anchors have one θ and η for all locations, so they do not come unasked beside these.
        is_local = settings.per_input or settings.nugget == "local"
        takes_part = settings.scale == "learned" and not (is_local and settings.anchors == "auto")
        return cls(
            settings.scale,
            settings.pool_replicates,
            settings.seed,
            settings.transform == "auto" and settings.scale != "none",
            settings.kernel if settings.fits_globally else None,
            settings.anchors if takes_part else 0,
        )


class Known(Protocol):
    """What an earlier preparation by the same recipe learned."""

    def logged(self, data: "PreparedDesign") -> Flags: ...
    def learned(self, data: "PreparedDesign") -> Learned | None: ...


class PreparedDesign:
    def __init__(
        self,
        X: Floats,
        y: Floats,
        names: Names,
        recipe: Recipe,
        effort: Effort,
        known: Known | None = None,
    ) -> None:
        self.X, self.y, self.names, self.recipe = X, y, names, recipe
        # A power of two, so that dividing by it loses nothing.
        self.y_unit = math.ldexp(1.0, math.frexp(np.ptp(y) or abs(y[0]))[1])
        self.space = space_of(X, recipe.scale)
        wide = self.space.logged
        if recipe.pool_replicates or recipe.may_take_logs:
            wide = spans_decades(X)[self.space.columns]
        self.sites = separate_sites(y / self.y_unit)
        if recipe.pool_replicates:
            # In logs, so that the small values of such an input do not pass for nearly equal.
            self.sites = pooled_sites(with_logs(self.space, wide).unit(X), y / self.y_unit)
        self.space = with_logs(
            self.space, known.logged(self) if known else self._logs_among(wide, effort)
        )

        points = self.unit_points()
        self.holdout = holdout_for(points, recipe.seed)
        self.fold_shifts: list[Floats] | None = None  # see `validating`
        base = one_at_a_time_base(points, recipe.seed)
        levels = tuple(levels_of(points, axes) for axes in self.holdout.axes)
        self.learned = known.learned(self) if known else self._learn(points, effort)
        if self.learned and self.learned.noise:
            observed = weighted(self.sites.observed, self.learned.noise.shares(points))
            self.sites = dataclasses.replace(self.sites, observed=observed)
        del points  # The index holds them all again, and two copies would set the peak memory.
        if self.learned and recipe.scale == "learned" and len(self.space.columns):
            stretch = np.exp(-0.5 * self.learned.logs[:-1])
            self.space = dataclasses.replace(self.space, stretch=stretch)
        self.design = self._indexed()

        only_values = X[0].copy()
        only_values[self.space.columns] = np.nan
        reach = reach_of(self.design.tree, self.holdout, recipe.seed)
        margin, is_learned = margin_for(self.site_count), recipe.scale == "learned"
        self.support = Support(reach, margin, only_values, base, levels, is_learned)

    @property
    def site_count(self) -> int:
        return len(self.sites.first_row)

    def unit_points(self) -> Floats:
        """The sites, in [0, 1]."""
        return self.space.unit(self._site_rows())

    def serves(self, recipe: Recipe) -> bool:
        """Whether that recipe is this one, or asks for just what this one chose."""
        own = self.recipe
        if not self.space.logged.any() and own.may_take_logs:
            recipe = recipe._replace(may_take_logs=True)
        if self.learned and recipe.anchors == len(self.learned.anchors):
            kernel = own.kernel if recipe.kernel == self.learned.kernel else recipe.kernel
            recipe = recipe._replace(kernel=kernel, anchors=own.anchors)
        return recipe == own

    def _site_rows(self) -> Floats:
        return self.X if self.site_count == len(self.X) else self.X[self.sites.first_row]

    def _logs_among(self, wide: Flags, effort: Effort) -> Flags:
        if not (self.recipe.may_take_logs and wide.any()):
            return np.zeros_like(wide)
        sample = seeded_sample(self.site_count, LOG_SAMPLE, self.recipe.seed)
        rows = self.X[self.sites.first_row[sample]]
        plain, logged = self.space.unit(rows), with_logs(self.space, wide).unit(rows)
        return validated_logs(plain, logged, wide, self.sites.observed[sample], effort)

    def _learn(self, points: Floats, effort: Effort) -> Learned | None:
        scale, _, seed, _, kernel, anchors = self.recipe
        if kernel is None:
            return None
        points = self.space.scaled(self._site_rows()) if scale == "none" else points
        learner = Learner(points, self.sites.observed, self.holdout, seed, effort)
        return learner.learn(kernel, anchors, per_input=scale == "learned")

    def _indexed(self) -> IndexedDesign:
        order, first_row = spatial_order(self.space.scaled(self._site_rows())), self.sites.first_row
        tree = tree_in_order(order, lambda sites: self.space.scaled(self.X[first_row[sites]]))
        return IndexedDesign(
            tree, self.sites.observed, bool((self.sites.observed[:, 3] != 1).any())
        )

    @cached_property
    def squared_distances(self) -> tuple[float, float, float]:
        """The smallest, the 10% quantile and the largest, among a seeded sample of sites."""
        sample = seeded_sample(self.site_count, _DISTANCE_SAMPLE, self.recipe.seed)
        from scipy.spatial.distance import pdist  # slow to import, and not always needed

        squares = pdist(points_of(self.design.tree, sample), "sqeuclidean")
        squares = squares[squares > 0] if squares.any() else np.ones(1)
        return float(squares.min()), float(np.quantile(squares, 0.1)), float(squares.max())

    @cached_property
    def fingerprint(self) -> str:
        """SHA-256 of the shape and the values of X, then of y."""
        digest = hashlib.sha256(np.array(self.X.shape, "<i8").tobytes())
        for values in (self.X, self.y):
            digest.update((values + 0.0).astype("<f8", copy=False).data)
        return digest.hexdigest()
