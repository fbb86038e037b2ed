"""The Surfaces tab's own choices, and the row of controls that sets them."""

from __future__ import annotations

from functools import partial
from typing import Any

import param

from lagp_engine.limits import MAX_GRID_CELLS, MAX_INPUTS
from lagp_engine.settings import METHODS

from ...analyses.plane import Plane
from ...analyses.surfaces_shown import Shown
from ...plots.style import METHOD_LABELS, centre_word
from ...runtime.jobs import Job
from ...session.fields import MAX_STAGES, field_for
from ...session.influence import leading_axes
from ...session.pins import GROWTHS, PIN, Pin
from ...session.state import State
from ..controls import Form, TypedValue, button, choice, short_label, slider, toolbar

FEWEST_CELLS = 5
SPANS = {1: 0.05, 2: 0.01}  # for "Smoothed", by the number of axes; 0.01 is the paper's
GROWTH = {f"Grow worst {part}%" if part < 100 else "Grow all": part for part in GROWTHS}
FIRST_ROWS = {"Error": "error", "SD": "sd", "Mean": "mean", "θ": "log_theta"}
TOLERANCE = 0.01  # for "Stop early"
SLICE_STEPS = 500


class SurfaceOptions(param.Parameterized):
    FIELDS = (
        "cells",
        "grow",
        "along",
        "slice",
        "theta_of",
        "design_theta",
        "top",
        "pin",
    )  # in URLs

    cells = param.Integer(99, bounds=(FEWEST_CELLS, int(MAX_GRID_CELLS**0.5)))
    grow: param.Selector[int] = param.Selector(objects=[0, *GROWTH.values()])
    along: param.Selector[int] = param.Selector(objects={"Horizontal": 1, "Vertical": 2})
    slice = param.Number(None, bounds=(0, 1), doc="Where the slice lies; None for through x.")
    theta_of = param.Integer(0, bounds=(0, MAX_INPUTS), doc="The input, from 1, on the map of θ.")
    design_theta = param.Boolean(False, doc="Whether to map the local designs' own θ.")
    pin: param.Parameter[Pin | None] = param.Parameter(None, doc="A surface to compare with.")
    top: param.Selector[str] = param.Selector(objects=FIRST_ROWS, doc="Of a comparison's rows.")

    def __init__(self, state: State) -> None:
        super().__init__()
        for name in self.FIELDS:
            state.link(self, name, field=PIN if name == "pin" else None)


def plane_of(state: State, options: SurfaceOptions) -> Plane:
    logs = state.emulator.log_inputs
    return Plane.through(state.data, state.x, state.axes, options.cells, logs)


