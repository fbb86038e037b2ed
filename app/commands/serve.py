"""`lagp serve`: the dashboard, at the root of a web server."""

import argparse
import errno
import ipaddress
import socket
import threading
from typing import Any

import lagp_engine as lg

DEFAULT_PORT = 5006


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


def run(args: argparse.Namespace) -> int:
    if not 0 <= args.port <= 65535:
        raise lg.InputError(f"There is no port {args.port}. Choose one from 1 to 65535.")
    # The engine loads, or compiles, while the web libraries are imported.
    threading.Thread(target=lg.warm_up, name="lagp-warm-up", daemon=True).start()
    server = _listen(args.host, args.port or _free_port())
    everywhere = args.host in ("0.0.0.0", "::", "")
    host = "localhost" if everywhere else f"[{args.host}]" if ":" in args.host else args.host
    print(f"laGP Explorer is at http://{host}:{server.port}/  (Ctrl-C stops it)", flush=True)
    if everywhere:
        print(f"Others on your network: http://{socket.gethostname()}:{server.port}/", flush=True)
    server.start()
    server.io_loop.start()
    return 0


def _listen(host: str, port: int) -> Any:
    from panel.io.server import get_server

    from ..plots.blueprint import made_once
    from ..plots.surface_maps import SurfaceMaps
    from ..runtime import hosting
    from ..views.page import TITLE, open_page

    hosting.prepare(lambda: made_once(SurfaceMaps))
    options: dict[str, Any] = hosting.SESSION_OPTIONS
    # A class reaches the server by names and addresses that it cannot know.
    own_names = [f"{name}:{port}" for name in ("localhost", "127.0.0.1", host) if ":" not in name]
    try:
        return get_server(
            {"/": open_page},
            address=host,
            port=port,
            title=TITLE,
            websocket_origin=own_names if _is_loopback(host) else ["*"],
            compress_response=True,
            **options,
        )
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise lg.InputError(f"Port {port} is in use. Choose another with --port.") from None
        raise lg.InputError(
            f"Cannot listen on {host}, port {port}: {error.strerror}. Check --host and --port."
        ) from None


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
