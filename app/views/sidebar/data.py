"""The sidebar's data: a test function and how it is sampled, or a table and its responses."""

from collections.abc import Callable
from typing import Any

from lagp_engine.data import FUNCTIONS, PLANS

from ...exports.models import model_filename, model_writer
from ...session.course import TABLE
from ...session.dataset import Dataset, Recipe
from ...session.fields import SAMPLE_FIELDS
from ...session.formula import Formula
from ...session.state import State
from ..controls import (
    Control,
    Fold,
    Group,
    Item,
    Note,
    TypedValue,
    button,
    choice,
    pair,
    short_label,
)
from ..export import Download
from .formula import FormulaBoxes

MOST_UNFOLDED = 300  # letters of warnings; more would push the location out of sight
OWN, FORMULA = "own", "formula"
TYPED = {
    "size": ("Runs N", "How many runs there are; a grid is the largest full one within this."),
    "seed": ("Seed", "Another seed draws other random points and other noise."),
    "noise": ("Noise", "The SD of added Gaussian noise, as a share of the response's SD."),
}


class DataPanel(Group):
    def __init__(self, state: State, open_upload: Callable[[], None]) -> None:
        super().__init__()
        self._state = state
        self._controls: dict[str, Control] = {}
        self._source = choice(
            "Function or table",
            "A test function stands in for a simulator whose true response is known.",
            self._sources(),
            self._choose_source,
        )
        self._formula = FormulaBoxes(state)
        self._response = choice(
            "Response", "Each has a model of its own.", {}, state.choose_response, visible=False
        )
        self._restore = button("Put the runs back", state.restore_rows, variant="text")
        self._summary = Note(css_class="data-summary")
        self._long_warnings = Note(css_class="data-warnings")
        self._folded = Fold("Warnings about the table", lambda: [self._long_warnings])
        self._sample = Fold("Sample", self._sample_controls)
        upload = button("Upload a table…", open_upload, "Your own runs, or a saved model.")
        self._save = Download("Save model", "", lambda: model_writer(state))
        self.objects = [
            self._source,
            self._formula,
            self._response,
            self._summary,
            self._folded,
            self._restore,
            self._sample,
            pair(upload, self._save),
        ]
        state.param.watch(self._show, ["data", "settings", "refused", "own_dossier"])
        self._show()

    def _sources(self) -> dict[str, str]:
        functions = {f"Table: {model.data.name}": TABLE for model in self._state.course.models[:1]}
        functions |= {function.title: name for name, function in FUNCTIONS.items()}
        functions["Type a formula…"] = FORMULA
        return functions | ({"Your own data": OWN} if self._state.own else {})

    def _choose_source(self, name: str) -> None:
        if name == OWN:
            self._state.show_own()
        elif name == TABLE:
            served = self._state.course.models[0]
            self._state.change(served.data, served.settings)
        elif name == FORMULA:
            self._formula.open()
        else:
            self._state.resample(function=name)

    def _sample_controls(self) -> list[Item]:
        def choose(name: str) -> Callable[[Any], None]:
            return lambda value: self._state.resample(**{name: value})

        plans = {label: plan for plan, label in PLANS.items()}
        controls = self._controls
        controls["plan"] = choice("Plan", "Where in the box the runs lie.", plans, choose("plan"))
        for name, (label, help) in TYPED.items():
            field = SAMPLE_FIELDS[name]
            controls[name] = TypedValue(label, help, field, choose(name), self._state.notify)
        self._show()
        return [controls["plan"], controls["size"], pair(controls["seed"], controls["noise"])]

    def _show(self, *events: Any) -> None:
        data = self._state.data
        self._sample.visible = data.recipe is not None
        self._folded.visible = False
        self._restore.visible = bool(data.omitted)
        is_kept_by_url = isinstance(data.key, Recipe)
        self._save.param.update(
            visible=data.has_response and not is_kept_by_url, filename=model_filename(self._state)
        )
        self._show_responses()
        if data.recipe is None or data.truth is None:
            self._source.display(OWN if data.is_own else TABLE, options=self._sources())
            self._show_table(data)
            return
        is_formula = isinstance(data.recipe.function, Formula)
        self._source.display(
            FORMULA if is_formula else data.recipe.function, options=self._sources()
        )
        about = f"{PLANS[data.recipe.plan]}, N = {len(data.y):,}."
        if not is_formula:  # whose boxes say what it is
            about = f"{data.truth.summary} {about}"
        self._summary.set_lines([about, *data.notes])
        for name, control in self._controls.items():
            control.display(getattr(data.recipe, name))

    def _show_table(self, data: Dataset) -> None:
        from lagp_engine.data.tables import Caution  # and with it pandas

        lines = _describe_table(data)
        warnings = [line for line in lines if isinstance(line, Caution)]
        self._folded.visible = is_long = sum(map(len, warnings)) > MOST_UNFOLDED
        self._long_warnings.set_lines(warnings)
        self._summary.set_lines(line for line in lines if not (is_long and line in warnings))

    def _show_responses(self) -> None:
        data, own = self._state.data, self._state.own
        if data.is_served:
            data, own = data.whole or data, tuple(one.data for one in self._state.course.models)
        labels = [short_label(one.response_name, 30) if one.has_response else "None" for one in own]
        if len(set(labels)) < len(labels):
            labels = [f"{number}. {label}" for number, label in enumerate(labels, 1)]
        options = dict(zip(labels, own, strict=True))
        self._response.display(data, options=options, visible=len(own) > 1 and data in own)


def _describe_table(data: Dataset) -> list[str]:
    # The table reader brings in pandas, which the first page does without.
    from lagp_engine.data.tables import Caution
    from lagp_engine.data.tables.table import count_of

    inputs = count_of(data.dimension, "input")
    inputs += f", {len(data.labels)} of them with labels" * bool(data.labels)
    runs = f"runs of {data.response_name}" if data.has_response else "runs without a response"
    lines = [f"{data.name}: {len(data.y):,} {runs}, {inputs}."]
    if data.is_saved and data.source_file:
        lines.append(f"{data.line_word.capitalize()}s are those of {data.source_file}.")
    lines += [note for note in data.notes if isinstance(note, Caution)]
    if (queries := data.queries) is not None:
        lines += [queries.summary, *(note for note in queries.notes if isinstance(note, Caution))]
    return lines
