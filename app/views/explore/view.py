"""The tab itself: chooses a question, asks it in the background, and shows the answer."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn
import param

import lagp_engine as lg
from lagp_engine.data.csv_output import Columns
from lagp_engine.limits import MAX_NEXT_RUNS

from ...analyses.answers import Batch, Question
from ...exports.answers import index_columns, optimum_columns, run_columns
from ...exports.question_script import question_lines
from ...exports.scripts import script
from ...plots.influence import MOST_BARS, influence_figures
from ...plots.whereabouts import RunMap
from ...runtime.jobs import Run
from ...session.fields import integer
from ...session.state import State
from ..controls import Form, Note, TypedValue, button, choice, switch, toggles, toolbar
from ..export import Download, ResultDownload, SnippetButton
from ..figures import FigureGrid
from ..inquiry import Inquiry
from ..progress import JobProgress
from ..text import show_html
from . import tables
from .conditions import CONDITIONS, Conditions
from .field_match import FieldMatch
from .profile import ProfileView

QUESTIONS = {"Sensitivity": "sensitivity", "Optimum": "optimum", "Next runs": "suggest"}
SEEKS = {"Minimum": "minimise", "Maximum": "maximise"}
GOALS = {
    "Improve the model": "explore",
    "Seek the minimum": "minimise",
    "Seek the maximum": "maximise",
}
_SEEKING = "These runs seek a {} value than any so far; once none is likely, they explore."
_PURPOSES = {
    "explore": "These runs lower the model's variance most, over the bounds.",
    "minimise": _SEEKING.format("lower"),
    "maximise": _SEEKING.format("higher"),
}
_HEIGHT = "clamp(240px, 100vh - 470px, 420px)"
_FILES = {"sensitivity": "sensitivity", "optimum": "optimum", "suggest": "next-runs"}


class ExploreView(pn.viewable.Viewer):
    question: param.Selector[str] = param.Selector(objects=list(QUESTIONS.values()))
    seek: param.Selector[str] = param.Selector(objects=list(SEEKS.values()))
    extrapolate = param.Boolean(False)
    goal: param.Selector[str] = param.Selector(objects=list(GOALS.values()))
    count = param.Integer(10, bounds=(1, MAX_NEXT_RUNS))

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self.inquiry = Inquiry(state, "explore", self._keep)
        self.job = self.inquiry.job
        self._latest: dict[str, tuple[Any, Any]] = {}  # by function: asked, and found
        self._drawn = ""  # the question whose figures were drawn last
        self.profile, self.conditions = ProfileView(state), Conditions(state)
        self.field_match = FieldMatch(state)
        self._make_controls()
        self._warnings = Note(style="caution", css_class="answer-warnings")
        self._note = Note(style="body", css_class="answer-note")
        self.figures = FigureGrid(state, self.inquiry)
        self._table = pn.pane.HTML(
            stylesheets=[tables.CSS], styles={"max-width": "100%"}, css_classes=["answer-table"]
        )
        self._csv = ResultDownload("CSV", "", self._columns, self.inquiry)
        self._as_table = Download("CSV", "", self._table_writer).follow(self.inquiry)
        for name in self._controls:
            state.link(self, name)
        state.param.watch(self._drop_next_runs, CONDITIONS)
        state.param.watch(self._refresh, ["emulator", "tab", *CONDITIONS], precedence=1)
        state.param.watch(self._draw, ["interval", "axes"], precedence=2)
        self.inquiry.param.watch(self._draw, "caveat")
        self.param.watch(self._refresh, list(self._controls))
        self._refresh()

    def __panel__(self) -> pn.Column:
        bar = toolbar(
            *self._controls.values(),
            self._use,
            self._map,
            JobProgress(self.inquiry),
            self._csv,
            self._as_table,
            SnippetButton("explore.py", self.script),
        )
        conditions = self.conditions
        lines = [conditions.fold, conditions.fault, conditions.summary, self._note, self._warnings]
        if self._state.embed:
            bar, lines = toolbar(JobProgress(self.inquiry)), lines[1:]
        rule = {"border-top": "1px solid var(--mui-palette-divider)", "padding-top": "5px"}
        # Beside a table where there is room, and else below it.
        figures = pn.Column(self.figures, styles={"flex": "1 1 340px"}, margin=0)
        return pn.Column(
            self.profile,
            Form(bar, *lines, styles=rule, margin=(4, 4, 0, 4)),
            pn.FlexBox(self._table, figures, sizing_mode="stretch_width", margin=0),
            *[self.field_match] * (not self._state.embed),
            sizing_mode="stretch_width",
            margin=0,
        )

    @property
    def answer(self) -> Any:
        """None unless it is current."""
        return None if self.inquiry.caveat else self.inquiry.result[1]

    def script(self) -> str:
        data = self._state.data
        lines = question_lines(self._wanted(), data, self._state.settings)
        if isinstance(self.answer, lg.Optimum):
            row = self.answer.best_row
            lines.append(f"# The best run, X[{row}], is {data.name_rows([row])} on the page.")
        return script(data, self._state.settings, *lines, named=True)

    def _make_controls(self) -> None:
        def setter(name: str) -> Any:
            return partial(setattr, self, name)

        self._controls = {
            "question": toggles("Question", QUESTIONS, setter("question")),
            "seek": toggles("Seek", SEEKS, setter("seek")),
            "extrapolate": switch(
                "Extrapolate", "Also look where the runs give no support.", setter("extrapolate")
            ),
            "goal": choice("Goal", "", GOALS, setter("goal"), width=170),
            "count": TypedValue(
                "Runs",
                "",
                integer(1, MAX_NEXT_RUNS),
                setter("count"),
                self.conditions.refuse,
                width=64,
            ),
        }
        self._use = button("Profile this point", self._move_x, "Move x to the optimum.")
        self._map = button(
            "On the SD map", partial(setattr, self._state, "tab", "surfaces"), "Open Surfaces."
        )

    def _wanted(self) -> Question:
        arguments: dict[str, dict[str, Any]] = {
            "sensitivity": {},
            "optimum": {"maximise": self.seek == "maximise", "extrapolate": self.extrapolate},
            "suggest": {"count": self.count, "goal": self.goal},
        }
        conditions = self.conditions.arguments(self.question)
        return Question.of(self.question, **arguments[self.question], **conditions)

    def _refresh(self, *events: Any) -> None:
        state = self._state
        own = {"optimum": ("seek", "extrapolate"), "suggest": ("goal", "count")}
        for name, control in self._controls.items():
            is_used = name in ("question", *own.get(self.question, ()))
            control.display(getattr(self, name), visible=is_used)
        self.conditions.refuse("")
        self.conditions.sum_up(self.question)
        data = state.data
        wanted = emulator, question = state.emulator, self._wanted()
        asked, known = self._latest.get(question.function, (None, None))
        known, keys = (
            known if asked == wanted else None,
            (state.data.key, (state.settings, question)),
        )

        def work(run: Run) -> tuple[Any, Any]:
            return wanted, known or run.cached(*keys, partial(question.answer, data, emulator, run))

        if self.inquiry.ask(wanted, work, label="Computing", urgent=known is not None):
            self._draw()

    def _drop_next_runs(self, *events: Any) -> None:
        """Whatever question is on show, Surfaces must not mark runs that break a new rule."""
        self._state.next_runs = None

    def _keep(self, found: tuple[Any, Any]) -> None:
        self._latest[self.question] = found

    def _draw(self, *events: Any) -> None:
        state, answer = self._state, self.answer
        data, of, table, note = state.data, state.interval, "", ""
        if self.question == "suggest":
            state.next_runs = answer and answer.prediction.locations
        failed, _ = data.runs_without_result(state.without_result)
        emulator = state.emulator
        run_map = RunMap(data, state.axes, emulator.log_inputs, list(failed), emulator.log_response)
        if isinstance(answer, lg.Sensitivity):
            note = answer.distribution
            height = f"max({_HEIGHT}, {90 + 22 * min(len(answer.region.free), MOST_BARS)}px)"
            self.figures.draw(partial(influence_figures, answer, data.response_name), 2, height)
        elif isinstance(answer, lg.Optimum):
            note = " ".join([answer.summary(data.name_rows([answer.best_row])), *answer.notes])
            table = tables.optimum_table(answer, data, of)
            self.figures.draw(lambda: [run_map.with_optimum(answer)], 1, _HEIGHT)
        elif isinstance(answer, Batch):
            notes = [_PURPOSES[self.goal], "Each allows for those above it.", *answer.region.notes]
            if guessed := answer.prediction.extrapolated.sum():
                notes.append(f"The runs so far do not support {guessed} of the predictions.")
            note = " ".join(notes)
            table = tables.runs_table(answer, data, of)
            self.figures.draw(lambda: [run_map.with_next_runs(answer.prediction)], 1, _HEIGHT)
        elif self._drawn != self.question:
            self.figures.draw(list, 1)  # another question's would only mislead
        if answer is not None:
            self._drawn = self.question
        show_html(self._table, table)
        self._note.text = note
        self._warnings.set_lines(answer.warnings if answer else ())
        self._offer_files(answer)
        self._use.param.update(visible=self.question == "optimum", disabled=answer is None)
        self._map.param.update(visible=self.question == "suggest", disabled=answer is None)

    def _offer_files(self, answer: Any) -> None:
        """A table's next runs are written as it is, to be filled in and appended."""
        is_as_table = self.question == "suggest" and self._state.data.design is not None
        self._csv.param.update(filename=f"{_FILES[self.question]}.csv", visible=not is_as_table)
        self._as_table.visible = is_as_table
        if isinstance(answer, Batch) and (file := answer.file):
            label = file.suffix.lstrip(".").upper()
            self._as_table.param.update(label=label, filename=_FILES["suggest"] + file.suffix)

    def _table_writer(self) -> Callable[[], bytes]:
        content = self.answer.file.content
        return lambda: content

    def _move_x(self) -> None:
        if isinstance(self.answer, lg.Optimum):
            self._state.x = tuple(self.answer.x.tolist())

    def _columns(self) -> Columns:
        answer, data = self.answer, self._state.data
        if isinstance(answer, lg.Sensitivity):
            return index_columns(answer)
        if isinstance(answer, lg.Optimum):
            return optimum_columns(answer, data, self._state.interval)
        if answer is None:
            return {}
        table = (*data.input_names, data.response_name)
        return run_columns(answer.prediction.locations, data.input_names, table, data.labels)