class SurfaceControls:
    def __init__(self, state: State, options: SurfaceOptions) -> None:
        self._state, self._options = state, options
        self._ranking = Job()
        self._method = choice(
            "Method",
            "How each cell's design is chosen.",
            {METHOD_LABELS[method]: method for method in METHODS},
            lambda method: state.adjust(method=method),
            width=108,
        )
        self._stage = choice(
            "Stage",
            "Each later stage chooses the designs again, with the θ that the one before fitted.",
            {str(stages): stages for stages in range(1, MAX_STAGES + 1)},
            lambda stages: state.adjust(stages=stages),
            width=76,
        )
        self._smooth = choice(
            "Local θ",
            "Predict with each cell's own θ, or with log θ smoothed over nearby cells by loess. "
            "Under anchors, this only sets where a later stage’s search starts.",
            {"Raw": False, "Smoothed": True},
            lambda on: state.adjust(smooth=SPANS[len(state.axes)] if on else None),
            width=118,
        )
        self._theta_of = choice(
            "θ of",
            "The input whose θ is mapped, or the geometric mean of them all.",
            {},
            partial(setattr, options, "theta_of"),
            width=108,
            visible=False,
        )
        self._design_theta = choice(
            "Map of θ",
            "With anchors, one θ makes every prediction. The θ that each cell’s local design "
            "would estimate from its own sites shows where the response is rough.",
            {"As used": False, "Designs’ own": True},
            partial(setattr, options, "design_theta"),
            width=136,
            visible=False,
        )
        self._cells = TypedValue(
            "Grid",
            f"Cells along each axis; {MAX_GRID_CELLS:,} in all at most.",
            field_for(options.param.cells),
            partial(setattr, options, "cells"),
            state.notify,
            width=68,
        )
        self._sizes = choice(
            "Design size",
            "Stop each design once a site hardly lowers its variance, "
            "or continue the designs to twice n in the cells of greatest variance.",
            {"Fixed n": "fixed", "Stop early": "early", **GROWTH},
            self._set_sizes,
            width=156,
        )
        self._along = choice(
            "Slice",
            "The direction of the dashed line. The slider moves it.",
            options.param.along.names,
            partial(setattr, options, "along"),
            width=118,
        )
        self._position = slider(
            "Slice position",
            SLICE_STEPS,
            lambda step: setattr(options, "slice", step / SLICE_STEPS),
            width=100,
        )
        self._pin = button("Pin", self._toggle_pin, "Keep this surface, to compare with another.")
        self._top = choice(
            "First row",
            "The quantity to compare on top.",
            FIRST_ROWS,
            partial(setattr, options, "top"),
            width=100,
        )
        self._axes = button("Top two inputs", self._rank, "Plot the two inputs that matter most.")
        model = self._method, self._stage, self._smooth, self._design_theta, self._theta_of
        view = self._along, self._position, self._axes, self._pin, self._top
        self.refresh()
        every = *model, self._cells, self._sizes, *view
        shown = (self._method, self._position) if state.embed else every
        self.form = Form(toolbar(*shown), margin=(8, 6, 0, 6))
        state.param.watch(self.refresh, ["emulator", "axes", "x", "refused"])
        options.param.watch(self.refresh, SurfaceOptions.FIELDS)

    @property
    def slice_position(self) -> float:
        """From 0 to 1 across the axis that the slice holds fixed."""
        state, options = self._state, self._options
        if options.slice is not None:
            return options.slice
        which = -options.along % len(state.axes)
        return plane_of(state, options).share(which, state.x[state.axes[which]])

    def refresh(self, *events: Any) -> None:
        state, settings, options = self._state, self._state.settings, self._options
        is_map = len(state.axes) == 2
        self._method.display(settings.method)
        self._stage.display(min(settings.stages, MAX_STAGES))
        is_idle = bool(state.emulator.settings.anchors) and settings.stages == 1
        self._smooth.display(settings.smooth is not None, visible=not is_idle)
        self._design_theta.display(options.design_theta)
        # Numbered, since long names are cut short and may then be equal.
        names = enumerate(state.data.input_names, 1)
        self._theta_of.display(
            options.theta_of if options.theta_of <= state.data.dimension else 0,
            options={"All inputs": 0} | {f"{k}. {short_label(name)}": k for k, name in names},
        )
        self._cells.display(options.cells)
        self._sizes.display(options.grow or ("fixed" if settings.tolerance is None else "early"))
        self._along.display(options.along, visible=is_map)
        self._position.display(round(self.slice_position * SLICE_STEPS), visible=is_map)
        self._axes.visible = state.data.dimension > 2
        self._pin.label = "Unpin" if options.pin else "Pin"
        centre = centre_word(state.emulator.log_response).capitalize()
        rows = {centre if name == "mean" else label: name for label, name in FIRST_ROWS.items()}
        self._top.display(options.top, options=rows, visible=bool(options.pin))

    def offer_for(self, shown: Shown) -> None:
        """These choices depend on a pinned model too, which is known only once it is fitted."""
        self._theta_of.visible = shown.has_input_thetas
        self._design_theta.visible = shown.hides_design_theta or self._options.design_theta

    def _rank(self) -> None:
        state, emulator = self._state, self._state.emulator

        def plot(axes: tuple[int, ...]) -> None:
            if state.emulator is emulator:
                state.axes = axes

        self._ranking.start(lambda run: leading_axes(emulator, progress=run.progress), plot)

    def _toggle_pin(self) -> None:
        options = self._options
        options.pin = None if options.pin else Pin(self._state.settings, options.grow)

    def _set_sizes(self, sizes: str | int) -> None:
        if isinstance(sizes, str):
            tolerance = self._state.settings.tolerance or TOLERANCE
            self._state.adjust(tolerance=tolerance if sizes == "early" else None)
        self._options.grow = 0 if isinstance(sizes, str) else sizes
