"""The Surfaces tab's own choices, and the row of widgets that sets them."""

from __future__ import annotations

from typing import Any

import panel as pn
import panel_material_ui as pmui
import param

import lagp_engine as lg
from lagp_engine.limits import MAX_GRID_CELLS, check_grid_cells

from ...plots.style import METHOD_LABELS, NEUTRAL
from ...session.fields import MAX_STAGES
from ...session.state import State
from ..scores import wrapping_row

FEWEST_CELLS = 5
SPANS = {1: 0.05, 2: 0.01}  # for "Smoothed", by the number of axes; 0.01 is the paper's
GROWTH = {"Grow worst 10%": 10, "Grow worst 25%": 25, "Grow worst 50%": 50, "Grow all": 100}
TOLERANCE = 0.01  # for "Stop early"
_LOW = {"& .MuiInputBase-root": {"height": "32px"}}
_COMPACT = {"size": "small", "margin": (8, 0, 2, 10), "align": "center"}


class SurfaceOptions(param.Parameterized):
    cells = param.Integer(99, bounds=(FEWEST_CELLS, int(MAX_GRID_CELLS**0.5)))
    grow: param.Selector[int] = param.Selector(objects=[0, *GROWTH.values()])
    along: param.Selector[int] = param.Selector(objects={"Horizontal": 1, "Vertical": 2})
    slice = param.Number(None, bounds=(0, 1), doc="Where the slice lies; None for through x.")

    def __init__(self, state: State) -> None:
        super().__init__()
        for name in ("cells", "grow", "along", "slice"):
            state.link(self, name)


class SurfaceControls(pn.viewable.Viewer):
    def __init__(self, state: State, options: SurfaceOptions) -> None:
        super().__init__()
        self._state, self._options = state, options
        methods = {label: method for method, label in METHOD_LABELS.items()}
        self._method = _select("Method", methods, 112, "How each cell's design is chosen.")
        self._stage = _select(
            "Stage",
            list(range(1, MAX_STAGES + 1)),
            84,
            "Each later stage chooses the designs again, with the θ that the one before fitted.",
        )
        self._smooth = _select(
            "Local θ",
            {"Raw": False, "Smoothed": True},
            128,
            "Predict with each cell's own θ, or with log θ smoothed over nearby cells by loess.",
        )
        self._cells = pmui.IntInput(
            label="Grid",
            description=f"Cells along each axis; {MAX_GRID_CELLS:,} in all at most.",
            width=96,
            sx=_LOW | {"& button svg": {"color": NEUTRAL}},
            **_COMPACT,
        )
        self._sizes = _select(
            "Design size",
            {"Fixed n": "fixed", "Stop early": "early", **GROWTH},
            164,
            "Stop each design once a site hardly lowers its variance, "
            "or continue the designs to twice n in the cells of greatest variance.",
        )
        self._along = _select(
            "Slice", options.param.along.names, 128, "The direction of the dashed line."
        )
        self._position = pmui.FloatSlider(
            label="Slice position",
            start=0,
            end=1,
            step=0.002,
            show_value=False,
            tooltips=False,
            size="small",
            width=150,
            margin=(4, 10, 0, 16),
            sx={"& .MuiFormLabel-root": {"fontSize": "12px"}},
        )
        self._showing = False
        self.refresh()
        for widget, handler in {
            self._method: lambda method: state.adjust(method=method),
            self._stage: lambda stages: state.adjust(stages=stages),
            self._smooth: lambda on: state.adjust(smooth=SPANS[len(state.axes)] if on else None),
            self._cells: self._set_cells,
            self._sizes: self._set_sizes,
            self._along: lambda along: options.param.update(along=along),
            self._position: lambda place: options.param.update(slice=round(place, 3)),
        }.items():
            widget.param.watch(lambda event, set_to=handler: self._edited(set_to, event), "value")
        state.param.watch(self.refresh, ["settings", "axes", "x", "refused"])
        options.param.watch(self.refresh, ["cells", "grow", "along", "slice"])

    def __panel__(self) -> pn.FlexBox:
        widgets = (self._method, self._stage, self._smooth, self._cells, self._sizes)
        return wrapping_row(*widgets, pn.Row(self._along, self._position, margin=0))

    @property
    def slice_position(self) -> float:
        """From 0 to 1 across the axis that the slice holds fixed."""
        state, options = self._state, self._options
        if options.slice is not None:
            return options.slice
        axis = state.axes[-options.along % len(state.axes)]
        low, high = state.data.bounds[axis]
        return float(min(max((state.x[axis] - low) / (high - low), 0), 1))

    def refresh(self, *events: Any) -> None:
        settings, options = self._state.settings, self._options
        self._showing = True
        try:
            self._method.value = settings.method
            self._stage.value = min(settings.stages, MAX_STAGES)
            self._smooth.value = settings.smooth is not None
            self._cells.value = options.cells
            self._sizes.value = options.grow or ("fixed" if settings.tolerance is None else "early")
            self._along.value = options.along
            self._position.value = self.slice_position
            self._along.visible = self._position.visible = len(self._state.axes) == 2
        finally:
            self._showing = False

    def _edited(self, set_to: Any, event: param.parameterized.Event) -> None:
        if not self._showing:
            set_to(event.new)

    def _set_sizes(self, choice: str | int) -> None:
        if isinstance(choice, str):
            tolerance = self._state.settings.tolerance or TOLERANCE
            self._state.adjust(tolerance=tolerance if choice == "early" else None)
        self._options.grow = 0 if isinstance(choice, str) else choice

    def _set_cells(self, cells: int | None) -> None:
        cells = max(cells or self._options.cells, FEWEST_CELLS)
        try:
            check_grid_cells(cells**2)
        except lg.InputError as error:
            self._state.reject(str(error))
        else:
            self._options.cells = cells
            self.refresh()


def _select(label: str, options: Any, width: int, description: str) -> pmui.Select:
    return pmui.Select(
        label=label, options=options, width=width, description=description, sx=_LOW, **_COMPACT
    )
