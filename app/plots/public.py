"""The public plots. Each checks its arguments, asks the emulator, and returns HoloViews objects."""

import sys
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache, partial

import holoviews as hv
import numpy as np
from numpy.typing import ArrayLike

import lagp_engine as lg
from lagp_engine.limits import checked_count

from ..analyses import checks
from ..analyses.answers import profiled_inputs
from ..analyses.checks import Check
from ..analyses.diagnosis import Diagnosis
from ..analyses.plane import Plane
from ..analyses.surface import SurfaceRequest, at_once
from ..session.dataset import Dataset
from .checks import diagnosis_figures
from .figure import layout
from .influence import influence_figures
from .posteriors import calibration_figures
from .profiles import profile_columns, profile_figures
from .surface_grid import columns_for, surface_figures
from .surface_maps import Marks
from .traces import conditioning_figure, design_figure, weights_figure


def design(
    emulator: lg.Emulator,
    x: ArrayLike,
    methods: Iterable[str] = ("alc", "mspe"),
    axes: Iterable[int | str] = (0, 1),
) -> hv.Overlay:
    """The sites that each of the `methods` picks at x, over two inputs, numbered in order."""
    data, location = _data_of(emulator), _location(emulator, x, "x")
    plotted = _axes(data, axes)
    logs = tuple(emulator.log_inputs[list(plotted)].tolist())
    traces = _traces(emulator, location, methods)
    return design_figure(data, location, traces, plotted, logs).holoviews()


def weights(emulator: lg.Emulator, x: ArrayLike, axes: Iterable[int | str] = (0, 1)) -> hv.Overlay:
    """The rows that make the mean at x, over two inputs, sized and coloured by their weights."""
    data, location = _data_of(emulator), _location(emulator, x, "x")
    plotted = _axes(data, axes)
    logs = tuple(emulator.log_inputs[list(plotted)].tolist())
    return weights_figure(data, emulator.explain(location[None]), plotted, logs).holoviews()


def conditioning(
    emulator: lg.Emulator, x: ArrayLike, methods: Iterable[str] = ("nn", "alc", "mspe")
) -> hv.Overlay:
    """The condition number of each method's design at x, as it grows."""
    _data_of(emulator)
    return conditioning_figure(_traces(emulator, _location(emulator, x, "x"), methods)).holoviews()


def surfaces(
    emulator: lg.Emulator,
    axes: Iterable[int | str] = (0, 1),
    at: ArrayLike | None = None,
    cells: int = 99,
    truth: Callable[[np.ndarray], ArrayLike] | None = None,
    next_runs: ArrayLike | None = None,
    *,
    design_theta: bool = False,
) -> hv.Layout:
    """Maps of the mean, error, SD and θ over the runs' range, with slices through `at`.

    Args:
        axes: The two inputs that vary, by position or by name.
        at: Where the other inputs are held; if None, at their medians or commonest labels.
        cells: Along each axis.
        truth: Takes (m, d) locations to their true responses. Without it, the error is shown
            as the residuals of the validation.
        next_runs: Locations to number on the SD map, as from `lg.suggest`.
        design_theta: Map the θ of each local design's own sites, in place of the θ that made the
            predictions. Under anchors, that is one θ for all locations.
    """
    data = _data_of(emulator)
    x = data.opening_location if at is None else tuple(_location(emulator, at, "at").tolist())
    if truth is not None and not callable(truth):
        raise lg.InputError("truth is no function. Give one that takes (m, d) locations, or None.")
    if next_runs is not None:
        next_runs = emulator.locations(next_runs, "next_runs")
    plotted, side = _axes(data, axes), checked_count("cells", cells, 2)
    plane = Plane.through(data, x, plotted, side, emulator.log_inputs)
    request = SurfaceRequest(
        data, emulator.settings, emulator, plane, design_theta=bool(design_theta)
    )
    surface = at_once(request, None if truth is None else partial(_true_values, truth))
    if truth is None:
        surface = replace(surface, residuals=Check.of_cases(emulator, emulator.validate()))
    marks = Marks(x, 0, plane.share(len(plotted) - 1, x[plotted[-1]]), next_runs)
    return layout(surface_figures(surface, marks), columns_for(plotted))


def diagnostics(emulator: lg.Emulator) -> hv.Layout:
    """Predicted against actual, standardised residuals and coverage, on runs held out.

    The validation has the first row, and plain leave-one-out the last.
    """
    data = _data_of(emulator)
    validated = Check.of_cases(emulator, emulator.validate())
    diagnosis = Diagnosis.of(data, emulator, validated, checks.left_out(emulator))
    return layout(diagnosis_figures(diagnosis), 3)


