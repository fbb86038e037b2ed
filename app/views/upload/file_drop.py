"""A place to drop a file. Panel's own widgets leave the size limit to the browser."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import param

from lagp_engine import InputError

from ...runtime.panel_internals import Component
from ...session.spool import Spool

_STYLE = """
label {
  position: relative; display: flex; align-items: center; justify-content: center;
  box-sizing: border-box; height: 100%; padding: 4px 12px; overflow: hidden;
  border: 1.5px dashed var(--mui-palette-primary-main); border-radius: 6px;
  color: var(--mui-palette-primary-main); font-size: 14px; text-align: center;
  overflow-wrap: anywhere; cursor: pointer;
}
label:hover, label:focus-within, label.over { background: var(--mui-palette-action-hover); }
input { position: absolute; inset: 0; width: 100%; opacity: 0; cursor: pointer; }
"""


class FileDrop(Component):
    label = param.String(doc="For screen readers.")
    prompt = param.String(doc="Shown as plain text.")

    _esm = (Path(__file__).parent / "js" / "file_drop.js").read_text(encoding="utf-8")
    _stylesheets = [_STYLE]  # noqa: RUF012

    def __init__(
        self,
        on_file: Callable[[Spool], None],
        on_refusal: Callable[[str], None],
        on_start: Callable[[], None] = lambda: None,
        **params: Any,
    ) -> None:
        super().__init__(**params)
        self._on_file, self._on_refusal, self._on_start = on_file, on_refusal, on_start
        self._arriving: tuple[int, Spool] | None = None

    def _handle_msg(self, data: Any) -> None:
        ticket = data.get("ticket") if isinstance(data, dict) else None
        if not isinstance(ticket, int):
            return
        try:
            spool = self._receive(ticket, data)
        except (InputError, OSError) as error:
            spool = self._arriving = None
            is_refusal = isinstance(error, InputError)
            self._on_refusal(str(error) if is_refusal else "The server has no room for the file.")
        if spool is None or data.get("last"):
            self._send_msg({"ticket": ticket, "ended": True})
        else:
            self._send_msg({"ticket": ticket, "received": spool.size})
        if spool is not None and data.get("last"):
            self._arriving = None
            self._on_file(spool)

    def _receive(self, ticket: int, message: dict[str, Any]) -> Spool | None:
        match message, self._arriving:
            case {"name": str(name), "size": int(size)}, _:
                self._on_start()
                self._arriving = ticket, Spool(name, size)
                return self._arriving[1]
            case {"chunk": bytes(chunk)}, (current, spool) if current == ticket:
                spool.append(chunk)
                return spool
            case {"unreadable": True}, _:
                raise InputError("The browser could not read that. Choose a file, not a folder.")
        return None
