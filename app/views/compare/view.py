"""The Compare tab: the league table, the paper's Figure 2, and where one method beats another."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import panel as pn

from lagp_engine.data.csv_output import Columns, beside_inputs
from lagp_engine.settings import METHODS
from lagp_engine.studies.contenders import BIG_FACTOR
from lagp_engine.studies.convergence import Convergence
from lagp_engine.studies.head_to_head import HeadToHead
from lagp_engine.studies.league import League

from ...analyses.comparison import Comparison
from ...exports.study_text import (
    as_html,
    caption,
    describe_convergence,
    describe_head_to_head,
    headline,
)
from ...plots.convergence import convergence_figures
from ...plots.head_to_head import head_to_head_figures
from ...plots.league import accuracy_figure
from ...runtime.jobs import Run
from ...session.state import State
from ..controls import Form
from ..export import ResultDownload
from ..figures import FigureGrid
from ..inquiry import Inquiry
from ..progress import JobProgress
from ..text import PlainText
from .controls import CompareControls, CompareOptions

KEY = (
    "Local rows use the current model, without anchors. “.nomle” keeps θ fixed, "
    "“2” chooses the sites again at "
    f"the local θ, “.sep” fits a θ for each input, and “nnbig” takes {BIG_FACTOR} times as many "
    "sites. “template” reuses the shape of one ALC design. “auto” is the automatic model, "
    "“exact” the full GP, “csc” a sparse GP with 99% or 99.9% zeros, which takes neither "
    "logarithms nor known errors."
)


class CompareView(pn.viewable.Viewer):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self.options = CompareOptions(state)
        self.inquiry = Inquiry(state, "compare", self._show, pauses=True)
        self.job = self.inquiry.job
        self._comparison = Comparison(state.data, state.settings, self.options.test_size)
        self.figures = FigureGrid(state, self.inquiry)
        self._table = pn.pane.HTML(disable_math=True, sizing_mode="stretch_width", margin=(0, 10))
        self._table_half = _half(self._table, 550)
        self._results = pn.FlexBox(
            self._table_half, _half(self.figures, 400), sizing_mode="stretch_width", margin=0
        )
        self._words = "", ""
        self._key = PlainText(kind="muted")
        self._headline = PlainText(kind="heading", css_classes=["compare-headline"])
        self._note = PlainText(kind="muted", css_classes=["compare-note"])
        self._csv = ResultDownload("CSV", "league.csv", self.columns, self.inquiry)
        state.param.watch(self._refresh, ["emulator", "tab", "axes"])
        self.options.param.watch(self._refresh, CompareOptions.fields())
        self.job.param.watch(self._clear_failed, "status")
        self.inquiry.param.watch(self._follow_caveat, "caveat")
        self._refresh()

    def __panel__(self) -> pn.Column:
        progress, embed = JobProgress(self.inquiry), self._state.embed
        controls = progress if embed else CompareControls(self.options, progress, self._csv)
        return pn.Column(
            Form(controls, margin=(2, 6, 0, 6)),
            self._headline,
            self._note,
            self._results,
            self._key,
            sizing_mode="stretch_width",
            margin=(6, 0),
        )

    @property
    def result(self) -> League | Convergence | HeadToHead | None:
        return self.inquiry.result if self.inquiry.is_answered else None

    def columns(self) -> Columns:
        """What is on show, for a CSV file."""
        result = self.result
        if not isinstance(result, HeadToHead):
            return result.columns() if result else {}
        data, methods = self._comparison.data, (result.first, result.second)
        columns = {
            f"error_{result.first}": result.first_errors,
            f"error_{result.second}": result.second_errors,
            "actual": result.truth,
            **{f"mean_{name}": result.means(name) for name in methods},
            "repetition": result.repetitions + 1,
        }
        if (rows := result.rows) is not None:
            columns[data.line_word] = data.lines[rows]
            columns["withheld"] = np.full(len(rows), result.league.withheld)
        return beside_inputs(data.input_names, result.locations, columns, data.labels)

    def _refresh(self, *events: Any) -> None:
        state, options = self._state, self.options
        wanted = state.emulator, state.axes, [getattr(options, name) for name in options.fields()]
        known, needed = self._comparison, (state.data, state.settings, options.test_size)
        if (known.data, known.settings, known.test_size) != needed:
            self._comparison = Comparison(*needed)
        comparison = self._comparison
        work: Callable[[Run], Any]
        if options.study == "league":
            work = partial(comparison.league, tuple(options.rows), options.repetitions)
        elif options.study == "convergence":
            methods = tuple(method for method in METHODS if method in options.curves)
            work = partial(comparison.convergence, methods, options.curve_repetitions)
        else:
            work = partial(
                comparison.head_to_head, options.map_of, options.map_against, options.repetitions
            )
        self.inquiry.ask(wanted, work, label="Comparing")

    def _show(self, result: League | Convergence | HeadToHead) -> None:
        study = self.options.study
        if isinstance(result, League):
            self._show_league(result)
        elif isinstance(result, Convergence):
            self._show_convergence(result)
        else:
            self._show_head_to_head(result)
        self._results.visible, self._table_half.visible = True, study == "league"
        self._key.text = KEY if study == "league" else ""
        self._csv.filename = f"{study}.csv"

    def _follow_caveat(self, *events: Any) -> None:
        is_outdated = self.inquiry.is_outdated
        self._table.styles = {"opacity": "0.35" if is_outdated else "1"}
        self._headline.text, self._note.text = ("", "") if is_outdated else self._words
        if is_outdated and self.inquiry.result is not None:
            self._headline.text = f"{self.inquiry.caveat}."

    def _say(self, headline: str, note: str) -> None:
        self._words = headline, note
        self._follow_caveat()

    def _show_league(self, league: League) -> None:
        self.figures.draw(lambda: [accuracy_figure(league)], 1, "400px")
        self._table.object = as_html(league)
        self._say(headline(league), caption(league))

    def _show_convergence(self, study: Convergence) -> None:
        self.figures.draw(partial(convergence_figures, study), 2, "460px")
        self._say("", describe_convergence(study))

    def _show_head_to_head(self, pairing: HeadToHead) -> None:
        data, axes = self._comparison.data, self._state.axes
        logs = self._state.emulator.log_inputs
        opens = self._comparison.opener(pairing)
        maps = partial(
            head_to_head_figures, pairing, axes, data.bounds, data.input_names, logs, opens
        )
        self.figures.draw(maps, 2, "400px")
        self._say(
            headline(pairing.league),
            f"{caption(pairing.league)} {describe_head_to_head(pairing)} "
            + "Click a point to see how it was predicted." * bool(opens),
        )

    def _clear_failed(self, *events: Any) -> None:
        if self.job.status == "failed" and self.result is None:
            self._results.visible, self._key.text = False, ""


def _half(part: Any, width: int) -> pn.Column:
    """Beside the other where there is room, and otherwise above or below it."""
    share = {"flex": f"1 1 {width}px", "min-width": "0", "overflow-x": "auto"}
    return pn.Column(part, styles=share, margin=0)
