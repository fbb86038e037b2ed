"""The Diagnostics tab: how the emulator does on points that it was not given."""

from functools import partial
from typing import Any

import panel as pn
import param

from lagp_engine.data.csv_output import Columns

from ...analyses import checks
from ...analyses.diagnosis import Diagnosis, diagnose
from ...exports.predictions import check_columns, diagnosis_script
from ...plots.checks import diagnosis_figures, input_figures
from ...session.state import State
from ..controls import Form, Group, Note, button, choice, heading, toolbar
from ..export import ResultDownload, SnippetButton
from ..figures import FigureGrid
from ..inquiry import Inquiry
from ..progress import JobProgress
from ..scores import Scores, wrapping_row
from ..table import ActionTable, TableRow
from . import words
from .remedies import RemedyPanel

HEIGHT = "clamp(210px, 50vh - 125px, 300px)"
WORST_CASES = 8


class DiagnosticsView(pn.viewable.Viewer):
    against: param.Selector[str] = param.Selector(
        objects={"Test points": "test", "Runs left out": "runs"}
    )

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self.inquiry = inquiry = Inquiry(state, "diagnostics", self._show)
        self.figures = FigureGrid(state, inquiry)
        self._scores = Scores(inquiry)
        self.verdict = Note(style="body", css_class="diagnostics-verdict")
        self.warning = Note(style="error", css_class="diagnostics-warning")
        self.suspects = Note(style="error", css_class="diagnostics-suspects")
        self._refit = button("Refit without them", self.refit, visible=False)
        self._note = Note(css_class="diagnostics-note")
        self._worst_heading = heading("The worst cases")
        self.worst = ActionTable("The worst cases", "Open", "worst-cases")
        self.remedies = RemedyPanel(state)
        self._choice = choice(
            "Check on",
            "Predict the rows of your second file, or each run from the others.",
            self.param.against.names,
            partial(setattr, self, "against"),
            width=140,
        )
        self._csvs = [
            ResultDownload(label, filename, partial(self._columns, part), inquiry)
            for label, filename, part in [
                ("Validation CSV", "validation.csv", "validated"),
                ("Lower row’s CSV", "residuals.csv", "check"),
            ]
        ]
        inquiry.param.watch(self._follow_caveat, "caveat")
        state.param.watch(self._refresh, ["emulator", "tab"])
        self.param.watch(self._refresh, "against")
        self._refresh()

    def __panel__(self) -> pn.Column:
        script = SnippetButton("diagnostics.py", self.script).follow(self.inquiry)
        tools = Form(toolbar(self._choice, *self._csvs, script), sizing_mode=None)
        tables = Form(Group(self._worst_heading, self.worst), self.remedies, margin=(0, 4, 16, 4))
        tools.visible = tables.visible = not self._state.embed
        return pn.Column(
            Form(self.verdict, self.warning, margin=(0, 2)),
            wrapping_row(self._scores, JobProgress(self.inquiry), tools),
            Form(toolbar(self.suspects, self._refit), self._note, margin=(0, 2)),
            self.figures,
            tables,
            sizing_mode="stretch_width",
            margin=(6, 0),
        )

    @property
    def diagnosis(self) -> Diagnosis:
        return self.inquiry.result

    def script(self) -> str:
        return diagnosis_script(self.diagnosis)

    def refit(self) -> None:
        """Without the suspect rows. The sidebar offers to put them back."""
        if not self.inquiry.caveat:
            self._state.refit_without(self.diagnosis.suspects.rows)

    def _refresh(self, *events: Any) -> None:
        data, emulator = self._state.data, self._state.emulator
        self._choice.visible = is_tested = checks.has_test_values(data)
        leaves_out = self.against == "runs" or not is_tested
        work = partial(diagnose, data, emulator, leaves_out)
        self.inquiry.ask((emulator, leaves_out), work, label="Predicting")
        self.remedies.refresh(is_due=self.inquiry.is_answered)

    def _show(self, diagnosis: Diagnosis) -> None:
        kinds = [diagnosis_figures] if self._state.embed else [diagnosis_figures, input_figures]
        self.figures.draw(lambda: [one for kind in kinds for one in kind(diagnosis)], 3, HEIGHT)
        self._scores.compare(words.score_rows(diagnosis))
        self._csvs[1].label = f"{diagnosis.check.title} CSV"
        self._note.text = words.note(diagnosis, self._state.embed)
        check = diagnosis.focus
        headings, cells = words.worst_cases(diagnosis, worst := check.worst(WORST_CASES))
        self._worst_heading.text = f"The worst {'cases' if check.left_out else 'test points'}"
        rows = [
            TableRow(row, partial(self._state.open_prediction, check.provenance(index)))
            for row, index in zip(cells, worst, strict=True)
        ]
        self.worst.param.update(headings=headings, rows=rows)
        self.remedies.has_suspects = len(diagnosis.suspects.rows) > 0
        self.remedies.refresh(is_due=True)

    def _follow_caveat(self, *events: Any) -> None:
        self.worst.faded = is_outdated = self.inquiry.is_outdated
        if is_outdated:
            self.verdict.text = self.warning.text = self.suspects.text = ""
            self._refit.visible = False
            return
        diagnosis, count = self.diagnosis, len(self.diagnosis.suspects.rows)
        self.verdict.text, self.warning.text = words.verdict(diagnosis), diagnosis.warning
        self.suspects.text = words.suspects(diagnosis)
        label = f"Refit without {'them' if count > 1 else 'it'}"
        self._refit.display(None, label=label, visible=count > 0)

    def _columns(self, part: str) -> Columns:
        return check_columns(self.diagnosis.data, getattr(self.diagnosis, part), "observation")
