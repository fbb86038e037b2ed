"""The Local design tab: how each method picks its sites round x."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
import panel as pn
import param

from lagp_engine.data.csv_output import Columns, beside_inputs
from lagp_engine.errors import InputError
from lagp_engine.limits import MAX_ROWS
from lagp_engine.settings import MAX_LOCAL_SIZE, METHODS

from ..analyses.designs import (
    SIDE_BY_SIDE,
    DesignQuestion,
    DesignRequest,
    Designs,
    find_designs,
    in_usual_order,
    open_picks,
)
from ..analyses.sandbox import MOST_RUNS, Edits, has_sandbox
from ..exports.designs import design_script, saved_page
from ..exports.predictions import named_rows
from ..plots.stepper.charts import GROUPS
from ..plots.stepper.component import DesignStepper
from ..plots.stepper.overview import overview_key, overview_message
from ..plots.stepper.scene import scene_message
from ..runtime.jobs import Job, Run
from ..session.fields import Field, integer, number, one_of, several
from ..session.state import State
from .controls import Form, toolbar
from .export import Download, SnippetButton, csv_download

MOST_PATH_NUMBERS = 160
SLOW_SIZE = 150  # designs larger than this take long enough to show the wait
# What the designs depend on, each with its URL field if the parameter does not imply one.
FIELDS: dict[str, Field | None] = {
    "view": None,
    "methods": several(one_of(METHODS), 1, len(METHODS)),
    "picks": several(integer(0, MAX_ROWS), 0, MAX_LOCAL_SIZE),
    "hint": None,
    "path": several(number(), 0, MOST_PATH_NUMBERS),
    "runs": several(number(), 0, 2 * MOST_RUNS),
    "backdrop": None,
    "anchored": None,
}
BUTTONS = ("view", "hint", "zoom", "backdrop", "anchored", "chart")  # the stepper has these too
# Embedded, the steps, the map and the two menus are all the controls.
EMBED_CSS = """.lagp-stepper { --room: clamp(520px, 100vh - 84px, 940px) }
.reveal, .extra, .enlarge, details { display: none !important }"""


class DesignView(pn.viewable.Viewer):
    """Turns the state and the visitor's clicks into requests, and sends the answers on."""

    view: param.Selector[str] = param.Selector(
        objects=["side", "overlay", "path", "game", "sandbox"]
    )
    methods: param.Parameter[tuple[str, ...]] = param.Parameter(
        ("nn", "alc", "mspe"), doc="The methods on show."
    )
    zoom: param.Selector[str] = param.Selector(
        objects=["all", "true", "close"],
        doc="All picks, under a lens if need be; all at true scale; or the nearest.",
    )
    backdrop: param.Selector[str] = param.Selector(objects=["score", "sd"])
    chart: param.Selector[str] = param.Selector(objects=list(GROUPS))
    picks: param.Parameter[tuple[int, ...]] = param.Parameter(
        (), doc="The rows that the player has picked."
    )
    anchored = param.Boolean(True, doc="Whether the predictions use the model's anchors, if any.")
    hint = param.Boolean(False, doc="Whether the player sees ALC's scores.")
    path: param.Parameter[tuple[float, ...]] = param.Parameter(
        (), doc="The corners of the path, flattened."
    )
    runs: param.Parameter[tuple[float, ...]] = param.Parameter(
        (), doc="The inputs of the sandbox's runs, flattened, once the visitor has changed them."
    )

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        for name, field in FIELDS.items():
            state.link(self, name, field=field)
        for name in ("zoom", "chart"):
            state.link(self, name)
        self._job, self._edits = Job(), Edits()
        self._asked: DesignQuestion | None = None
        self._mapped: tuple[Any, ...] = ()
        self.designs: Designs | None = None
        self._is_waiting = False  # for designs that take long enough to show it
        self._exports = exports = toolbar(
            csv_download("Picks", "lagp-picks.csv", self._picks_table),
            SnippetButton("lagp_design.py", self._script),
            Download("Save as page", "lagp-designs.html", self._page_writer),
        )
        self.stepper = DesignStepper(
            **{name: getattr(self, name) for name in BUTTONS},
            methods=list(self.methods),
            step=state.step,
            dark=state.dark,
            embedded=not state.served,
            stylesheets=[EMBED_CSS] if state.embed else [],
            exports=Form(exports, sizing_mode=None, margin=0),
            sizing_mode="stretch_width",
            margin=(0, 10),
        )

        self.stepper.param.watch(lambda event: self._act(*event.new[1:]), "action")
        self.stepper.param.watch(self._choose_methods, "methods")
        for owner, names in [(state, ("step", "dark")), (self, BUTTONS)]:
            for name in names:
                _mirror(owner, self.stepper, name)
        self._job.param.watch(self._show_failure, "error")
        followed = ["emulator", "x", "axes", "tab", "interval", "leave_out", "compare_nugget"]
        state.param.watch(self._follow, [*followed, "as_case", "opened", "clicked"])
        state.building.param.watch(self._mark_stale, "status")
        self.param.watch(self._refresh, [*FIELDS, "chart"])
        if state.clicked:  # and this view did not exist yet
            self.param.update(**self._to_show_opened())
        self._refresh()

    def __panel__(self) -> DesignStepper:
        return self.stepper

    def _choose_methods(self, event: param.parameterized.Event) -> None:
        self.methods = in_usual_order(*event.new) or self.methods

    def _act(self, kind: str, *values: float) -> None:
        state = self._state
        if not np.isfinite(values).all():
            return
        if kind == "move":
            state.x = self._point(values)
        elif self.view == "sandbox":
            self._edit_runs(kind, values)
        elif kind == "pick":
            self._play(self._open((*self.picks, int(values[0]))))
        elif kind == "swap" and state.opened[1:]:
            state.open_prediction(*state.opened[::-1])
        elif kind == "close":
            state.opened = ()
        elif kind == "undo":
            self._play(self._open(self.picks)[:-1])
        elif kind == "restart":
            state.step = None
            self.param.update({"picks" if self.view == "game" else "path": ()})
        elif kind in ("corner", "path"):
            earlier = self.path if kind == "corner" else ()
            self.path = (*earlier, *map(float, values))[-MOST_PATH_NUMBERS:]

    def _point(self, plotted: Sequence[float]) -> tuple[float, ...]:
        """x, with these values of the plotted inputs."""
        moved = dict(zip(self._state.axes, map(float, plotted), strict=False))
        x = tuple(moved.get(axis, old) for axis, old in enumerate(self._state.x))
        return self._state.data.placed(x)

    def _edit_runs(self, kind: str, values: Sequence[float]) -> None:
        """A drag names its row first. A button gives no point, and so means x."""
        row = int(values[0]) if kind == "drag" else None
        point = np.array(self._point(values if row is None else values[1:]))
        try:
            self.runs = self._edits.after(kind, self._state.data, self.runs, point, row)
        except InputError as error:
            self._state.notify(str(error))

    def _open(self, picks: tuple[int, ...]) -> tuple[int, ...]:
        """Without repeats, and without any after the end. They would be there to undo, unseen."""
        is_game = self.designs is not None and "you" in self.designs.traces
        return open_picks(picks, self.designs.traces["alc"]) if self.designs and is_game else picks

    def _play(self, picks: tuple[int, ...]) -> None:
        self._state.step = None
        self.picks = picks[:MAX_LOCAL_SIZE]

    def _follow(self, *events: param.parameterized.Event) -> None:
        """Picks belong to one x, a path to one pair of axes, and it and runs to one box."""
        changed = {event.name for event in events}
        state = self._state
        outdated: dict[str, Any] = {}
        if self._asked is not None:
            data, emulator, request = self._asked
            if data is not state.data or request.x != state.x:
                outdated["picks"] = ()
            if data.input_names != state.data.input_names or request.axes != state.axes:
                outdated["path"] = ()
            if not np.array_equal(data.bounds, state.data.bounds):
                outdated |= {"runs": (), "path": ()}
            if "emulator" in changed and state.settings.method != emulator.settings.method:
                # Whoever chooses a method in the sidebar expects to see it.
                outdated["methods"] = in_usual_order(*self.methods, state.settings.method)
        if "clicked" in changed:
            outdated |= self._to_show_opened()
        self.param.update(**outdated)
        self._refresh()

    def _to_show_opened(self) -> dict[str, Any]:
        if not (opened := self._state.opened):
            return {}
        return {
            "methods": in_usual_order(*self.methods, opened[0].settings.method),
            "view": self.view if self.view in SIDE_BY_SIDE else "side",
            "anchored": True,
        }

    def _refresh(self, *events: param.parameterized.Event) -> None:
        state = self._state
        self.stepper.methods = list(self.methods)
        if (is_sandbox := self.view == "sandbox") and not has_sandbox(state.data):
            state.notify("The sandbox needs a test function or a formula of one or two inputs.")
            self.view = "side"
            return
        request = DesignRequest(
            x=state.x,
            axes=state.axes,
            interval=state.interval,
            leave_out=None if is_sandbox else state.left_out,
            as_case=state.as_case,
            opened=() if is_sandbox else state.opened,
            compare_nugget=state.compare_nugget,
            charts=(self.chart,),
            **{name: getattr(self, name) for name in FIELDS},
        )
        data, emulator = state.data, state.emulator
        if state.tab != "design" or self._asked == (data, emulator, request):
            return
        before, self._asked = self._asked, DesignQuestion(data, emulator, request)

        def work(run: Run | None) -> tuple[Designs, str]:
            designs = find_designs(data, emulator, request, run.checkpoint if run else lambda: None)
            return designs, scene_message(designs)

        is_new_model = before is None or _model_of(before) != _model_of(self._asked)
        # A model that learns is validated anew for each method on show.
        settings = state.opened[0].settings if state.opened else state.settings
        slow = settings.n > SLOW_SIZE or (is_new_model and settings.learns)
        is_other_number = before is not None and before.request.opened != request.opened != ()
        if self.designs is not None and (slow or is_new_model or is_other_number):
            self._is_waiting = True
            self._mark_stale()
        if state.served:
            self._job.start(work, self._show, urgent=not slow)
        else:
            self._show(work(None))

    def _show(self, answer: tuple[Designs, str]) -> None:
        self.designs, scene = answer
        self._is_waiting = False
        messages: dict[str, Any] = {"scene": scene, "stale": self._is_stale, "failure": ""}
        if (key := overview_key(self.designs)) != self._mapped:
            self._mapped = key
            messages["overview"] = overview_message(self.designs)
        self.stepper.param.update(messages)

    @property
    def _is_stale(self) -> bool:
        return self._is_waiting or self._state.building.status == "running"

    def _mark_stale(self, *events: param.parameterized.Event) -> None:
        self.stepper.stale = self._is_stale
        for export in self._exports.objects:
            export.param.update(disabled=self._state.building.status == "running")

    def _show_failure(self, event: param.parameterized.Event) -> None:
        """If a prediction cannot be opened, the sidebar's model is shown at its x."""
        if event.new:
            self._is_waiting = self.designs is not None
            self.stepper.failure = event.new
            self._mark_stale()
            self._state.notify(event.new)
            self._state.opened = ()

    def _shown(self) -> Designs:
        """A button may be pressed before the answer has come, while that for other data shows."""
        assert self._asked is not None
        if self.designs and self.designs.question == self._asked:
            return self.designs
        return find_designs(*self._asked)

    def _picks_table(self) -> Columns:
        designs = self._shown()
        picks, data = designs.columns(), designs.data
        picks |= named_rows(data, picks["row"])
        if not data.has_response:
            return beside_inputs(data.input_names, data.X[picks["row"]], picks, data.labels)
        if data.errors is not None:
            picks["known_error"] = data.errors[picks["row"]]
        values = np.column_stack([data.X[picks["row"]], data.y[picks["row"]]])
        return beside_inputs([*data.input_names, data.response_name], values, picks, data.labels)

    def _script(self) -> str:
        return design_script(self._shown())

    def _page_writer(self) -> Callable[[], bytes]:
        return partial(
            saved_page, self._shown(), self._state.step, self.zoom, self.chart, self._state.dark
        )


def _model_of(question: DesignQuestion) -> tuple[Any, ...]:
    """What decides the model behind the designs. A prediction that was opened may bring its own."""
    _, emulator, request = question
    opened = [(one.settings, one.draw, one.grow_to) for one in request.opened[:1]]
    is_own = opened in ([], [(emulator.requested, None, None)])
    return emulator, request.anchored, None if is_own else opened


def _mirror(one: param.Parameterized, other: param.Parameterized, name: str) -> None:
    one.param.watch(lambda event: setattr(other, name, event.new), name)
    other.param.watch(lambda event: setattr(one, name, event.new), name)
