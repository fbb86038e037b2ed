"""The Compare tab's own choices, and the widgets that set them."""

from __future__ import annotations

from typing import Any

import panel as pn
import panel_material_ui as pmui
import param

from lagp_engine.studies.contenders import CONTENDERS, USUAL

from ...plots.style import METHOD_LABELS
from ...session.state import State
from ..scores import wrapping_row

STUDIES = {"League table": "league", "Error against j": "convergence", "Who wins where": "map"}
_COMPACT = {"size": "small", "margin": (8, 0, 2, 10)}
_ONE_LINE = {"& .MuiToggleButton-root": {"height": "35px", "whiteSpace": "nowrap"}}
_TICK_BOXES = {
    "& .MuiFormControlLabel-label": {"fontSize": "13px"},
    "& .MuiFormControlLabel-root": {"margin": "0 8px 0 0"},
    "& .MuiCheckbox-root": {"padding": "2px"},
    "& .MuiSvgIcon-root": {"fontSize": "18px"},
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


class CompareControls(pn.viewable.Viewer):
    """Shows the widgets that the chosen study uses."""

    def __init__(self, options: CompareOptions) -> None:
        super().__init__()
        self._options = options
        self._study = pmui.RadioButtonGroup.from_param(
            options.param.study,
            label="",
            variant="outlined",
            align="center",
            width=360,
            sx=_ONE_LINE,
            **_COMPACT,
        )
        scored = ("league", "map")
        self._selects = {
            self._select("map_of", "Map of", 136, "The method that wins where it is blue."): (
                "map",
            ),
            self._select("map_against", "Against", 136, "It wins where it is red."): ("map",),
            self._select("repetitions", "Repetitions", 112, "Each has new test points."): scored,
            self._select(
                "test_size", "Test points", 112, "Of a table, at most a fifth is held out."
            ): scored,
            self._select(
                "curve_repetitions", "Repetitions", 112, "Each is one new test location."
            ): ("convergence",),
        }
        self._boxes = {self._tick("rows"): ("league",), self._tick("curves"): ("convergence",)}
        options.param.watch(self._refresh, "study")
        self._refresh()

    def __panel__(self) -> pn.Column:
        choices = wrapping_row(self._study, *self._selects)
        return pn.Column(choices, *self._boxes, sizing_mode="stretch_width", margin=0)

    def _refresh(self, *events: Any) -> None:
        for widget, studies in (self._selects | self._boxes).items():
            widget.visible = self._options.study in studies

    def _select(self, name: str, label: str, width: int, description: str) -> pmui.Select:
        return pmui.Select.from_param(
            self._options.param[name], label=label, width=width, description=description, **_COMPACT
        )

    def _tick(self, name: str) -> pmui.CheckBoxGroup:
        return pmui.CheckBoxGroup.from_param(
            self._options.param[name],
            label="",
            inline=True,
            sx=_TICK_BOXES,
            sizing_mode="stretch_width",
            margin=(4, 10, 0, 8),
        )
