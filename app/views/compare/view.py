"""The Compare tab: the league table, the paper's Figure 2, and where one method beats another."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn

from lagp_engine.data.csv_output import Columns, beside_inputs
from lagp_engine.settings import METHODS
from lagp_engine.studies.contenders import BIG_FACTOR
from lagp_engine.studies.convergence import Convergence
from lagp_engine.studies.head_to_head import HeadToHead
from lagp_engine.studies.league import League

from ...analyses.comparison import Comparison
from ...exports.study_text import as_html, caption, describe_convergence, describe_head_to_head
from ...plots.convergence import convergence_figures
from ...plots.head_to_head import head_to_head_figures
from ...plots.league import accuracy_figure
from ...runtime.jobs import Job, Run
from ...session.state import State
from ..controls import Form
from ..export import csv_download
from ..figures import Click, FigureGrid
from ..progress import JobProgress
from ..text import PlainText
from .controls import CompareControls, CompareOptions

KEY = (
    "Local rows use the sidebar's model, without anchors. “.nomle” keeps θ fixed, "
    "“2” chooses the sites again at "
    f"the local θ, “.sep” fits a θ for each input, and “nnbig” takes {BIG_FACTOR} times as many "
    "sites. “template” reuses the shape of one ALC design. “auto” is the automatic model, "
    "“exact” the full GP, “csc” a sparse GP with 99% or 99.9% zeros."
)


class CompareView(pn.viewable.Viewer):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self.options = CompareOptions(state)
        self.job = Job()
        self.result: League | Convergence | HeadToHead | None = None
        self._comparison = Comparison(state.data, state.settings, self.options.test_size)
        self._asked: tuple[Any, ...] | None = None
        self.figures = FigureGrid(state, self._open_point)
        self._table = pn.pane.HTML(disable_math=True, sizing_mode="stretch_width", margin=(0, 10))
        self._table_half = _half(self._table)
        self._results = pn.FlexBox(
            self._table_half, _half(self.figures), sizing_mode="stretch_width", margin=0
        )
        self._key = PlainText(kind="muted")
        self._note = PlainText(kind="muted", css_classes=["compare-note"])
        self._csv = csv_download("CSV", "league.csv", self.columns)
        state.param.watch(self._refresh, ["emulator", "tab", "axes"])
        self.options.param.watch(self._refresh, CompareOptions.fields())
        self.job.param.watch(self._clear_failed, "status")
        self._refresh()

    def __panel__(self) -> pn.Column:
        controls = CompareControls(self.options, JobProgress(self.job, self._start), self._csv)
        return pn.Column(
            Form(controls, margin=(2, 6, 0, 6)),
            self._note,
            self._results,
            self._key,
            sizing_mode="stretch_width",
            margin=(6, 0),
        )

    def columns(self) -> Columns:
        """What is on show, for a CSV file."""
        result = self.result
        if not isinstance(result, HeadToHead):
            return result.columns() if result else {}
        errors = {
            f"error_{result.first}": result.first_errors,
            f"error_{result.second}": result.second_errors,
        }
        return beside_inputs(self._comparison.data.input_names, result.locations, errors)

    def _refresh(self, *events: Any) -> None:
        state, options = self._state, self.options
        wanted = state.emulator, state.axes, [getattr(options, name) for name in options.fields()]
        if not state.shows("compare"):
            if self.job.status == "running":
                self.job.stop()
                self._asked = None  # it goes on from there when the tab is opened again
            return
        if wanted == self._asked:
            return
        self._asked = wanted
        known, needed = self._comparison, (state.data, state.settings, options.test_size)
        if (known.data, known.settings, known.test_size) != needed:
            self._comparison = Comparison(*needed)
        self.result, self._csv.disabled = None, True
        self._note.text = ""
        self.figures.fade()
        self._table.styles = {"opacity": "0.35"}
        self._start()

    def _start(self) -> None:
        options, comparison = self.options, self._comparison
        work: Callable[[Run], Any]
        show: Callable[[Any], None]
        if options.study == "league":
            work = partial(comparison.league, tuple(options.rows), options.repetitions)
            show = self._show_league
        elif options.study == "convergence":
            methods = tuple(method for method in METHODS if method in options.curves)
            work = partial(comparison.convergence, methods, options.curve_repetitions)
            show = self._show_convergence
        else:
            work = partial(
                comparison.head_to_head, options.map_of, options.map_against, options.repetitions
            )
            show = self._show_head_to_head
        self.job.start(work, partial(self._show, show), label="Comparing")

    def _show(self, show: Callable[[Any], None], result: Any) -> None:
        self.result, study = result, self.options.study
        show(result)
        self._results.visible, self._table_half.visible = True, study == "league"
        self._key.text = KEY if study == "league" else ""
        self._csv.param.update(disabled=False, filename=f"{study}.csv")

    def _show_league(self, league: League) -> None:
        self.figures.draw(lambda: [accuracy_figure(league)], 1, "400px")
        self._table.param.update(object=as_html(league), styles={"opacity": "1"})
        self._note.text = caption(league, self._comparison.summary)

    def _show_convergence(self, study: Convergence) -> None:
        self.figures.draw(partial(convergence_figures, study), 2, "460px")
        self._note.text = describe_convergence(study)

    def _show_head_to_head(self, pairing: HeadToHead) -> None:
        data, axes = self._comparison.data, self._state.axes
        logs = self._state.emulator.log_inputs
        maps = partial(head_to_head_figures, pairing, axes, data.bounds, data.input_names, logs)
        self.figures.draw(maps, 2, "400px")
        self._note.text = (
            f"{describe_head_to_head(pairing)} Click a point to open its local designs."
        )

    def _clear_failed(self, *events: Any) -> None:
        if self.job.status == "failed" and self.result is None:
            self._results.visible, self._key.text = False, ""

    def _open_point(self, click: Click) -> None:
        if isinstance(self.result, HeadToHead):
            x = self.result.locations[click.index]
            self._state.open_design(x, self._comparison.held_out_row(x))


def _half(part: Any) -> pn.Column:
    """Beside the other where there is room, and otherwise above or below it."""
    share = {"flex": "1 1 440px", "min-width": "0", "overflow-x": "auto"}
    return pn.Column(part, styles=share, margin=0)
