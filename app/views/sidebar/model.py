"""The sidebar's model: the paper's or the automatic one, and each setting alone."""

from collections.abc import Callable
from functools import partial
from typing import Any

from ...plots.style import METHOD_LABELS
from ...session.dataset import NEEDS_RESPONSE
from ...session.fields import SETTING_FIELDS, field_for
from ...session.links import MODELS
from ...session.state import State
from ..controls import Control, Fold, Group, Item, Note, TypedValue, choice, pair, switch, toggles

INGREDIENTS = ("scale", "kernel", "mean", "nugget", "pool_replicates", "calibrate")
IN_SCALED_UNITS = ("theta", "theta_range", "theta_prior")

LABELS = {
    "method": ("Method", "How the sites of each local design are picked."),
    "n": ("Size n", "How many sites a finished local design has."),
    "theta": ("θ", "The squared lengthscale of the search; auto takes it from the data's spread."),
    "nugget": (
        "Nugget η",
        "Noise variance over signal variance: a number, global (estimated once) or local "
        "(estimated on each design).",
    ),
    "n0": ("Start n₀", "How many nearest neighbours every design starts with."),
    "candidates": ("Candidates", "How many of the nearest runs are searched; auto is n + 1000."),
    "tolerance": (
        "Stopping tolerance",
        "Stop early once a pick cuts the variance by less than this share, such as 0.001; "
        "none always goes on to n.",
    ),
    "stages": ("Stages", "How often to pick a design and then estimate θ on it."),
    "smooth": ("Smoothing", "Loess span, 0 to 1, that smooths log θ over a surface; or none."),
    "fit_theta": ("Estimate θ locally", "Fit θ to each finished design before predicting."),
    "theta_range": ("Range of θ", "Lowest and highest estimate allowed, as low,high; or auto."),
    "theta_prior": ("Prior on θ", "Gamma shape,rate; auto; or none for maximum likelihood."),
    "scale": ("Scaling of inputs", "What each input is divided by before distances are taken."),
    "kernel": ("Kernel", "How correlation falls with distance; Matérn suits rougher responses."),
    "mean": ("Local mean", "The trend that each design assumes, and integrates out."),
    "pool_replicates": ("Pool repeated inputs", "Runs with the same inputs count as one site."),
    "calibrate": ("Calibrate intervals", "Rescale variances to match leave-one-out errors."),
}
CHOICES = {
    "method": {label: method for method, label in METHOD_LABELS.items()},
    "scale": {"None": "none", "By range": "range", "Learned lengthscales": "learned"},
    "kernel": {
        "Chosen from the data": "auto",
        "Gaussian": "gaussian",
        "Matérn 5/2": "matern52",
        "Matérn 3/2": "matern32",
        "Exponential": "matern12",
    },
    "mean": {"Zero": "zero", "Constant": "constant", "Linear": "linear"},
}
ABOUT = {
    "paper": "Zero mean, unscaled inputs, a fixed nugget.",
    "auto": "Scaling, kernel and nugget are learned.",
    "custom": "The ingredients are as set below.",
}
INTERVALS = {"A new observation": "observation", "The underlying function": "function"}


class ModelPanel(Group):
    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self._controls: dict[str, Control] = {}
        self._model = toggles("Model", self._models(), self._choose_model)
        self._summary = Note(css_class="model-notes")
        setting = self._setting
        self.objects = [
            self._model,
            self._summary,
            pair(setting("method"), setting("n")),
            pair(setting("theta"), setting("nugget")),
            Fold("Ingredients of the model", self._ingredients),
            Fold("Search", self._search),
            Fold(
                "Estimating θ",
                lambda: [
                    *map(setting, ["fit_theta", "theta_range", "theta_prior"]),
                    pair(setting("stages"), setting("smooth")),
                ],
            ),
        ]
        state.param.watch(self._show, ["emulator", "settings", "refused"])
        self._show()

    def _setting(self, name: str) -> Control:
        state, (label, help) = self._state, LABELS[name]
        value = getattr(state.settings, name)

        def choose(new: Any) -> None:
            state.adjust(**{name: new})

        if name in CHOICES:
            control = choice(label, help, CHOICES[name], choose)
        elif isinstance(value, bool):
            control = switch(label, help, choose)
        else:
            control = TypedValue(label, help, SETTING_FIELDS[name], choose, state.notify)
        control.display(value)
        self._controls[name] = control
        return control

    def _ingredients(self) -> list[Control]:
        help = "An observation's interval includes the noise; the function's does not."
        interval = choice("Intervals are for", help, INTERVALS, self._setter("interval"))
        settings = [self._setting(name) for name in INGREDIENTS if name != "nugget"]
        return [*settings, self._following(interval, "interval")]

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
            control.display(getattr(self._state.settings, name))
        used = emulator.settings
        kernel = next(label for label, name in CHOICES["kernel"].items() if name == used.kernel)
        summary = f"In use: {kernel} kernel, θ = {used.theta:.3g}, η = {emulator.nugget:.3g}."
        notes = [note for note in emulator.notes if has_response or "response" not in note]
        about = ABOUT[model] if has_response else NEEDS_RESPONSE
        self._summary.set_lines([about, summary.replace("-", "−"), *notes])
