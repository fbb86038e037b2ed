"""Which sites' pages may connect to the server, and what the operator hears of the others."""

import logging
import re
import sys

from lagp_engine.errors import InputError

_ORIGIN = re.compile(
    r"(?:https?://)?(?P<host>[\w*-]+(?:\.[\w*-]+)*|\[[0-9a-f:.]+\])(?::(?P<port>\d{1,5}))?/?",
    flags=re.ASCII,
)
MOST_REFUSALS = 100  # different ones that are reported


def parse_origin(text: str) -> str:
    """HOST or HOST:PORT, also if it was copied from an address bar. No port means any port."""
    found = _ORIGIN.fullmatch(text.lower())
    if not found or not 0 < int(found["port"] or 80) <= 65535:
        raise InputError(
            f"--allow-origin takes HOST or HOST:PORT, such as gp.example.edu or localhost:8080, "
            f"not {text!r}. A path goes in --prefix, and an IPv6 address in brackets."
        )
    host, port = found["host"], found["port"]
    return host if port is None else f"{host}:{int(port)}"


def allow_origins(origins: list[str], otherwise: str = "") -> None:
    """Let in these and those in BOKEH_ALLOW_WS_ORIGIN; if there are none, `otherwise`."""
    from bokeh.settings import settings  # only now, so that a bad flag is refused at once

    # A browser leaves out port 443, and Bokeh reads a missing port as 80.
    secure = [origin.removesuffix("443") + "80" for origin in origins if origin.endswith(":443")]
    settings.allowed_ws_origin = [*settings.allowed_ws_origin(), *origins, *secure] or [otherwise]
    logging.getLogger("bokeh.server.views.ws").addFilter(_Refusals())


class _Refusals(logging.Filter):
    """Replaces Bokeh's advice, which names a flag that `lagp serve` does not have."""

    def __init__(self) -> None:
        super().__init__()
        self._reported: set[str] = set()

    def filter(self, record: logging.LogRecord) -> bool:
        if not (isinstance(record.args, tuple) and "Refusing websocket" in str(record.msg)):
            return True
        origin = str(record.args[0])[:300]
        if origin not in self._reported and len(self._reported) < MOST_REFUSALS:
            self._reported.add(origin)
            print(f"lagp serve: {_advice(origin)}", file=sys.stderr, flush=True)
        return False


def _advice(origin: str) -> str:
    try:
        name = parse_origin(origin)
    except InputError:
        return f"refused a page from {origin!a}."
    return (
        f"refused a page from {origin}. If that is your tunnel or proxy, "
        f"start again with --allow-origin {name}"
    )
