"""An emulator's values over a plane."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace

import numpy as np

import lagp_engine as lg
from lagp_engine.results import Target
from lagp_engine.settings import MAX_LOCAL_SIZE
from lagp_engine.studies.metrics import Metrics, score_arrays

from ..session.dataset import Dataset
from ..session.pins import Pin
from ..session.provenance import Provenance
from .checks import Check
from .plane import Plane

Truth = Callable[[np.ndarray], np.ndarray]

MAX_KEPT_SITES = 5_000_000  # growing needs every cell's design in memory


@dataclass(frozen=True, eq=False)
class Surface:
    """`values` holds an array over the cells for each quantity.

    A cell that is not `computed` yet shows the values of a neighbour that is.
    """

    request: "SurfaceRequest"
    values: dict[str, np.ndarray]
    computed: np.ndarray
    metrics: Metrics | None  # over the computed cells, where the truth is known
    seconds: float
    source: np.ndarray  # for each cell, the computed one whose values it shows
    smoothed: lg.Prediction | None = None  # at all cells, once θ is smoothed and before any growth
    is_grown: bool = False
    residuals: Check | None = None  # off the grid, they stand in for an unknown truth
    queries: Check | None = None  # the second file
    theta_of: int | None = None  # the input whose θ is `log_theta`; None for all together

    @property
    def scores(self) -> Metrics | None:
        return self.residuals.metrics if self.residuals else self.metrics

    @property
    def unscored(self) -> str:
        """What was done to the grid alone, so that scores at other points do not see it."""
        if self.residuals is None:
            return ""
        is_smoothed = self.request.smooths and self.residuals.validation is not None
        return " and ".join(["growing"] * self.is_grown + ["smoothing"] * is_smoothed)

    @property
    def made_as(self) -> Pin:
        """What has been done so far, which may be less than was asked for."""
        request = self.request
        is_raw = request.smooths and self.smoothed is None
        settings = request.settings.replace(smooth=None) if is_raw else request.settings
        return Pin(settings, request.grow * self.is_grown)

    @property
    def lacks(self) -> str:
        """In a few words; empty once it is finished."""
        if self.request.smooths and self.smoothed is None:
            return "θ not smoothed"
        if not self.complete:
            return f"{max(int(100 * self.computed.mean()), 1)}% of the cells"
        return "not grown" if self.request.budget and not self.is_grown else ""

    def provenance(self, cell: int, role: str = "") -> Provenance:
        cell, settings, size = (
            int(self.source[cell]),
            self.made_as.settings,
            self.request.grown_size,
        )
        grow_to = size if self.is_grown and self.values["size"][cell] == size else None
        if self.smoothed is not None:
            return Provenance.of(self.smoothed, cell, settings, role=role, grow_to=grow_to)
        x = tuple(self.plane.points(np.array([cell]))[0].tolist())
        return Provenance(x=x, settings=settings, role=role, grow_to=grow_to)

    @property
    def has_one_theta(self) -> bool:
        """Whether anchors make every prediction with the same θ."""
        return bool(self.request.emulator.settings.anchors)

    @property
    def has_input_thetas(self) -> bool:
        """Whether the mapped θ differs by input. The designs' own is only their geometric mean."""
        is_local = not (self.has_one_theta or self.request.design_theta)
        return is_local and self.request.settings.per_input and self.data.dimension > 1

    def measures_theta_like(self, other: "Surface") -> bool:
        """θ is a squared distance in the scaled inputs, and means something else to each kernel."""
        own, others = self.request.emulator, other.request.emulator
        return (
            own.settings.kernel == others.settings.kernel
            and np.array_equal(own.log_inputs, others.log_inputs)
            and np.allclose(own.lengthscales, others.lengthscales, atol=0)
        )

    def with_theta_of(self, index: int) -> "Surface":
        """Under a common θ, every input has that one."""
        thetas = self.values.get(f"theta_{index + 1}", self.values["theta"])
        return replace(self, values=self.values | {"log_theta": np.log(thetas)}, theta_of=index)

    @property
    def complete(self) -> bool:
        return bool(self.computed.all())

    @property
    def plane(self) -> Plane:
        return self.request.plane

    @property
    def data(self) -> Dataset:
        return self.request.data

    @property
    def method(self) -> str:
        return self.request.settings.method

    @property
    def log_response(self) -> bool:
        return self.request.emulator.log_response

    @property
    def axis_names(self) -> tuple[str, ...]:
        return tuple(self.data.input_names[axis] for axis in self.plane.axes)

    @property
    def sizes_vary(self) -> bool:
        return self.request.settings.tolerance is not None or self.request.budget > 0


