"""The sidebar's model: the paper's or the automatic one, and each setting alone."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import lagp_engine as lg
from lagp_engine.settings import GUIDES

from ...plots.style import KERNEL_LABELS, METHOD_LABELS
from ...runtime.jobs import Job
from ...session.dataset import NEEDS_RESPONSE
from ...session.fields import SETTING_FIELDS, field_for
from ...session.links import MODELS, nearest_model
from ...session.state import State
from ..controls import Control, Fold, Group, Item, Note, TypedValue, choice, pair, switch, toggles

INGREDIENTS = (
    "scale",
    "transform",
    "response",
    "kernel",
    "mean",
    "anchors",
    "nugget",
    "pool_replicates",
    "calibrate",
)
RESCUE_NUGGET = 1e-12  # the first that the engine tries on a singular matrix
GIVEN = "given"  # among the choices of `scale`, for any lengthscales that are typed
IN_SCALED_UNITS = ("theta", "theta_range", "theta_prior")

# Other settings are labelled with their names.
_LABELS = {
    "n": "Size n",
    "theta": "θ",
    "nugget": "Nugget η",
    "n0": "Start n₀",
    "tolerance": "Stopping tolerance",
    "smooth": "Smoothing",
    "fit_theta": "Estimate θ locally",
    "local_theta": "Local θ",
    "theta_range": "Range of θ",
    "theta_prior": "Prior on θ",
    "scale": "Scaling of inputs",
    "transform": "Logarithms of inputs",
    "response": "Logarithm of the response",
    "mean": "Local mean",
    "pool_replicates": "Pool repeated inputs",
    "calibrate": "Calibrate intervals",
}
CHOICES = {
    "method": {label: method for method, label in METHOD_LABELS.items()},
    "scale": {
        "None": "none",
        "By range": "range",
        "Learned lengthscales": "learned",
        "Your own lengthscales": GIVEN,
    },
    "kernel": {
        "Chosen from the data": "auto",
        **{label: kernel for kernel, label in KERNEL_LABELS.items()},
    },
    "transform": {"Where they help": "auto", "Never": "none"},
    "response": {"Where it helps": "auto", "Always": "log", "Never": "none"},
    "local_theta": {"Common to all inputs": "common", "One for each input": "per_input"},
    "mean": {"Zero": "zero", "Constant": "constant", "Linear": "linear"},
}
_RESPONSE_USED = {
    True: "It is taken: predictions are medians, and intervals are lopsided.",
    False: "It is not taken here.",
}
INTERVALS = {"A new observation": "observation", "The underlying function": "function"}


def setting_label(name: str) -> str:
    return _LABELS.get(name, name.replace("_", " ").capitalize())


def _in_one_line(emulator: lg.Emulator) -> str:
    settings = emulator.settings
    sites = f"{settings.anchors:,} anchors" if settings.anchors else "local sites alone"
    parts = [f"{KERNEL_LABELS[settings.kernel]} kernel", "exact" if emulator.is_exact else sites]
    parts += ["log of the response"] * emulator.log_response
    parts += ["known errors"] * (emulator.errors is not None)
    return "; ".join(parts) + "."


def _present_lengthscales(emulator: lg.Emulator) -> tuple[float, ...]:
    """In the inputs' own units. One that is of a logarithm is taken at the median."""
    lengths = emulator.lengthscales * np.where(
        emulator.log_inputs, np.median(emulator.X, axis=0), 1
    )
    return tuple(float(f"{length:.3g}") for length in np.where(np.isfinite(lengths), lengths, 1))


def _shown_value(settings: lg.Settings, name: str) -> Any:
    value = getattr(settings, name)
    return GIVEN if name == "scale" and isinstance(value, tuple) else value


