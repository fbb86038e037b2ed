"""`lagp serve`: the dashboard, on this computer, on a network or behind a proxy."""

import argparse
import errno
import gc
import ipaddress
import re
import socket
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any

import lagp_engine as lg

from ..runtime.origins import allow_origins, parse_origin
from .courses import add_course_arguments, describe, open_course

if TYPE_CHECKING:
    from ..session.course import Course

DEFAULT_PORT = 5006
EVERYWHERE = ("0.0.0.0", "::", "")
_PATH_PART = re.compile(r"(?!\.+$)[\w.~@%:=,-]+", flags=re.ASCII)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port",
        type=int,
        default=DEFAULT_PORT,
        help=f"the port to listen on; 0 takes any free one (default: {DEFAULT_PORT})",
    )
    parser.add_argument(
        "--host",
        default="127.0.0.1",
        help="the address to listen on; 0.0.0.0 lets in everyone on your network "
        "(default: 127.0.0.1, this computer only)",
    )
    parser.add_argument(
        "--prefix",
        default="",
        metavar="PATH",
        help="serve under this path, such as /class/gp, for a proxy that passes it on",
    )
    parser.add_argument(
        "--allow-origin",
        action="append",
        default=[],
        metavar="HOST[:PORT]",
        help="a name in the visitors' address bar, if they come through a tunnel or a proxy; "
        "may be repeated",
    )
    add_course_arguments(parser)


def run(args: argparse.Namespace) -> int:
    if not 0 <= args.port <= 65535:
        raise lg.InputError(f"There is no port {args.port}. Choose one from 1 to 65535.")
    host, prefix = args.host.strip("[]"), _parse_prefix(args.prefix)
    origins = [parse_origin(text) for text in args.allow_origin]
    _import_the_page()
    course = open_course(args)
    server = _listen(course, host, args.port, prefix)
    shown = "localhost" if host in EVERYWHERE else f"[{host}]" if ":" in host else host
    names = [shown, "localhost", "127.0.0.1", "[::1]"]
    lines = [f"laGP Explorer is at http://{shown}:{server.port}{prefix}/  (Ctrl-C stops it)"]
    if host in EVERYWHERE:
        names.append(socket.gethostname())
        lines.append(f"Others on your network: http://{names[-1]}:{server.port}{prefix}/")
    if origins or _is_loopback(host):
        allow_origins([*origins, *(f"{name.lower()}:{server.port}" for name in names)])
    else:
        allow_origins([], otherwise="*")  # a class comes by names and addresses that we cannot know
    print(*lines, *describe(course), sep="\n", flush=True)
    server.start()
    server.io_loop.start()
    return 0


def _parse_prefix(text: str) -> str:
    parts = [part for part in text.split("/") if part]
    if "://" in text or not all(map(_PATH_PART.fullmatch, parts)):
        raise lg.InputError(
            f"--prefix takes a path such as /class/gp, not {text!r}. "
            "Use letters, digits and - _ . ~ @ % : = , between its slashes."
        )
    return "".join(f"/{part}" for part in parts)


def _import_the_page() -> None:
    gc.disable()  # importing makes millions of objects and no garbage
    try:
        import_module("..views.page", __package__)
    finally:
        gc.freeze()
        gc.enable()


def _listen(course: "Course", host: str, port: int, prefix: str) -> Any:
    from ..runtime.hosting import make_server
    from ..views.page import open_page, prepare_page
    from ..views.preparation import prepare_the_rest

    page, prepare = partial(open_page, course=course), partial(prepare_page, course=course)
    try:
        return make_server(page, prepare_the_rest, prepare, address=host, port=port, prefix=prefix)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise lg.InputError(f"Port {port} is in use. Choose another with --port.") from None
        raise lg.InputError(
            f"Cannot listen on {host}, port {port}: {error.strerror}. Check --host and --port."
        ) from None


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