def profile(emulator: lg.Emulator, x: ArrayLike) -> hv.Layout:
    """A curve and band along each input through x. Of many, the most influential come first."""
    data = _data_of(emulator)
    found = lg.profile(emulator, _location(emulator, x, "x"), inputs=profiled_inputs(emulator))
    figures = profile_figures(found, data.y, data.response_name, "observation")
    return layout(figures, min(profile_columns(found), 3))


def sensitivity(indices: lg.Sensitivity) -> hv.Layout:
    """The Sobol indices with their intervals, and the main effects."""
    if not isinstance(indices, lg.Sensitivity):
        raise lg.InputError(
            f"indices is a {type(indices).__name__}. Give lg.sensitivity(emulator)."
        )
    _ready_notebook()
    return layout(influence_figures(indices, "y"), 2)


def optimum(emulator: lg.Emulator, best: lg.Optimum) -> hv.Layout:
    """The profile through an optimum, over its bounds. A dashed line marks the best run."""
    data = _data_of(emulator)
    if not isinstance(best, lg.Optimum):
        raise lg.InputError(f"best is a {type(best).__name__}. Give lg.optimum(emulator).")
    region = best.region
    found = lg.profile(
        emulator,
        best.x,
        np.c_[region.low, region.high],
        inputs=region.free,
        levels=data.named_levels(tuple((k, tuple(one)) for k, one in region.levels.items())),
        whole_numbers=bool(region.whole[~region.among(region.labels)].any()),
        mixtures=bool(region.mixtures),
    )
    figures = profile_figures(found, data.y, data.response_name, "observation", best.best_y)
    return layout(figures, min(profile_columns(found), 3))


def calibration(found: lg.Calibration, response_name: str = "y") -> hv.Layout:
    """Each parameter and pair, the field points against the simulator, and the discrepancy."""
    if not isinstance(found, lg.Calibration):
        raise lg.InputError(f"found is a {type(found).__name__}. Give lg.calibrate(...).")
    _ready_notebook()
    return layout(calibration_figures(found, response_name), 3)


def _data_of(emulator: lg.Emulator) -> Dataset:
    """Every plot starts here."""
    if not isinstance(emulator, lg.Emulator):
        raise lg.InputError(f"emulator is a {type(emulator).__name__}. Give lg.Emulator(X, y).")
    _ready_notebook()
    names = emulator.input_names or tuple(f"x{i + 1}" for i in range(emulator.X.shape[1]))
    return Dataset(
        name="Your data",
        X=emulator.X,
        y=emulator.y,
        input_names=names,
        labels=emulator.labels,
        errors=emulator.errors,
    )


@cache
def _ready_notebook() -> None:
    """Without this, a cell that ends in a plot would print only its outline."""
    if "ipykernel" in sys.modules:
        hv.extension("bokeh", logo=False)


def _location(emulator: lg.Emulator, x: ArrayLike, name: str) -> np.ndarray:
    points = emulator.locations(x, name)
    if len(points) != 1:
        raise lg.InputError(f"{name} holds {len(points)} locations. Give one.")
    return points[0]


def _axes(data: Dataset, axes: Iterable[int | str]) -> tuple[int, ...]:
    if data.dimension == 1:
        return (0,)
    known: dict[int | str, int] = {name: place for place, name in enumerate(data.input_names)}
    known |= {place: place for place in range(data.dimension)}
    try:
        across, up = (known[axis] for axis in axes)
        if across != up:
            return across, up
    except (KeyError, TypeError, ValueError):
        pass
    raise lg.InputError(
        f"axes = {axes!r} is not possible. Give two different inputs, by name or by position "
        f"from 0 to {data.dimension - 1}."
    )


def _traces(emulator: lg.Emulator, x: np.ndarray, methods: Iterable[str]) -> dict[str, lg.Trace]:
    if not (names := [methods] if isinstance(methods, str) else list(methods)):
        raise lg.InputError("methods is empty. Name at least one, such as ('alc',).")
    own = emulator.settings.method
    models = {name: emulator if name == own else emulator.replace(method=name) for name in names}
    return {name: model.trace(x[None]) for name, model in models.items()}


def _true_values(truth: Callable[[np.ndarray], ArrayLike], points: np.ndarray) -> np.ndarray:
    values = np.asarray(truth(points), dtype=float).ravel()
    if len(values) != len(points) or not np.isfinite(values).all():
        raise lg.InputError(
            f"truth gave {np.isfinite(values).sum():,} finite values for {len(points):,} "
            "locations. It must give one for each row."
        )
    return values