@dataclass(frozen=True)
class SurfaceRequest:
    """All that determines a surface. `grow` is the percentage of designs to double in size."""

    data: Dataset
    settings: lg.Settings
    emulator: lg.Emulator
    plane: Plane
    interval: Target = "observation"
    grow: int = 0
    design_theta: bool = False  # map the local designs' own θ, in place of the one predicted with
    # What has been computed for this emulator, so that Resume and Grow go on from there.
    pieces: dict[Hashable, tuple[lg.Prediction, float]] = field(default_factory=dict, compare=False)

    @property
    def smooths(self) -> bool:
        """Under anchors, smoothing matters only to the search of a later stage."""
        settings = self.emulator.settings
        return settings.smooth is not None and (not settings.anchors or settings.stages > 1)

    @property
    def grown_size(self) -> int:
        return min(2 * self.emulator.settings.n, MAX_LOCAL_SIZE, len(self.data.y))

    @property
    def can_grow(self) -> bool:
        n = self.emulator.settings.n
        is_exact = self.emulator.is_exact  # Then no site can add anything.
        return not is_exact and n < self.grown_size and self.plane.size * n <= MAX_KEPT_SITES

    @property
    def budget(self) -> int:
        """The extra sites, over all cells, that growing may spend."""
        cells = self.plane.size * self.grow // 100 if self.can_grow else 0
        return cells * (self.grown_size - self.emulator.settings.n)


def at_once(request: SurfaceRequest, truth: Truth | None) -> Surface:
    """The finished surface, for a caller who waits."""
    canvas, everywhere = Canvas(request, truth), np.arange(request.plane.size)
    points = request.plane.points()
    prediction = request.emulator.predict(points, design_theta=request.design_theta)
    canvas.paint(everywhere, prediction, everywhere)
    canvas.smoothed = prediction if request.smooths else None
    return canvas.surface()


class Canvas:
    """The values found so far, and for each cell the computed one that stands in for it."""

    def __init__(self, request: SurfaceRequest, truth: Truth | None) -> None:
        self._request, self._truth = request, truth
        self._values: dict[str, np.ndarray] = {}
        self._source = np.zeros(request.plane.size, dtype=int)
        self.computed = np.zeros(request.plane.size, dtype=bool)
        self.seconds = 0.0
        self.smoothed: lg.Prediction | None = None
        self.is_grown = False

    def paint(self, cells: np.ndarray, prediction: lg.Prediction, nearest: np.ndarray) -> None:
        found = prediction.columns(0.95, self._request.interval) | {"size": prediction.size}
        found["extrapolated"] = prediction.extrapolated
        if self._truth:
            found["truth"] = self._truth(self._request.plane.points(cells))
        for name, values in found.items():
            if name not in self._values:
                self._values[name] = np.zeros(len(self.computed), dtype=values.dtype)
            self._values[name][cells] = values
        self.computed[cells] = True
        self._source = np.where(self.computed[nearest], nearest, self._source)

    def surface(self) -> Surface:
        values = {name: array[self._source] for name, array in self._values.items()}
        values["log_theta"] = np.log(
            values["design_theta" if self._request.design_theta else "theta"]
        )
        metrics = None
        if "truth" in values:
            scored = ("truth", "mean", "sd", "lower", "upper")
            metrics = score_arrays(*(values[name][self.computed] for name in scored))
            values["error"] = values["mean"] - values["truth"]
        so_far = self.computed.copy(), metrics, self.seconds, self._source
        return Surface(self._request, values, *so_far, self.smoothed, self.is_grown)
