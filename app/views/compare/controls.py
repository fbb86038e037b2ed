"""The Compare tab's own choices, and the widgets that set them."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import param

from lagp_engine.studies.contenders import CONTENDERS, USUAL

from ...plots.style import METHOD_LABELS
from ...session.state import State
from ..controls import Control, Group, Item, choice, ticks, toggles, toolbar

STUDIES = {"League table": "league", "Error against j": "convergence", "Who wins where": "map"}
_USED = {
    "league": ("repetitions", "test_size", "rows"),
    "convergence": ("curve_repetitions", "curves"),
    "map": ("map_of", "map_against", "repetitions", "test_size"),
}


class CompareOptions(param.Parameterized):
    """Each is in the URL under its own name."""

    study: param.Selector[str] = param.Selector(objects=STUDIES)
    rows = param.ListSelector(list(USUAL), objects=list(CONTENDERS))
    repetitions: param.Selector[int] = param.Selector(
        default=10, objects=[1, 2, 3, 5, 10, 20, 30, 100]
    )
    test_size: param.Selector[int] = param.Selector(
        default=500, objects=[50, 100, 200, 500, 1000, 2000, 5000]
    )
    curves = param.ListSelector(
        ["nn", "alc", "mspe"], objects={label: name for name, label in METHOD_LABELS.items()}
    )
    curve_repetitions: param.Selector[int] = param.Selector(
        default=200, objects=[20, 40, 100, 200, 500, 1000]
    )
    map_of: param.Selector[str] = param.Selector(default="alc", objects=list(CONTENDERS))
    map_against: param.Selector[str] = param.Selector(default="nn", objects=list(CONTENDERS))

    def __init__(self, state: State) -> None:
        super().__init__()
        for name in self.fields():
            state.link(self, name)

    @classmethod
    def fields(cls) -> list[str]:
        return [name for name in cls.param if name != "name"]


class CompareControls(Group):
    """Shows the controls that the chosen study uses."""

    def __init__(self, options: CompareOptions, *beside: Item) -> None:
        def made(kind: Callable[..., Control], name: str, *words: str, **look: Any) -> Control:
            choices = options.param[name].get_range()
            choose = partial(setattr, options, name)
            self._controls[name] = kind(*words, choices, choose, **look)
            return self._controls[name]

        self._options = options
        self._controls: dict[str, Control] = {}
        held_out = "A table may give fewer: about a fifth of it is held out."
        first_line = toolbar(
            made(toggles, "study", "Study", width=360),
            made(choice, "map_of", "Map of", "The method that wins where it is blue.", width=136),
            made(choice, "map_against", "Against", "It wins where it is red.", width=136),
            made(choice, "repetitions", "Repetitions", "Each has new test points.", width=104),
            made(choice, "test_size", "Test points", held_out, width=104),
            made(choice, "curve_repetitions", "Repetitions", "Each is a new location.", width=104),
            *beside,
        )
        super().__init__(first_line, made(ticks, "rows", "Rows"), made(ticks, "curves", "Curves"))
        options.param.watch(self._refresh, options.fields())
        self._refresh()

    def _refresh(self, *events: Any) -> None:
        used = ("study", *_USED[self._options.study])
        for name, control in self._controls.items():
            control.display(getattr(self._options, name), visible=name in used)
