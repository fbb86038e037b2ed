"""The Diagnostics tab: how the emulator does on points that it was not given."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import panel as pn
import panel_material_ui as pmui
import param

import lagp_engine as lg

from ..analyses import checks
from ..analyses.checks import Check
from ..exports.predictions import check_columns, check_script
from ..plots.blueprint import BlueprintCopy, made_once
from ..plots.diagnostics import SURPRISING, DiagnosticPlots
from ..runtime.jobs import Job, Run
from ..session.dataset import Dataset
from ..session.state import State
from .export import SnippetButton, csv_download
from .progress import JobProgress
from .scores import Scores, wrapping_row
from .text import PlainText


@dataclass(frozen=True)
class Diagnosis:
    """`scaled` is an emulator with learned lengthscales, once there is one."""

    data: Dataset
    emulator: lg.Emulator
    check: Check
    plots: DiagnosticPlots
    scaled: lg.Emulator | None = None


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
        self._figures = BlueprintCopy(sizing_mode="stretch_width", margin=(0, 6))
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
        state.param.watch(self._draw, "dark")
        self.param.watch(self._refresh, "against")
        self._figures.param.watch(self._open_design, "clicked")
        self._refresh()

    def __panel__(self) -> pn.Column:
        snippet = SnippetButton("diagnostics.py", self.script)
        progress = JobProgress(self.job, self._start)
        status = wrapping_row(self._choice, self._scores, progress, self._csv, snippet)
        return pn.Column(
            status, self._note, self._figures, sizing_mode="stretch_width", margin=(6, 0)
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
        if self._state.tab == "diagnostics":
            self._asked = wanted
            self._choice.visible = checks.has_test_values(self._state.data)
            self._start()

    def _start(self) -> None:
        state, shown = self._state, self.diagnosis
        scaled = shown.scaled if shown and shown.data is state.data else None
        work = partial(
            _diagnose, state.data, state.settings, state.emulator, scaled, self._leaves_out
        )
        self._figures.stale = True
        self.job.start(work, self._show, label="Predicting")

    def _show(self, diagnosis: Diagnosis) -> None:
        self.diagnosis = diagnosis
        self._draw()
        self._figures.stale = False
        self._scores.update(diagnosis.check.metrics)
        self._note.text = _note(diagnosis)
        self._csv.disabled = False

    def _draw(self, *events: Any) -> None:
        if (shown := self.diagnosis) is not None:
            plots, data, method = shown.plots, shown.data, shown.emulator.settings.method
            self._figures.draw(
                plots.blueprint,
                self._state.dark,
                points=str(plots.points(shown.check, data.response_name, method)),
                picture=str(plots.picture(data.input_names, shown.scaled)),
            )

    def _open_design(self, event: Any) -> None:
        if self.diagnosis is not None and self.diagnosis.data is self._state.data:
            self._state.open_design(*self.diagnosis.check.place(int(event.new[-1])))

    def _columns(self) -> dict:
        shown = self.diagnosis
        return check_columns(shown.data, shown.check, "observation") if shown else {}


def _diagnose(
    data: Dataset,
    settings: lg.Settings,
    emulator: lg.Emulator,
    scaled: lg.Emulator | None,
    leaves_out: bool,
    run: Run,
) -> Diagnosis:
    plots = made_once(DiagnosticPlots)
    if leaves_out:
        check = checks.leave_one_out(data, settings, emulator, run)
    else:
        check = checks.at_queries(data, emulator, run)
    diagnosis = Diagnosis(
        data, emulator, check, plots, emulator if settings.scale == "learned" else scaled
    )
    if diagnosis.scaled is not None:
        return diagnosis
    # A model without learned lengthscales cannot rank the inputs, so the automatic one does.
    run.publish(diagnosis)
    automatic = lg.Settings()
    build = partial(lg.Emulator, data.X, data.y, automatic)
    return replace(diagnosis, scaled=run.cached(data.key, ("emulator", automatic), build))


def _note(diagnosis: Diagnosis) -> str:
    check = diagnosis.check
    surprises = int((np.abs(check.standardised[check.known]) > SURPRISING).sum())
    without = ", with that run left out" if check.left_out else ""
    count = {0: "None is", 1: "One, in red, is"}.get(surprises, f"{surprises:,}, in red, are")
    note = (
        f"Predictions are {checks.describe(diagnosis.data, check)}. "
        f"{count} more than {SURPRISING} SD off. "
        f"Click a point to open its local designs{without}."
    )
    if diagnosis.emulator.settings.scale != "learned":
        note += " This model learns no lengthscales, so the automatic model ranks the inputs."
    return note
