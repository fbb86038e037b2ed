"""The Diagnostics tab: how the emulator does on points that it was not given."""

from functools import partial
from typing import Any

import numpy as np
import panel as pn
import param

import lagp_engine as lg
from lagp_engine.studies import Metrics
from lagp_engine.validation import FLATTERS

from ..analyses import checks
from ..analyses.checks import SURPRISING
from ..analyses.diagnosis import Diagnosis
from ..exports.predictions import check_columns, check_script
from ..plots.checks import VALIDATED, diagnosis_figures
from ..runtime.jobs import Job, Run
from ..session.dataset import Dataset
from ..session.state import State
from .controls import Form, Note, button, choice, toolbar
from .export import SnippetButton, csv_download
from .figures import Click, FigureGrid
from .progress import JobProgress
from .scores import Scores, wrapping_row

HEIGHTS = {1: "clamp(240px, 100vh - 260px, 27vw)", 2: "max(210px, 50vh - 115px)"}  # by the rows


class DiagnosticsView(pn.viewable.Viewer):
    against: param.Selector[str] = param.Selector(
        objects={"Test points": "test", "Runs left out": "runs"}
    )

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self.job = Job()
        self.diagnosis: Diagnosis | None = None
        self._data = state.data  # of the diagnosis
        self._asked: tuple[lg.Emulator, bool] | None = None
        self.figures = FigureGrid(state, self._open_design)
        self._scores = Scores()
        self.verdict = Note(style="body", css_class="diagnostics-verdict")
        self.warning = Note(style="error", css_class="diagnostics-warning")
        self.suspects = Note(style="error", css_class="diagnostics-suspects")
        self._refit = button("Refit without them", self.refit, visible=False)
        self._note = Note(css_class="diagnostics-note")
        self._choice = choice(
            "Check on",
            "Predict the rows of your second file, or each run from the others.",
            self.param.against.names,
            partial(setattr, self, "against"),
            width=140,
        )
        self._csv = csv_download("CSV", "residuals.csv", self._columns)
        self._csv.disabled = True
        state.param.watch(self._refresh, ["emulator", "tab"])
        self.param.watch(self._refresh, "against")
        self._refresh()

    def __panel__(self) -> pn.Column:
        tools = toolbar(self._choice, self._csv, SnippetButton("diagnostics.py", self.script))
        progress = JobProgress(self.job, self._start)
        return pn.Column(
            Form(self.verdict, self.warning, margin=(0, 2)),
            wrapping_row(self._scores, progress, Form(tools, sizing_mode=None)),
            Form(toolbar(self.suspects, self._refit), self._note, margin=(0, 2)),
            self.figures,
            sizing_mode="stretch_width",
            margin=(6, 0),
        )

    @property
    def _leaves_out(self) -> bool:
        return self.against == "runs" or not checks.has_test_values(self._state.data)

    def script(self) -> str:
        return check_script(self._state.data, self._state.settings, self._leaves_out)

    def refit(self) -> None:
        """Without the suspect rows. The sidebar offers to put them back."""
        if self.diagnosis is not None and self._data is self._state.data:
            self._state.refit_without(self.diagnosis.suspects.rows)

    def _refresh(self, *events: Any) -> None:
        wanted = self._state.emulator, self._leaves_out
        if wanted == self._asked:
            return
        self.job.stop()
        self._asked = None
        if self._state.shows("diagnostics"):
            self._asked = wanted
            self._choice.visible = checks.has_test_values(self._state.data)
            self._start()

    def _start(self) -> None:
        state = self._state
        self.figures.fade()
        self.verdict.text = self.warning.text = self.suspects.text = ""
        self._refit.visible = False
        work = partial(_diagnose, state.data, state.settings, state.emulator, self._leaves_out)
        self.job.start(work, partial(self._show, state.data), label="Predicting")

    def _show(self, data: Dataset, diagnosis: Diagnosis) -> None:
        self._data, self.diagnosis = data, diagnosis
        height = HEIGHTS[2 if diagnosis.validated else 1]
        self.figures.draw(partial(diagnosis_figures, diagnosis, data), 3, height)
        self._scores.compare(_score_rows(diagnosis))
        self.verdict.text, self.warning.text = _verdict(diagnosis), diagnosis.warning
        if count := len(rows := diagnosis.suspects.rows):
            subject = "One response looks" if count == 1 else f"{count:,} responses look"
            ringed = ", ringed below" if diagnosis.check.left_out else ""
            self.suspects.text = f"{subject} wrong{ringed}: {data.name_rows(rows)}."
            self._refit.display(
                None, label=f"Refit without {'them' if count > 1 else 'it'}", visible=True
            )
        self._note.text = _note(data, diagnosis)
        self._csv.disabled = False

    def _open_design(self, click: Click) -> None:
        if (shown := self.diagnosis) is None or self._data is not self._state.data:
            return
        check, index = shown.check, click.index or 0
        if index < 0:
            check, index = shown.suspects, -1 - index
        elif shown.validated and click.figure.startswith(VALIDATED):
            check = shown.validated
        self._state.open_design(*check.place(index))

    def _columns(self) -> dict:
        shown = self.diagnosis
        return check_columns(self._data, shown.check, "observation") if shown else {}


def _diagnose(
    data: Dataset, settings: lg.Settings, emulator: lg.Emulator, leaves_out: bool, run: Run
) -> Diagnosis:
    if leaves_out:
        check = checks.leave_one_out(data, settings, emulator, run)
    else:
        check = checks.at_queries(data, emulator, run)
    progress = partial(run.progress, label="Looking for wrong responses")
    return Diagnosis.of(emulator, check, threads=run.threads, progress=progress)


def _score_rows(diagnosis: Diagnosis) -> dict[str, tuple[Metrics | None, None]]:
    check, validated = diagnosis.check, diagnosis.validated
    plain = "Plain leave-one-out" if check.left_out else "Test points"
    rows = {"Validation": validated, plain: check} if validated else {"": check}
    return {name: (one.metrics, None) for name, one in rows.items()}


def _verdict(diagnosis: Diagnosis) -> str:
    """What was held out. The figures are in the table beneath."""
    if (validation := diagnosis.emulator.validation) is None:
        return (
            "This model is not calibrated, so it has no validation of its own. Leave-one-out "
            "flatters runs that lie in lines, clusters or grids."
        )
    if not validation.can_tell:
        return validation.summary
    how = f"{validation.withheld_words} held out"
    if diagnosis.emulator.groups is not None:
        how += ", as you named them"
    elif validation.held_out == "runs":  # elsewhere on the page, a run is one row
        how += " (rows that share their settings)"
    elif validation.held_out == "rows":
        how += ", along with any very close neighbours"
    verdict = f"Validated on {len(validation.rows):,} cases, with {how}."
    if validation.rmse > FLATTERS * validation.leave_one_out_rmse:
        verdict += " Go by those figures: plain leave-one-out flatters this design."
    return verdict


def _note(data: Dataset, diagnosis: Diagnosis) -> str:
    check = diagnosis.check
    surprises = int((np.abs(check.standardised[check.known]) > SURPRISING).sum())
    without = ", with that run left out" if check.left_out else ""
    count = {0: "None is", 1: "The one in red is"}.get(surprises, f"The {surprises:,} in red are")
    return (
        f"{'The lower row is' if diagnosis.validated else 'Predictions are'} "
        f"{checks.describe(data, check)}. {count} more than {SURPRISING} SD off. "
        f"Click a point to open its local designs{without}."
    )
