"""The upload: a table of runs, an optional table of points, and the button that uses them."""

from collections.abc import Sequence
from typing import Any

import panel as pn
import panel_material_ui as pmui

from lagp_engine import limits
from lagp_engine.data.tables import Caution, Design, Queries
from lagp_engine.data.tables.table import count_of

from ...runtime.faults import FAILED
from ...session.state import State
from ...session.uploaded_file import UploadedFile
from ...session.uploads import POINTS, Upload
from ..controls import Control, Form, choice, short_label, toolbar
from ..progress import JobProgress
from ..text import PlainText
from ..without_result import ALL_ALIKE, WITHOUT_RESULT_HELP
from .file_drop import FileDrop
from .reading_options import ReadingOptions
from .table_preview import Pick, TablePreview

RUNS_HELP = (
    "One row for each run, with its inputs and any responses: text, a workbook or NumPy arrays. "
    f"Or a saved model. Up to {limits.MAX_UPLOAD_BYTES // limits.MEGABYTE} MB; no other visitor "
    "sees it."
)
POINTS_HELP = (
    "Locations to predict at, matched to the inputs by column name. If the file also has the "
    "response, errors and scores are measured there."
)
GROUPS_HELP = (
    "Optional: a column whose labels name rows that stand or fall together, such as the steps of "
    "one simulation. Validation then predicts each group without any of its rows."
)
ERRORS_HELP = "Optional: a column with the standard deviation of each run's noise."
ROLES_KEPT = "The columns are those of your last table, so they keep the roles that you gave."
_NOTES = {"font-size": "13px", "line-height": "1.4", "max-height": "96px", "overflow-y": "auto"}
# However much stands above them, the warnings are in sight whenever the button is.
_FOOT = {
    "position": "sticky",
    "bottom": "0",
    "background": "var(--mui-overlays-24, none) var(--mui-palette-background-paper)",
    "padding-bottom": "12px",
    "z-index": "2",
}
_WIDE = {"sizing_mode": "stretch_width", "margin": 0}


class UploadView(pn.viewable.Viewer):
    """`upload.used` tells when the dashboard has switched to the table."""

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self.upload = upload = Upload(state)
        self._groups = choice("Held out together", GROUPS_HELP, {}, upload.group_by, width=160)
        self._errors = choice("Known errors", ERRORS_HELP, {}, upload.take_errors_from, width=150)
        self._unfinished = choice(
            "Runs without a result",
            WITHOUT_RESULT_HELP,
            {"As the table says": "auto"} | ALL_ALIKE,
            upload.count_as,
            width=190,
        )
        choices = self._groups, self._errors, self._unfinished
        self._runs = _FileView(upload.runs, "Table of runs", RUNS_HELP, upload.pick, *choices)
        self._points = _FileView(upload.points, "Table of points", POINTS_HELP)
        self._tabs = pmui.TabMenu(items=["Runs", f"{POINTS} (optional)"], **_WIDE)
        self._choice = PlainText(margin=(6, 0, 0, 0), styles=_NOTES, css_classes=["upload-choice"])
        self._cautions = _tinted("upload-cautions", "230 159 0")
        self._error = _tinted("upload-error", "229 57 45")
        self._use = pmui.Button(
            label="Use this table", on_click=lambda event: upload.use(), margin=0
        )
        example = pmui.Button(
            label="Load the example",
            variant="outlined",
            on_click=lambda event: upload.use_example(),
            margin=0,
        )
        self._fitting = pn.Row(JobProgress(state.building), **_WIDE)
        between = pn.Row(self._fitting, **_WIDE)
        buttons = pn.Row(example, between, self._use, **_WIDE | {"margin": (12, 0, 0, 0)})
        foot = pn.Column(self._cautions, self._error, buttons, styles=_FOOT, **_WIDE)
        self._layout = pn.Column(self._tabs, self._runs, self._points, self._choice, foot, **_WIDE)
        self._tabs.active = 0
        self._tabs.param.watch(self._refresh, "active")
        # The next table of runs must not be dropped on the points by mistake.
        upload.param.watch(lambda event: setattr(self._tabs, "active", 0), "used")
        upload.param.watch(self._refresh, ["designs", "queries", "error", "roles", "is_fitting"])
        for file in (upload.runs, upload.points):
            file.param.watch(self._refresh, ["table", "error"], precedence=1)
        state.building.param.watch(self._refresh, "status")
        state.param.watch(self._refresh, "notices")
        self._refresh()

    def __panel__(self) -> pn.Column:
        return self._layout

    def _refresh(self, *events: Any) -> None:
        upload = self.upload
        designs, queries = upload.designs, upload.queries
        self._runs.layout.visible = not self._tabs.active
        self._points.layout.visible = bool(self._tabs.active)
        self._show_choices()
        self._points.preview.mark(*_ticks(queries))
        notes = [ROLES_KEPT] * upload.are_roles_kept
        notes += [note for design in designs for note in design.notes]
        for points in queries:
            notes += [points.summary, *points.notes]
        self._choice.set_lines(dict.fromkeys(_plain(notes)))
        self._cautions.set_lines(upload.cautions)
        has_fault = FAILED in self._state.notices  # those lie behind the dialog
        self._error.set_lines(dict.fromkeys(upload.failures + [FAILED] * has_fault))
        self._fitting.visible = is_busy = self._state.building.status == "running"
        self._use.param.update(
            disabled=(is_busy and upload.is_fitting) or not upload.is_usable,
            label="Open this model" if upload.runs.saved else "Use this table",
        )

    def _show_choices(self) -> None:
        upload, table = self.upload, self.upload.runs.table
        roles, designs = upload.roles, upload.designs
        if roles.inputs is None or roles.responses is None:
            self._runs.preview.mark(*_ticks(designs))
        else:
            self._runs.preview.mark(roles.inputs, roles.responses, roles.categories)
        names, numbers = (table.names, table.number_names) if table else ([], [])
        # Numbered, since long names are cut short and may then be equal.
        columns = {
            f"{k}. {short_label(name or '(row names)')}": name for k, name in enumerate(names, 1)
        }
        self._groups.display(
            roles.group_column, options={"No groups": None} | columns, visible=bool(names)
        )
        sds = {label: name for label, name in columns.items() if name in numbers}
        self._errors.display(roles.error_column, options={"None": None} | sds, visible=bool(sds))
        has_some = any(one.failed is not None or one.pending is not None for one in designs)
        self._unfinished.display(
            upload.without_result, visible=has_some or upload.without_result != "auto"
        )


