"""The boxes for a formula and its ranges. A mistake stays in them, to be corrected."""

from dataclasses import replace
from typing import Any

import lagp_engine as lg

from ...session.dataset import Recipe
from ...session.formula import EXAMPLE, Formula
from ...session.state import State
from ..controls import Control, Group, Note

_FORMULA_HELP = (
    "Use + - * / ^, pi, e, and functions such as sin, exp, log, sqrt, abs, min, max and "
    "if(a < 0, 1, 2). Enter applies it."
)
_RANGES_HELP = "Each input, with its lowest and highest value: a=0:1, b=-pi:pi."


class FormulaBoxes(Group):
    """In sight while the data are a formula's."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._last = EXAMPLE  # that worked
        self._text = Control("text", "Formula", _FORMULA_HELP, self._submit, multiline=True)
        self._ranges = Control("text", "Ranges", _RANGES_HELP, self._submit, multiline=True)
        self._mistake = Note(style="error", css_class="formula-mistake")
        super().__init__(self._text, self._ranges, self._mistake)
        state.param.watch(self._show, "data")
        self._show()

    def open(self) -> None:
        self._state.resample(function=self._last)

    def _submit(self, _: str) -> None:
        state, formula = self._state, Formula(self._text.value.strip(), self._ranges.value.strip())
        if (shown := state.data.recipe) is None:
            return
        try:
            recipe = Recipe.default(formula)
        except lg.InputError as error:
            self._refuse(str(error))
            return
        if formula.known.dimension == state.data.dimension:
            recipe = replace(shown, function=formula)
        is_same_box = formula.known.ranges == shown.known.ranges
        view: dict[str, Any] = {"x": state.x, "axes": state.axes} if is_same_box else {}
        self._mistake.text, state.notices = "", []
        state.change(recipe, on_refusal=self._refuse, **view)

    def _refuse(self, reason: str) -> None:
        self._mistake.text = f"{reason}\nThe plots show the last formula that worked."

    def _show(self, *events: Any) -> None:
        recipe = self._state.data.recipe
        function = recipe.function if recipe else None
        is_kept = self.visible and function == self._last and self._mistake.text
        self.visible = isinstance(function, Formula)
        if isinstance(function, Formula) and not is_kept:
            self._last, self._mistake.text = function, ""
            self._text.display(function.text)
            self._ranges.display(function.ranges)
