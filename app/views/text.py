"""Panes for text that may hold a file's or a column's name, which must never run as markup."""

from collections.abc import Iterable
from html import escape
from typing import Any

import panel as pn
import param

_KINDS = {
    "body": {},
    "muted": {"color": "var(--mui-palette-text-secondary)", "font-size": "12px"},
    "heading": {"font-weight": "600", "font-size": "14px"},
    "error": {"color": "var(--mui-palette-error-main)"},
}


def inert(text: str) -> str:
    """`text` as HTML. The zero-width space keeps TeX delimiters from being typeset."""
    return escape(text).replace("$", "$\u200b").replace("\\", "\\\u200b")


def show_html(pane: pn.pane.HTML, html: str) -> None:
    """An empty pane takes no room. Not by `visible`, which breaks one that is yet to be drawn."""
    pane.param.update(object=html, styles=pane.styles | {"display": "block" if html else "none"})


class PlainText(pn.viewable.Viewer):
    """Shows `text` letter for letter, and takes no room while it is empty."""

    text = param.String(allow_refs=True)

    def __init__(self, text: Any = "", kind: str = "body", **layout: Any) -> None:
        styles = {"white-space": "pre-line", "overflow-wrap": "anywhere", **_KINDS[kind]}
        layout.setdefault("margin", (2, 10))
        if "width" not in layout:
            layout.setdefault("sizing_mode", "stretch_width")
        self._pane = pn.pane.HTML(styles=styles | layout.pop("styles", {}), **layout)
        super().__init__(text=text)

    def set_lines(self, lines: Iterable[str]) -> None:
        self.text = "\n".join(lines)

    @param.depends("text", watch=True, on_init=True)
    def _render(self) -> None:
        show_html(self._pane, inert(self.text))

    def __panel__(self) -> pn.pane.HTML:
        return self._pane
