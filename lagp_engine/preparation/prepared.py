"""A design made ready for the kernels: scaled, pooled and indexed. Emulators can share one."""

import dataclasses
import hashlib
import math
from functools import cached_property

import numpy as np

from ..arrays import Floats
from ..kernels.problem import IndexedDesign
from ..kernels.tree import points_of, spatial_order, tree_in_order
from ..learning.hyperparameters import GlobalFit, fit_globally
from ..settings import Settings
from .checks import Names
from .replicates import pooled_sites, separate_sites
from .scaling import space_of

_DISTANCE_SAMPLE = 1000


class PreparedDesign:
    def __init__(self, X: Floats, y: Floats, names: Names, settings: Settings) -> None:
        self.X, self.y, self.names, self._settings = X, y, names, settings
        # A power of two, so that dividing by it loses nothing.
        self.y_unit = math.ldexp(1.0, math.frexp(np.ptp(y) or abs(y[0]))[1])
        self.space = space_of(X, settings.scale)
        points, response = self.space.scaled(X), y / self.y_unit
        self.sites = (
            pooled_sites(points, response) if settings.pool_replicates else separate_sites(response)
        )
        if len(self.sites.first_row) < len(X):
            points = points[self.sites.first_row]

        self.fit: GlobalFit | None = None
        if settings.fits_globally:
            per_input = settings.scale == "learned"
            self.fit = fit_globally(
                points, self.sites.observed, settings.kernel, per_input, settings.seed
            )
            if per_input and len(self.space.columns):
                stretch = self.fit.thetas**-0.5
                self.space = dataclasses.replace(self.space, stretch=stretch)
                points *= stretch
        order, first_row = spatial_order(points), self.sites.first_row
        del points  # The index holds them all again, and two copies would set the peak memory.
        tree = tree_in_order(order, lambda sites: self.space.scaled(X[first_row[sites]]))
        self.design = IndexedDesign(tree, self.sites.observed, len(order) < len(X))

    def serves(self, settings: Settings) -> bool:
        """Whether `settings` would prepare the design in the same way."""
        same = ["scale", "pool_replicates", "seed"] + ["kernel"] * settings.fits_globally
        return settings.fits_globally == (self.fit is not None) and all(
            getattr(settings, name) == getattr(self._settings, name) for name in same
        )

    @cached_property
    def squared_distances(self) -> tuple[float, float, float]:
        """The smallest, the 10% quantile and the largest, among a seeded sample of sites."""
        count = len(self.sites.first_row)
        generator = np.random.default_rng(self._settings.seed)
        sample = generator.choice(count, min(count, _DISTANCE_SAMPLE), replace=False)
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

    @cached_property
    def is_full_grid(self) -> bool:
        """Whether the sites are all the combinations of the levels of two or more inputs."""
        cells = 1
        for column in self.space.columns:
            cells *= len(np.unique(self.X[:, column]))
            if cells > len(self.sites.first_row):
                return False
        return len(self.space.columns) > 1 and cells == len(self.sites.first_row)

    @property
    def notes(self) -> list[str]:
        notes = [
            f"{input_label(self.names, column)} is constant, and is ignored."
            for column in range(self.X.shape[1])
            if column not in self.space.columns
        ]
        if np.ptp(self.y) == 0:
            notes.append("The response is constant.")
        if (sites := len(self.sites.first_row)) < len(self.X):
            notes.append(f"The {len(self.X):,} rows lie at {sites:,} sites; replicates are pooled.")
        return notes


def input_label(names: Names, column: int) -> str:
    """As it starts a sentence."""
    return f"Input {names[column]!r}" if names else f"Input {column + 1} (X[:, {column}])"
