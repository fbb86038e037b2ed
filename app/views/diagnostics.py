"""The Diagnostics tab: how the emulator does on points that it was not given."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui
import param

import lagp_engine as lg

from ..analyses import checks
from ..analyses.checks import SURPRISING, Check
from ..exports.predictions import check_columns, check_script
from ..plots.checks import check_figures
from ..runtime.jobs import Job, Run
from ..session.dataset import Dataset
from ..session.state import State
from .export import SnippetButton, csv_download
from .figures import Click, FigureGrid
from .progress import JobProgress
from .scores import Scores, wrapping_row
from .text import PlainText

HEIGHT = "max(250px, 50vh - 76px)"


@dataclass(frozen=True)
class Diagnosis:
    data: Dataset
    emulator: lg.Emulator
    check: Check


class DiagnosticsView(pn.viewable.Viewer):
    against: param.Selector[str] = param.Selector(
        objects={"Test points": "test", "Runs left out": "runs"}
    )

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self.job = Job()
        self.diagnosis: Diagnosis | None = None
        self._asked: tuple[lg.Emulator, bool] | None = None
        self.figures = FigureGrid(state, self._open_design)
        self._scores = Scores()
        self._note = PlainText(kind="muted", css_classes=["diagnostics-note"], margin=(0, 10))
        self._choice = pmui.Select.from_param(
            self.param.against,
            label="Check on",
            description="Predict the rows of your second file, or each run from the others.",
            size="small",
            width=150,
            margin=(8, 0, 2, 10),
        )
        self._csv = csv_download("CSV", "residuals.csv", self._columns)
        self._csv.disabled = True
        state.param.watch(self._refresh, ["emulator", "tab"])
        self.param.watch(self._refresh, "against")
        self._refresh()

    def __panel__(self) -> pn.Column:
        snippet = SnippetButton("diagnostics.py", self.script)
        progress = JobProgress(self.job, self._start)
        status = wrapping_row(self._choice, self._scores, progress, self._csv, snippet)
        return pn.Column(
            status, self._note, self.figures, sizing_mode="stretch_width", margin=(6, 0)
        )

    @property
    def _leaves_out(self) -> bool:
        return self.against == "runs" or not checks.has_test_values(self._state.data)

    def script(self) -> str:
        return check_script(self._state.data, self._state.settings, self._leaves_out)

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
        work = partial(_diagnose, state.data, state.settings, state.emulator, self._leaves_out)
        self.figures.fade()
        self.job.start(work, self._show, label="Predicting")

    def _show(self, diagnosis: Diagnosis) -> None:
        self.diagnosis = diagnosis
        self.figures.draw(
            partial(check_figures, diagnosis.check, diagnosis.data.response_name), 3, HEIGHT
        )
        self._scores.update(diagnosis.check.metrics)
        self._note.text = _note(diagnosis)
        self._csv.disabled = False

    def _open_design(self, click: Click) -> None:
        if self.diagnosis is not None and self.diagnosis.data is self._state.data:
            self._state.open_design(*self.diagnosis.check.place(click.index or 0))

    def _columns(self) -> dict:
        shown = self.diagnosis
        return check_columns(shown.data, shown.check, "observation") if shown else {}


def _diagnose(
    data: Dataset,
    settings: lg.Settings,
    emulator: lg.Emulator,
    leaves_out: bool,
    run: Run,
) -> Diagnosis:
    if leaves_out:
        check = checks.leave_one_out(data, settings, emulator, run)
    else:
        check = checks.at_queries(data, emulator, run)
    return Diagnosis(data, emulator, check)


def _note(diagnosis: Diagnosis) -> str:
    check = diagnosis.check
    surprises = int((np.abs(check.standardised[check.known]) > SURPRISING).sum())
    without = ", with that run left out" if check.left_out else ""
    count = {0: "None is", 1: "One, in red, is"}.get(surprises, f"{surprises:,}, in red, are")
    return (
        f"Predictions are {checks.describe(diagnosis.data, check)}. "
        f"{count} more than {SURPRISING} SD off. "
        f"Click a point to open its local designs{without}."
    )
