"""A real `lagp serve`, and a host of plain files, on loopback."""

import re
import socket
import subprocess
import sys
import threading
from contextlib import closing, contextmanager
from functools import partial
from http.client import HTTPConnection
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit
from urllib.request import ProxyHandler, build_opener

SERVE = "import sys; from lagp_app.cli import main; sys.exit(main())"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def started(log, *flags):
    """The address that it prints. It runs in the folder of `log`, which gets its errors."""
    command = [sys.executable, "-c", SERVE, "serve", "--port", "0", *flags]
    with (
        log.open("w") as errors,
        subprocess.Popen(
            command, cwd=log.parent, stdout=subprocess.PIPE, stderr=errors, text=True
        ) as process,
    ):
        try:
            address = re.search(r"http://\S+", process.stdout.readline())
            assert address, log.read_text()
            yield address[0]
        finally:
            process.kill()


@contextmanager
def serving_files(folder):
    """The address of `folder`."""
    handler = partial(SimpleHTTPRequestHandler, directory=folder)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as host:
        threading.Thread(target=host.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{host.server_port}/"
        finally:
            host.shutdown()


def opens_socket(address, origin):
    """Whether the server at `address` would talk to a page that says it is from `origin`."""
    page = build_opener(ProxyHandler({})).open(f"{address}?size=50").read().decode()
    token = re.search(r'"token":"([^"]+)"', page)[1]
    headers = {
        "Origin": origin,
        "Connection": "Upgrade",
        "Upgrade": "websocket",
        "Sec-WebSocket-Version": "13",
        "Sec-WebSocket-Key": "A" * 22 + "==",
        "Sec-WebSocket-Protocol": f"bokeh, {token}",
    }
    url = urlsplit(address)
    with closing(HTTPConnection(url.netloc)) as connection:
        connection.request("GET", f"{url.path}ws", headers=headers)
        return connection.getresponse().status == 101
