"""Messages over the tab: what the page is waiting for, and what it has refused."""

from typing import Any

import panel as pn
import panel_material_ui as pmui

import lagp_engine as lg

from ..session.state import State
from .text import PlainText

COMPILING = (
    "First start: compiling the engine for this computer. That takes about half a minute and "
    "happens only once. The page will fill in by itself."
)
FITTING = "Fitting the model…"
# They float, so that the plots do not jump when one comes or goes.
_FLOATING = {"position": "fixed", "z-index": "1250", "max-width": "min(560px, 90vw)"}
_IN_CORNER = {"bottom": "16px", "right": "24px", "translate": "none"}
_ON_EMPTY_PAGE = {"bottom": "55%", "right": "50%", "translate": "50%"}


def _card(colour: str) -> dict[str, str]:
    return {
        "background": "var(--mui-palette-background-paper)",
        "border": f"1px solid var(--mui-palette-{colour}-main)",
        "border-left-width": "5px",
        "border-radius": "4px",
        "box-shadow": "0 2px 8px #0005",
        "font-size": "14px",
        "padding": "10px 12px",
    }


class Notices(pn.viewable.Viewer):
    def __init__(self, state: State, floating: bool = True) -> None:
        super().__init__()
        self._state = state
        fitted: dict[str, Any] = {"sizing_mode": None, "margin": 0}
        self._waiting = PlainText(css_classes=["waiting"], styles=_card("primary"), **fitted)
        self._messages = PlainText(css_classes=["notices"], styles={"flex": "1"}, **fitted)
        dismiss = pmui.Button(
            label="OK",
            variant="text",
            size="small",
            margin=0,
            align="center",
            on_click=lambda event: setattr(state, "notices", []),
        )
        self._refusals = pn.Row(self._messages, dismiss, styles=_card("warning"), margin=(6, 0))
        self._floating = floating
        self._layout = pn.Column(self._waiting, self._refusals, margin=0)
        state.param.watch(self._show, ["notices", "data"])
        state.building.param.watch(self._show, "status")
        self._show()

    def __panel__(self) -> pn.Column:
        return self._layout

    def _show(self, *events: Any) -> None:
        state = self._state
        building = state.building.status == "running"
        self._waiting.text = (FITTING if lg.is_compiled() else COMPILING) if building else ""
        if self._floating:
            self._layout.styles = _FLOATING | (_ON_EMPTY_PAGE if state.data is None else _IN_CORNER)
        self._messages.set_lines(state.notices)
        self._refusals.visible = bool(state.notices)