class ModelPanel(Group):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self._controls: dict[str, Control] = {}
        self._model = toggles("Model", self._models(), self._choose_model)
        self._summary = Note(css_class="model-notes")
        self._failure, self._suspects = Note(style="error"), Note(style="error")
        self._screening = Job()
        self._line, self._choices = Note(css_class="model-line"), Note(css_class="model-choices")
        self._response_used = Note(css_class="response-used")
        self._lengthscales: Control | None = None
        self._more = Fold("More settings", self._more_settings)
        self._was_unusual = False
        notes = self._line, self._failure, self._suspects, self._summary
        self.objects = [self._model, *notes, self._setting("n"), self._more]
        state.param.watch(self._show, ["emulator", "settings", "refused"])
        state.param.watch(self._screen, "emulator")
        self._show()
        self._screen()

    def _setting(self, name: str) -> Control:
        state, label, help = self._state, setting_label(name), GUIDES[name].help
        value = _shown_value(state.settings, name)

        def choose(new: Any) -> None:
            state.adjust(**{name: _present_lengthscales(state.emulator) if new == GIVEN else new})

        if name in CHOICES:
            control = choice(label, help, CHOICES[name], choose)
        elif isinstance(value, bool):
            control = switch(label, help, choose)
        else:
            control = TypedValue(label, help, SETTING_FIELDS[name], choose, state.notify)
        control.display(value)
        self._controls[name] = control
        return control

    def _more_settings(self) -> list[Item]:
        setting = self._setting

        def of_theta() -> list[Item]:
            names = ["fit_theta", "local_theta", "theta_range", "theta_prior"]
            return [*map(setting, names), pair(setting("stages"), setting("smooth"))]

        return [
            self._choices,
            setting("method"),
            pair(setting("theta"), setting("nugget")),
            Fold("Ingredients of the model", self._ingredients),
            Fold("Search", self._search),
            Fold("Estimating θ", of_theta),
        ]

    def _ingredients(self) -> list[Item]:
        help = "An observation's interval includes the noise; the function's does not."
        interval = choice("Intervals are for", help, INTERVALS, self._setter("interval"))
        self._lengthscales = TypedValue(
            "Lengthscales",
            "One for each input, in its order and its own units, with commas between. Two labels "
            "of a category count as 1 apart.",
            SETTING_FIELDS["scale"],
            lambda scale: self._state.adjust(scale=scale),
            self._state.notify,
            multiline=True,
        )
        self._show_lengthscales()
        after: dict[str, list[Item]] = {
            "scale": [self._lengthscales],
            "response": [self._response_used],
        }
        names = (name for name in INGREDIENTS if name != "nugget")
        settings = [item for name in names for item in (self._setting(name), *after.get(name, ()))]
        return [*settings, self._following(interval, "interval")]

    def _show_lengthscales(self) -> None:
        if self._lengthscales is not None:
            scale = self._state.settings.scale
            self._lengthscales.display(scale, visible=isinstance(scale, tuple))

    def _search(self) -> list[Item]:
        second = TypedValue(
            "Second nugget",
            "The nugget of the dashed condition numbers, from searches of their own; or none.",
            field_for(State.param.compare_nugget),
            self._setter("compare_nugget"),
            self._state.notify,
        )
        sizes = pair(self._setting("n0"), self._setting("candidates"))
        return [sizes, self._setting("tolerance"), self._following(second, "compare_nugget")]

    def _setter(self, name: str) -> Callable[[Any], None]:
        return partial(setattr, self._state, name)

    def _following(self, control: Control, name: str) -> Control:
        control.display(getattr(self._state, name))
        self._state.param.watch(lambda event: control.display(event.new), name)
        return control

    def _current_model(self) -> str:
        for model, base in MODELS.items():
            if all(getattr(self._state.settings, n) == getattr(base, n) for n in INGREDIENTS):
                return model
        return "custom"

    def _models(self) -> dict[str, str]:
        custom = {"Custom": "custom"} if self._current_model() == "custom" else {}
        return {"Paper’s": "paper", "Automatic": "auto", **custom}

    def _choose_model(self, model: str) -> None:
        if model in MODELS:
            names = INGREDIENTS + IN_SCALED_UNITS
            self._state.adjust(**{name: getattr(MODELS[model], name) for name in names})

    def _show(self, *events: Any) -> None:
        emulator = self._state.emulator
        model, has_response = self._current_model(), self._state.data.has_response
        self._model.display(model, options=self._models(), visible=has_response)
        for name, control in self._controls.items():
            control.display(_shown_value(self._state.settings, name))
        self._show_lengthscales()
        self._response_used.text = _RESPONSE_USED[emulator.log_response] * has_response
        # Anchors predict with a θ and η of their own.
        role = "the searches use" if emulator.settings.anchors else "it uses"
        values = f"θ = {emulator.settings.theta:.3g}, η = {emulator.nugget:.3g}"
        used = f"On these {len(emulator.y):,} runs {role} {values}."
        if emulator.nugget < RESCUE_NUGGET:
            used += " Where that leaves a matrix singular, η is raised to 10⁻¹² or more."
        self._line.text = _in_one_line(emulator) if has_response else NEEDS_RESPONSE
        self._choices.set_lines([emulator.summary] * has_response + [used.replace("-", "−")])
        # A link or a lesson that sets something in the fold should show it.
        is_unusual = bool(nearest_model(self._state.settings)[1].keys() - {"n"}) and has_response
        if is_unusual and not self._was_unusual:
            self._more.receive(True)
        self._was_unusual = is_unusual
        notes = [note for note in emulator.notes if has_response or "response" not in note]
        failure = emulator.validation.warning if emulator.validation else ""
        self._failure.text = failure if failure in notes else ""
        remarks = [note for note in notes if note != failure]
        if emulator.validation and not emulator.validation.can_tell:
            remarks.insert(0, emulator.validation.summary)
        self._summary.set_lines(remarks)

    def _screen(self, *events: Any) -> None:
        """A test function has no failed runs, and looking for them can take seconds."""
        data, emulator = self._state.data, self._state.emulator
        self._suspects.text = ""
        self._screening.stop()

        def show(rows: Any) -> None:
            if len(rows):
                where = data.name_rows(rows)
                self._suspects.text = f"The response looks wrong on {where}. See Diagnostics."

        if data.has_response and not (data.recipe or data.trial):
            self._screening.start(lambda run: emulator.suspect_rows, show)