class _FileView(pn.viewable.Viewer):
    """One file: where to drop it, how it is read, and what came of that."""

    def __init__(
        self,
        file: UploadedFile,
        label: str,
        explanation: str,
        on_pick: Pick | None = None,
        *more_options: Control,
    ) -> None:
        super().__init__()
        self._file = file
        self._drop = FileDrop(file.open, file.refuse, file.expect, label=label, height=48, **_WIDE)
        self._remove = pmui.Button(
            label="Remove",
            variant="text",
            on_click=lambda event: file.clear(),
            align="center",
            margin=(0, 0, 0, 8),
        )
        self._reading = ReadingOptions(file)
        self._options = toolbar(*self._reading.controls.values(), *more_options)
        self.preview = TablePreview(on_pick, **_WIDE | {"margin": (8, 0, 4, 0)})
        self._notes = PlainText(margin=(2, 0), styles=_NOTES, css_classes=["upload-notes"])
        self._explanation = explanation
        self._help = PlainText(kind="muted", margin=(8, 0, 0, 0))
        self.layout = pn.Column(
            self._help,
            pn.Row(self._drop, self._remove, **_WIDE | {"margin": (8, 0, 0, 0)}),
            Form(self._options, margin=(8, 0, 0, -4)),
            self.preview,
            self._notes,
            **_WIDE,
        )
        file.param.watch(self._show_table, ["table", "sheets"])
        file.param.watch(self._show_progress, ["spool", "table", "error", "is_arriving"])
        file.reading.param.watch(self._show_progress, "status")
        self._show_table()
        self._show_progress()

    def __panel__(self) -> pn.Column:
        return self.layout

    def _show_table(self, *events: Any) -> None:
        file = self._file
        self.preview.display(file.table, file.labelled, is_fixed=file.saved is not None)
        self._notes.text = " ".join(_plain(file.table.notes)) if file.table else ""
        self._reading.show()

    def _show_progress(self, *events: Any) -> None:
        file = self._file
        self._options.visible = file.spool is not None and file.saved is None
        self._help.text = "" if file.table else self._explanation  # the table needs the room
        self._remove.visible = bool(file.spool or file.error or file.is_arriving)
        self._reading.show()
        if file.spool is None:
            self._drop.prompt = "Drop a file here, or click to choose one"
        elif file.reading.status == "running":
            self._drop.prompt = f"Reading {file.spool.name}…"
        elif file.table is None:
            self._drop.prompt = (
                f"{file.spool.name} was not read. Change an option, or drop another."
            )
        else:
            rows, columns = file.table.frame.shape
            size = f"{count_of(rows, 'row')}, {count_of(columns, 'column')}"
            self._drop.prompt = f"{file.spool.name}: {size}"


def _ticks(parts: Sequence[Design | Queries]) -> tuple[Sequence[str], list[str], list[str]]:
    """The inputs that the parts share, their responses, and the categories among the inputs."""
    if not parts:
        return (), [], []
    inputs, labels = parts[0].input_names, getattr(parts[0], "labels", ())
    responses = [part.response_name for part in parts if part.response_name]
    return inputs, responses, [inputs[axis] for axis in labels]


def _plain(notes: Sequence[str]) -> list[str]:
    return [note for note in notes if not isinstance(note, Caution)]


def _tinted(css_class: str, rgb: str) -> PlainText:
    """Coloured letters would be hard to read on the dark theme's grey dialog."""
    box = {"background": f"rgb({rgb} / 16%)", "border-left": f"3px solid rgb({rgb})"}
    styles = _NOTES | box | {"padding": "3px 8px", "max-height": "30vh"}
    return PlainText(margin=(6, 0, 0, 0), styles=styles, css_classes=[css_class])
