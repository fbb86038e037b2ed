"""The dashboard's views on the caller's own arrays, as one cell of a notebook."""

from collections.abc import Callable

import numpy as np
import panel as pn
import panel_material_ui as pmui
from numpy.typing import ArrayLike

import lagp_engine as lg
from lagp_engine.frames import Declared

from .session.dataset import Dataset
from .session.state import State
from .views.controls import Form, heading
from .views.notices import Notices
from .views.sidebar.location import LocationPanel
from .views.sidebar.model import ModelPanel
from .views.tabs import Tabs
from .views.theme import THEME

# Jupyter squeezes a much taller output into a low box.
_SCROLLING = {"max-height": "760px", "overflow": "hidden auto"}


class Explorer(pn.viewable.Viewer):
    """The tabs beside their controls."""

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        tabs = Tabs(state)
        controls = Form(
            heading("Location x"),
            LocationPanel(state),
            heading("Model"),
            ModelPanel(state),
            width=270,
            sizing_mode=None,
            styles=_SCROLLING,
        )
        views = pn.Column(
            tabs.menu,
            Notices(state, floating=False),
            tabs,
            sizing_mode="stretch_width",
            styles=_SCROLLING,
        )
        self._layout = pmui.Paper(
            pn.Row(controls, views, sizing_mode="stretch_width"),
            elevation=0,
            theme_config=THEME,
            sizing_mode="stretch_width",
        )

    @property
    def emulator(self) -> lg.Emulator:
        """The model as the controls have it now."""
        return self._state.emulator

    def __panel__(self) -> pmui.Paper:
        return self._layout


def explore(
    X: ArrayLike,
    y: ArrayLike,
    settings: lg.Settings | None = None,
    *,
    truth: Callable[[np.ndarray], ArrayLike] | None = None,
    errors: ArrayLike | None = None,
    categories: Declared = None,
) -> Explorer:
    """The views of the runs (X, y). End a cell with this, or call `.show()` on it in a script.

    The arguments are those of `lagp_engine.Emulator`. pandas objects lend the plots their names.
    `truth` gives the noise-free response at an array of points (m, d), and with it the errors;
    a category comes to it as the position of its label.
    """
    data = Dataset.from_arrays(X, y, errors, categories)
    state = State(data=data if truth is None else data.with_truth(truth), settings=settings)
    # Not inline: each widget would then carry a megabyte, and Jupyter would drop the connection.
    pn.extension()
    return Explorer(state)
