"""The frame of the dashboard: header, sidebar, notices and tabs."""

from contextlib import suppress
from importlib.resources import files
from pathlib import Path
from typing import Any

import panel as pn
import panel_material_ui as pmui
from bokeh.document import Document

from lagp_engine.errors import InputError

from ..runtime.faults import show_faults
from ..runtime.jobs import Job
from ..runtime.panel_internals import ignore_busy_flag, send_updates_while_loading
from ..session.building import Builder
from ..session.course import Course
from ..session.dataset import Recipe
from ..session.history import fields_in
from ..session.link_reading import LinkReader
from ..session.state import State
from .browser import Browser
from .controls import Form, Group, heading
from .embedded import Embedded
from .notices import Notices
from .preparation import prepare_the_rest
from .sidebar.data import DataPanel
from .sidebar.lessons import LessonView
from .sidebar.location import LocationPanel, MapSlot
from .sidebar.model import ModelPanel
from .tabs import Tabs
from .theme import THEME

TITLE = "laGP Explorer"
LOGO = Path(str(files("lagp_app.assets") / "logo.svg"))
# A low header leaves a projector's 720 lines to the plots.
_FRAME = {
    "& .MuiToolbar-root": {"minHeight": "48px"},
    "& .header": {"background": "#22344a", "color": "#fff", "boxShadow": "none"},
    "& .title": {"fontSize": "18px", "fontWeight": 500, "whiteSpace": "nowrap"},
    "& .header > .MuiLinearProgress-root": {"visibility": "hidden"},  # it is never busy
    "& .logo": {"height": "34px !important"},
    "@media (max-width: 1100px)": {"& .title": {"display": "none"}},
    "@media (max-width: 960px)": {
        "& .logo": {"display": "none !important"},
        "& .MuiToolbar-root": {"overflowX": "auto", "px": 1.5, "& > button": {"mr": 0}},
    },
}
_MENU = {
    "& .MuiTab-root": {"color": "#c3cedb", "fontSize": "15px", "minHeight": "48px", "px": 1.5},
    "@media (max-width: 960px)": {
        "& .MuiTab-root": {"fontSize": "13px", "px": 0.75, "minWidth": 0}
    },
    "& .MuiTab-root.Mui-selected": {"color": "#fff !important"},
    "& .MuiTabs-indicator": {"backgroundColor": "#7cc0f4", "height": "3px"},
}
_DIALOG = {
    "& .MuiDialog-container": {"alignItems": "flex-start"},  # so that it grows downwards
    "& .MuiDialog-paper": {"my": 1, "maxHeight": "calc(100% - 16px)"},
    "& .MuiDialogContent-root": {"pb": 0},  # its foot sticks there
    "& .MuiIconButton-root": {"color": "text.secondary"},
}


class Dashboard(pn.viewable.Viewer):
    """One visitor's page."""

    def __init__(self, state: State) -> None:
        super().__init__()
        self.state = state
        self._sidebar, self._map = Group(), MapSlot(state)
        self._dialogs = pn.Column(margin=0)
        self._upload: pmui.Dialog | None = None
        self._preparing = Job()
        lessons = LessonView(state)
        tabs = Tabs(state, margin=(0, 0, 0, 16), sx=_MENU)
        self._fill_sidebar()
        browser = Browser(state)
        notices = Notices(state, also=self._preparing)
        self._page = pmui.Page(
            title=TITLE,
            site_url="./",  # the title's link, which must stay under a prefix
            logo=LOGO,
            favicon=LOGO,
            theme_config=THEME,
            sx=_FRAME,
            busy_indicator=None,
            header=[tabs.menu, *lessons.menus],
            sidebar=[lessons.card, Form(self._sidebar, margin=(0, 4, 8, 4))],
            sidebar_width=296,
            sidebar_resizable=False,  # its handle is of no use to a keyboard or a screen reader
            main=[lessons.strip, notices, tabs, self._dialogs, browser],
        )
        ignore_busy_flag(self._page)
        self._page.param.watch(lambda event: setattr(state, "dark", event.new), "dark_theme")
        for follower in (lessons, self._map):
            self._page.link(follower, sidebar_open="sidebar_open")
        browser.param.watch(lambda _: setattr(self._page, "sidebar_open", False), "narrow")
        state.param.watch(self._fill_sidebar, "data", precedence=1)

    def __panel__(self) -> pmui.Page:
        return self._page

    def _fill_sidebar(self, *events: Any) -> None:
        state = self.state
        if state.data is not None and not self._sidebar.objects:
            self._sidebar.objects = [
                heading("Data"),
                DataPanel(state, self._open_upload),
                heading("Location x"),
                self._map,
                LocationPanel(state),
                heading("Model"),
                ModelPanel(state),
            ]

    def _open_upload(self) -> None:
        if self._upload is None:
            self._preparing.start(
                lambda run: prepare_the_rest(), self._build_upload, label="Loading", urgent=True
            )
        else:
            self._upload.open = True

    def _build_upload(self, _: None) -> None:
        from .upload.dialog import UploadView  # with it come the table reader and pandas

        self._upload = dialog = pmui.Dialog(
            open=True,
            title="Your own data",
            title_variant="h6",
            width_option="md",
            close_on_click=True,
            show_close_button=True,
            sx=_DIALOG,
        )
        view = UploadView(self.state)
        view.upload.param.watch(lambda event: setattr(dialog, "open", False), "used")
        dialog.link(view.upload, open="is_in_sight")
        dialog.objects = [view]
        self._dialogs.objects = [dialog]


def prepare_page(arguments: dict[str, list[bytes]], course: Course) -> None:
    """Put the URL's model in the shared cache, if the page would otherwise wait to build it."""
    source, settings, _ = LinkReader(fields_in(_decoded(arguments), course.tours)).destination(
        course
    )
    if isinstance(source, Recipe) and (builder := Builder()).is_quick(source, settings):
        with suppress(InputError):  # the page will say why
            builder.build(source, settings)


def _decoded(arguments: dict[str, list[bytes]]) -> dict[str, str]:
    return {key: values[-1].decode(errors="replace") for key, values in arguments.items()}


def open_page(document: Document, course: Course) -> None:
    """The page for the visitor who has just arrived, in the state that their URL names."""
    fields = _decoded(pn.state.session_args or {})
    send_updates_while_loading(document)
    embed, dark = fields.get("embed") in ("1", "yes"), pn.config.theme == "dark"
    state = State(fields_in(fields, course.tours), course=course, embed=embed, dark=dark)
    show_faults(document, state.notify)
    page = (Embedded if embed else Dashboard)(state).__panel__()
    page.server_doc(document, TITLE, location=False)  # Panel's Location fails on an IPv6 address
