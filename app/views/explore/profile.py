"""The prediction at x, above a curve for each input whose line can be dragged."""

from __future__ import annotations

import time
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import panel as pn

import lagp_engine as lg

from ...analyses.answers import profiled_inputs
from ...plots.figure import Figure
from ...plots.profiles import (
    has_upright_ticks,
    profile_columns,
    profile_figures,
    short,
    title_has_name,
    written,
)
from ...runtime.jobs import Job, Run
from ...session.state import State
from ..controls import Form, Note, button, choice, toolbar
from ..figures import Click, FigureGrid
from ..inquiry import Inquiry

PAGE = 8  # inputs on show at once: as many as follow a drag in good time
_TARGETS = {"observation": "a new run", "function": "the function"}
# While x moves, the curves share few locations. They are drawn finely once it has come to rest.
_ROUGH_LOCATIONS, _REST_SECONDS = 104, 0.5
_HINT = "Drag a red line to move x. Each curve moves one input and holds the rest."
_HATCHED = " Hatched: the runs give no support."


class _Asked(NamedTuple):
    emulator: lg.Emulator
    x: tuple[float, ...]
    page: int
    mixtures: bool


class ProfileView(pn.viewable.Viewer):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self.inquiry = Inquiry(state, "explore", self._show)
        self.job, self.refining = self.inquiry.job, Job()
        self.profile: lg.Profile | None = None
        self._asked: _Asked | None = None
        self._orders: dict[lg.Emulator, list[int]] = {}
        self._headline = Note(style="headline", css_class="profile-headline")
        self._interval, self._doubt = Note(style="body"), Note(style="error", css_class="doubt")
        self._note = Note(css_class="profile-note")
        self._warnings = Note(style="caution", css_class="profile-warnings")
        self._page = choice("Inputs, by influence", "", {"": 0}, self._refresh, width=150)
        self._page.visible = False
        self.figures = FigureGrid(state, self.inquiry, self.drag)
        state.param.watch(self._refresh, ["emulator", "x", "tab", "mixtures"])
        state.param.watch(self._draw, "interval")
        self.inquiry.param.watch(self._describe, "caveat")
        self.job.param.watch(self._follow_job, "status")
        self._refresh()

    def __panel__(self) -> pn.Column:
        state = self._state
        behind = button(
            "Local design at x",
            lambda: state.open_design(self.profile.x if self.profile else state.x),
            "Show the runs behind this number.",
        )
        words = toolbar(self._headline, self._interval, self._doubt, grows=True)
        top = Form(
            toolbar(words, self._page, behind), self._note, self._warnings, margin=(5, 4, 0, 4)
        )
        return pn.Column(top, self.figures, sizing_mode="stretch_width", margin=0)

    def _refresh(self, *events: Any) -> None:
        state, earlier = self._state, self._asked
        if not state.shows("explore"):
            self._asked = None
            self.inquiry.withdraw()
            self.refining.stop()
            return
        if earlier is None or earlier.emulator is not state.emulator:
            self.profile = None
            self._say("Predicting…")
        elif self.job.status == "running":
            return  # A drag asks faster than it is answered, and would cancel every answer.
        if state.emulator not in self._orders:
            self._page.display(0)
        asked = _Asked(state.emulator, state.x, self._page.value, state.mixtures)
        if asked != earlier:
            self._asked = asked
            self.refining.stop()
            work = partial(_profile, asked, self._orders.get(state.emulator))
            # The curves for the last x stay unmarked, or they would flicker during a drag.
            if not self.inquiry.ask(state.emulator, work, urgent=state.emulator in self._orders):
                self.inquiry.resume()

    def _follow_job(self, *events: Any) -> None:
        if self.job.status == "failed":
            error = self.job.error
            self.inquiry.withdraw()
            self._say("No prediction", doubt=error)
        if self.job.status in ("done", "failed"):
            self._refresh()

    def _show(self, found: tuple[_Asked, list[int], lg.Profile]) -> None:
        asked, order, rough = found
        self._orders = {self._state.emulator: order}
        pages = {
            f"{start + 1} to {min(start + PAGE, len(order))} of {len(order)}": start // PAGE
            for start in range(0, len(order), PAGE)
        }
        self._page.display(self._page.value, options=pages, visible=len(pages) > 1)
        self._take(rough)
        self.refining.start(partial(_refined, asked, rough), self._take, urgent=True)

    def _take(self, profile: lg.Profile) -> None:
        self.profile = profile
        self._draw()

    def _describe(self, *events: Any) -> None:
        if (profile := self.profile) is None or self.inquiry.is_outdated:
            self._say("Predicting…")
            return
        data, of = self._state.data, self._state.interval
        [(mean, lower, upper)] = written(profile.prediction, of)
        self._say(
            f"{data.response_name} = {mean}",
            "The median. " * profile.prediction.log_response
            + f"95% interval for {_TARGETS[of]}: {lower} to {upper}",
            "The runs do not support this point." * bool(profile.prediction.extrapolated[0]),
        )
        self._warnings.set_lines(profile.warnings)

    def _draw(self, *events: Any) -> None:
        if (profile := self.profile) is None:
            return
        self._describe()
        data, of, count = self._state.data, self._state.interval, len(profile.curves)
        is_hatched = any(curve.extrapolated.any() for curve in profile.curves.values())
        self._note.text = " ".join([_HINT + _HATCHED * is_hatched, *profile.notes])
        columns = profile_columns(profile)
        is_one_row = count == columns
        # Two rows are low, so their axes go without the names that the titles have.
        is_terse = not is_one_row and all(title_has_name(profile, k) for k in profile.curves)

        def describe() -> list[Figure]:
            figures = profile_figures(profile, data.y, data.response_name, of)
            return [replace(one, xlabel="") for one in figures] if is_terse else figures

        height = 225 if is_one_row else 145 + 20 * (not is_terse) + 40 * has_upright_ticks(profile)
        self.figures.draw(describe, columns, f"{height}px")

    def _say(self, headline: str, interval: str = "", doubt: str = "") -> None:
        self._headline.text, self._interval.text, self._doubt.text = headline, interval, doubt
        self._warnings.text = ""

    def drag(self, click: Click) -> None:
        if self.profile is None:
            return
        axis = {f"input {axis}": axis for axis in self.profile.curves}.get(click.figure)
        if axis is not None and np.isfinite(click.place[0]):
            x, region = self._state.x, self.profile.region
            low, high = region.low[axis], region.high[axis]
            value = round(click.place[0]) if region.whole[axis] else click.place[0]
            value = float(short(value, (low, high)).replace("−", "-"))
            moved = region.moved(np.array(x), axis, float(np.clip(value, low, high)))
            self._state.x = tuple(moved.tolist())


def _profile(
    asked: _Asked, order: list[int] | None, run: Run
) -> tuple[_Asked, list[int], lg.Profile]:
    options: dict[str, Any] = {"threads": run.threads, "progress": run.progress}
    order = order or profiled_inputs(asked.emulator, **options)
    inputs = order[asked.page * PAGE :][:PAGE]
    points = _ROUGH_LOCATIONS // len(inputs)
    return (
        asked,
        order,
        lg.profile(
            asked.emulator,
            asked.x,
            inputs=inputs,
            points=points,
            mixtures=asked.mixtures,
            **options,
        ),
    )


def _refined(asked: _Asked, rough: lg.Profile, run: Run) -> lg.Profile:
    time.sleep(_REST_SECONDS)
    run.checkpoint()
    options: dict[str, Any] = {"threads": run.threads, "progress": run.progress}
    return lg.profile(
        asked.emulator, asked.x, inputs=rough.curves, mixtures=asked.mixtures, **options
    )
