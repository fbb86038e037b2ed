"""A place for each tab, and the menu that switches between them."""

from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any

import panel as pn
import panel_material_ui as pmui

from ..runtime.panel_internals import undelayed
from ..session.state import TABS, State
from .needs_response import needs_response

# Each is imported, and built from the state, when its tab is first opened.
VIEWS = {
    "design": "design:DesignView",
    "surfaces": "surfaces.view:SurfacesView",
    "diagnostics": "diagnostics.view:DiagnosticsView",
    "compare": "compare.view:CompareView",
    "explore": "explore.view:ExploreView",
}


def view_of(tab: str) -> Callable[[State], Any]:
    return resolve_name(f"{__package__}.{VIEWS[tab]}")


class Tabs(pn.viewable.Viewer):
    """Shows the state's tab. The caller places `menu`."""

    def __init__(self, state: State, **menu_look: Any) -> None:
        super().__init__()
        self._state = state
        self._slots: dict[str, pn.Column] = {}  # made as they are needed: each slows every page
        self._layout = pn.Column(sizing_mode="stretch_width", margin=0)
        self.menu = undelayed(pmui.TabMenu(items=list(TABS.values()), **menu_look))
        self._show()
        self.menu.param.watch(lambda event: setattr(state, "tab", list(TABS)[event.new]), "active")
        state.param.watch(self._show, ["tab", "data"], precedence=1)

    def __panel__(self) -> pn.Column:
        return self._layout

    def _show(self, *events: Any) -> None:
        state = self._state
        self.menu.active = list(TABS).index(state.tab)
        if state.data is None:
            return
        tab = state.tab
        if state.shows(tab) and tab not in self._slots:
            self._slots[tab] = pn.Column(
                view_of(tab)(state),
                sizing_mode="stretch_width",
                margin=0,
                css_classes=[f"tab-{tab}"],
            )
        for name, slot in self._slots.items():
            slot.visible = state.shows(name)
        in_its_place = [] if state.shows(tab) else [needs_response(state)]
        if (objects := [*self._slots.values(), *in_its_place]) != self._layout.objects:
            self._layout.objects = objects
