"""The fold that says which runs can be made, and the lines that sum it up while it is closed."""

from __future__ import annotations

from functools import partial
from typing import Any

from lagp_engine.analysis.region import region_of
from lagp_engine.data.tables.table import count_of

from ...session.dossier import DEFAULTS
from ...session.state import State
from ..controls import Control, Fold, Item, Note, button, choice, switch, toolbar
from ..form.component import redrawing_once
from ..without_result import ALL_ALIKE, WITHOUT_RESULT_HELP
from .bounds import BoundsEditor

CONDITIONS = ["bounds", "levels", "where", "fractions", "mixtures", "without_result"]
_RULE_HELP = (
    'Such as inner + 2 <= outer, or catalyst != "iron". It may limit other columns of the table, '
    "as in stress <= 200: they are then fitted too. Put a name with spaces in `backticks`."
)


class Conditions:
    """Those of the state's parameters that are in CONDITIONS."""

    def __init__(self, state: State) -> None:
        self._state = state
        self.fold = Fold("Rules, bounds, and inputs to hold fixed", self._contents)
        self.summary = Note(style="body", css_class="bounds-summary")
        self.fault = Note(style="error", css_class="bounds-fault")
        self._bounds = BoundsEditor(state, self.refuse)

        def setter(name: str) -> Any:
            return partial(setattr, state, name)

        self._controls: dict[str, Control] = {
            "where": Control(
                "text",
                "Rule for the optimum and next runs",
                _RULE_HELP,
                lambda text: setattr(state, "where", text.strip()),
                value="",
                grows=True,
            ),
            "without_result": choice(
                "Runs without a result",
                WITHOUT_RESULT_HELP,
                {"As uploaded": "auto"} | ALL_ALIKE,
                setter("without_result"),
                width=180,
            ),
            "fractions": switch(
                "Allow fractions",
                "Inputs that look like counts or switches are otherwise kept to whole numbers.",
                setter("fractions"),
            ),
            "mixtures": switch(
                "Keep the sum",
                "Some inputs have the same sum in every run, as the shares of a mixture do.",
                setter("mixtures"),
            ),
        }
        state.param.watch(self._follow, ["data", *CONDITIONS])

    def arguments(self, function: str) -> dict[str, Any]:
        """For `Question.of`; None where the default serves."""
        state = self._state
        region = {
            "bounds": self._state.bound_pairs,
            "levels": state.levels,
            "whole_numbers": False if state.fractions else None,
            "mixtures": None if state.mixtures else False,
        }
        runs = {"where": state.where or None, "without_result": state.without_result}
        return region if function == "sensitivity" else region | runs

    def sum_up(self, function: str) -> None:
        """Say all that this function's answer depends on, and only that."""
        state, parts = self._state, self._bounds.in_words
        sentences = [f"With {'; '.join(parts)}."] * bool(parts)
        if state.where:
            unused = " Sensitivity does not follow it." * (function == "sensitivity")
            sentences.append(f"Rule: {state.where}.{unused}")
        failed, pending = state.data.runs_without_result(state.without_result)
        if len(failed) and function != "sensitivity":
            sentences.append(f"Away from {count_of(len(failed), 'failed run')}.")
        if len(pending) and function == "suggest":
            sentences.append(f"Allowing for {count_of(len(pending), 'pending run')}.")
        self.summary.text = " ".join(sentences)

    def refuse(self, message: str) -> None:
        """It stays until the next change."""
        self.fault.text = message

    def _contents(self) -> list[Item]:
        state, controls = self._state, self._controls
        region = region_of(state.emulator)
        counts = [is_whole for k, is_whole in enumerate(region.whole) if k not in region.labels]
        controls["fractions"].visible = any(counts)
        controls["mixtures"].visible = bool(region.mixtures)
        controls["without_result"].visible = any(map(len, state.data.runs_without_result("auto")))
        reset = button("Reset all", self._reset, "No rule, no levels, and the runs' own range.")
        items = [
            toolbar(controls["where"], controls["without_result"], spaced=True),
            self._bounds.rows(),
            toolbar(
                *self._bounds.level_boxes(), controls["fractions"], controls["mixtures"], reset
            ),
        ]
        self._show()
        return list(items)

    def _reset(self) -> None:
        self.refuse("")
        self._state.param.update({name: DEFAULTS[name] for name in CONDITIONS})

    @redrawing_once()
    def _follow(self, *events: Any) -> None:
        self.refuse("")
        if self.fold.objects and any(event.name == "data" for event in events):
            self.fold.objects = self._contents()
        self._show()

    def _show(self) -> None:
        self._bounds.show()
        for name, control in self._controls.items():
            control.display(getattr(self._state, name))
