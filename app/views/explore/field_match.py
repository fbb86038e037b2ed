"""Match field data: takes a second table, calibrates in the background, and shows the result."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import panel as pn

import lagp_engine as lg
from lagp_engine.calibration.forecasts import FieldPrediction
from lagp_engine.data.csv_output import Columns
from lagp_engine.data.tables import Caution
from lagp_engine.data.tables.measurements import Measurements, UnmatchedColumns

from ...exports.calibration import parameter_columns, real_system_columns, sample_columns
from ...exports.calibration_script import calibration_lines
from ...exports.scripts import script
from ...plots.posteriors import calibration_figures
from ...runtime.jobs import Run
from ...session.dataset import EXAMPLE_FILES
from ...session.field_data import FieldData, field_example
from ...session.state import State
from ...session.uploaded_file import UploadedFile
from ..controls import Fold, Form, Note, button, choice, switch, toolbar
from ..export import ResultDownload, SnippetButton
from ..figures import FigureGrid
from ..inquiry import Inquiry
from ..progress import JobProgress
from ..table import ActionTable, TableRow
from ..upload.file_drop import FileDrop
from ..upload.reading_options import ReadingOptions
from .real_system import RealSystemAtX

_PURPOSE = (
    "Which values of the simulator's unknown inputs fit the real system? Give a table of "
    "measurements, with columns named as in the runs. The inputs that it lacks are fitted, "
    "within any bounds that you set above. To predict the real system elsewhere, add rows with no "
    "measurement."
)
_PROMPT = "Drop the field data here, or click to choose a file"


class FieldMatch(pn.viewable.Viewer):
    """A fold, whose contents are made when it is first opened."""

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self.fold = Fold("Match field data", lambda: [Note(_PURPOSE, "body")])
        self.body: _Matching | None = None
        self._slot = pn.Column(sizing_mode="stretch_width", margin=0)
        self.fold.param.watch(self._follow_fold, "is_open")
        state.param.watch(self._open_for_data, "field_data")
        self._open_for_data()

    def __panel__(self) -> pn.Column:
        head = Form(self.fold, margin=(8, 4, 0, 4))
        return pn.Column(head, self._slot, sizing_mode="stretch_width", margin=0)

    def _open_for_data(self, *events: Any) -> None:
        if self._state.field_data is not None:
            self.fold.receive(True)

    def _follow_fold(self, event: Any) -> None:
        if self.body is None:
            self.body = _Matching(self._state, lambda: self.fold.is_open)
            self._slot.objects = [self.body]
        self._slot.styles = {} if event.new else {"display": "none"}
        self.body.refresh()


class _Matched(NamedTuple):
    found: lg.Calibration
    field: Measurements
    real: dict[bool, FieldPrediction]  # at the field's `locations`, by `discrepancy`


class _Matching(pn.viewable.Viewer):
    def __init__(self, state: State, is_open: Callable[[], bool]) -> None:
        super().__init__()
        self._state, self._is_open = state, is_open
        self.inquiry = Inquiry(state, "explore", lambda result: None)
        self.figures = FigureGrid(state, self.inquiry)
        self.at_x = RealSystemAtX(state)
        self.file = file = UploadedFile()
        self._drop = FileDrop(
            file.open, file.refuse, file.expect, label="Field data", prompt=_PROMPT, height=40
        )
        self._drop.param.update(sizing_mode="stretch_width", margin=(4, 8))
        self._cautions: list[str] = []
        self._doubt: UnmatchedColumns | None = None
        self._make_items()
        file.param.watch(self._take_file, ["table", "error", "is_arriving"])
        watched = ["field_data", "emulator", "tab", "bounds"]
        state.param.watch(self.refresh, watched, precedence=1)
        self.inquiry.param.watch(self._draw, "caveat")

    def __panel__(self) -> pn.Column:
        bar = toolbar(self._example, *self._controls.values(), self._progress, *self._downloads)
        lines = self._error, self._notes, self._summary, self._warnings, self._table
        form = Form(
            toolbar(*self.reading.controls.values()), bar, *lines, self.at_x.note, margin=(0, 4)
        )
        return pn.Column(self._drop, form, self.figures, sizing_mode="stretch_width", margin=0)

    @property
    def answer(self) -> _Matched | None:
        """None unless it is current."""
        if self.inquiry.caveat or (given := self._state.field_data) is None:
            return None
        matched: _Matched = self.inquiry.result
        return matched._replace(found=matched.found.switched(given.discrepancy))

    def script(self) -> str:
        state = self._state
        if (answer := self.answer) is None:
            return ""
        lines = calibration_lines(state.field_data, answer.field, self._bounds(answer.field))
        return script(state.data, state.settings, *lines, named=True)

    def refresh(self, *events: Any) -> None:
        state, field, self._doubt = self._state, None, None
        given: FieldData | None = state.field_data
        if self.file.table is not None and (given is None or given.table is not self.file.table):
            self.file.clear()  # it belonged to other runs
        self._error.text = self.file.error
        try:
            field = given.matched_to(state.data) if given and state.data.has_response else None
        except lg.InputError as error:
            self._error.text = str(error)
            self._doubt = error if isinstance(error, UnmatchedColumns) else None
        self._show_controls(given, field)
        if given is None or field is None or not self._is_open():
            self.inquiry.withdraw()
            self.figures.draw(list, 1)
        else:
            self._ask(given, field)
        self._draw()

    def _bounds(self, field: Measurements) -> dict[str, tuple[float | None, ...]]:
        names = self._state.data.input_names
        pairs = self._state.bound_pairs or ((None, None),) * len(names)
        return {name: pairs[names.index(name)] for name in field.parameters}

    def _ask(self, given: FieldData, field: Measurements) -> None:
        emulator, bounds = self._state.emulator, self._bounds(field)

        def work(run: Run) -> _Matched:
            how: dict[str, Any] = {"threads": run.threads, "progress": run.progress}
            arguments = field.X, field.y, field.parameters, True, emulator.settings.seed
            found = lg.calibrate(emulator, *arguments, bounds=bounds, **how)
            how["progress"] = partial(run.progress, label="Predicting")
            real = {p.discrepancy: p.predict(field.locations, **how) for p in found.posteriors}
            return _Matched(found, field, real)

        question = emulator, given.table, given.measured, bounds
        self.inquiry.ask(question, work, label="Calibrating")

    def _make_items(self) -> None:
        self.reading = ReadingOptions(self.file)
        self._example = button(
            "Open an example", self._open_example, "Synthetic runs, and field data for them."
        )
        self._controls = {
            "measured": choice(
                "Measured", "", {}, lambda name: self._say(measured=name), width=170
            ),
            "parameters": button("Confirm the parameters", self._confirm),
            "discrepancy": switch(
                "Discrepancy",
                "Allow for a smooth bias of the simulator. Both results are shown either way.",
                lambda is_on: self._say(discrepancy=is_on),
            ),
            "remove": button("Remove", self._remove, "Do without these field data."),
        }
        self._progress = JobProgress(self.inquiry, "field-status")
        files: dict[str, Callable[[_Matched], Columns]] = {
            "Parameters": lambda answer: parameter_columns(answer.found),
            "Draws": lambda answer: sample_columns(answer.found),
            "Predictions": lambda answer: real_system_columns(
                answer.real[answer.found.discrepancy], self._state.interval
            ),
        }
        self._downloads = [
            *(
                ResultDownload(
                    name, f"{name.lower()}.csv", partial(self._columns, of), self.inquiry
                )
                for name, of in files.items()
            ),
            SnippetButton("calibrate.py", self.script).follow(self.inquiry),
        ]
        self._error = Note(style="error", css_class="field-error")
        self._notes = Note(css_class="field-notes")
        self._summary = Note(style="body", css_class="field-summary")
        self._warnings = Note(style="caution", css_class="field-warnings")
        self._table = ActionTable("Parameters and their 95% intervals", "", "field-table")

    def _show_controls(self, given: FieldData | None, field: Measurements | None) -> None:
        file, controls, option = self.file, self._controls, self._doubt and self._doubt.option
        columns = [name for name in given.table.number_names if name] if given else []
        measured = given.measured if given and option != "measured" else None
        controls["measured"].display(
            measured,
            options={name: name for name in columns},
            visible=option == "measured" or measured is not None,
        )
        controls["parameters"].visible = option == "parameters"
        controls["discrepancy"].display(bool(given and given.discrepancy), visible=bool(field))
        controls["remove"].visible, self._example.visible = given is not None, given is None
        for item in (self._progress, *self._downloads):
            item.visible = field is not None
        name = given.table.name if given else ""
        self._drop.prompt = f"{name}: drop another to replace it" if given else _PROMPT
        notes = [*field.notes, *given.table.named_notes] if given and field else []
        plain = [note for note in notes if not isinstance(note, Caution)]
        self._notes.text = " ".join(note.removeprefix(f"{name}: ") for note in plain)
        self._cautions = [note for note in notes if isinstance(note, Caution)]
        is_in_doubt = file.spool is not None and bool(self._error.text or self._cautions)
        self.reading.show(only_needed=not is_in_doubt)
        is_at_stake = any(one.name not in EXAMPLE_FILES for one in self._state.own)
        self._example.label = "Open an example" + ", in place of your table" * is_at_stake

    def _take_file(self, *events: Any) -> None:
        """From the moment that another file begins to arrive, the last no longer counts."""
        file, given = self.file, self._state.field_data
        if file.saved is not None:
            file.refuse("That is a saved model. Give a table of measurements.")
        elif file.table is not None and (given is None or given.table is not file.table):
            self._state.field_data = FieldData(file.table)
        elif given is not None and (file.error or file.is_arriving):
            self._state.field_data = None
        else:
            self.refresh()

    def _say(self, **changes: Any) -> None:
        given, response = self._state.field_data, self._state.data.response_name
        if given is not None:
            kept = {} if given.response == response else {"measured": None, "parameters": None}
            self._state.field_data = replace(given, response=response, **kept | changes)

    def _confirm(self) -> None:
        if self._doubt is not None:
            self._say(parameters=self._doubt.parameters)

    def _remove(self) -> None:
        self._state.field_data = None

    def _open_example(self) -> None:
        runs, measured = field_example()
        self.file.clear()
        self._state.use_own([runs], field_data=measured)

    def _columns(self, of: Callable[[_Matched], Columns]) -> Columns:
        return of(self.answer) if self.answer else {}

    def _draw(self, *events: Any) -> None:
        warnings = list(self._cautions)
        if (answer := self.answer) is None:
            self._summary.text, self._table.rows = "", []
        else:
            found, field, _ = answer
            warnings += found.warnings
            if len(rows := found.unsupported_rows):
                warnings.append(f"Without support: {field.name_rows(rows)}.")
            self._summary.text = found.summary
            columns = [[*one.written(), one.written_noise] for one in found.posteriors]
            self._table.param.update(
                headings=["Estimate (95% interval)", *(one.title for one in found.posteriors)],
                rows=list(map(TableRow, zip([*found.names, "Noise SD"], *columns, strict=True))),
            )
            describe = partial(calibration_figures, found, self._state.data.response_name)
            self.figures.draw(describe, 3, "240px")
        self._warnings.set_lines(warnings)
        self.at_x.follow(answer and answer.found)
