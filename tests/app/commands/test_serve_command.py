"""`lagp serve` up to the point where it listens, and what a first start shows."""

import socket
import subprocess
import sys
import threading
from urllib.request import ProxyHandler, build_opener

import psutil
import pytest
from lagp_app.cli import main
from lagp_app.runtime.origins import parse_origin
from lagp_app.session.state import State
from lagp_app.views.notices import Notices
from servers import opens_socket, started

import lagp_engine as lg

SERVE = [
    sys.executable,
    "-c",
    "import sys; from lagp_app.cli import main; sys.exit(main())",
    "serve",
]


def test_it_listens_on_this_computer_only(tmp_path):
    with subprocess.Popen([*SERVE, "--port", "0"], cwd=tmp_path, stdout=subprocess.PIPE) as server:
        try:
            announced = server.stdout.readline().decode()
            sockets = psutil.Process(server.pid).net_connections()
        finally:
            server.kill()
    [(host, port)] = [found.laddr for found in sockets if found.status == psutil.CONN_LISTEN]
    assert host == "127.0.0.1"
    assert f"http://127.0.0.1:{port}/" in announced


def test_a_port_in_use_gets_one_line():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        ended = subprocess.run([*SERVE, "--port", str(port)], capture_output=True, text=True)
    assert ended.returncode == 2
    assert ended.stderr == f"lagp serve: Port {port} is in use. Choose another with --port.\n"


def test_an_impossible_port_is_refused(capsys):
    assert main(["serve", "--port", "70000"]) == 2
    assert "Choose one from 1 to 65535" in capsys.readouterr().err


@pytest.mark.parametrize(
    "flag",
    [
        "--prefix=https://gp.example.edu/gp",
        "--prefix=/a b",
        "--prefix=/a/../b",
        "--prefix=/c++",
        "--allow-origin=",
        "--allow-origin=gp.example.edu/class",
        "--allow-origin=localhost:70000",
        "--allow-origin=::1",
    ],
)
def test_a_bad_prefix_or_origin_gets_an_example(flag, capsys):
    assert main(["serve", flag]) == 2
    assert f"{flag.partition('=')[0]} takes " in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "origin"),
    [
        ("GP.example.edu", "gp.example.edu"),
        ("https://gp.example.edu/", "gp.example.edu"),
        ("http://localhost:8080", "localhost:8080"),
        ("[::1]:8080", "[::1]:8080"),
        ("*.example.edu", "*.example.edu"),
    ],
)
def test_an_origin_may_be_copied_from_the_address_bar(text, origin):
    assert parse_origin(text) == origin


def test_the_address_that_it_prints_for_ipv6_serves_the_page(tmp_path):
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        pytest.skip("This computer has no IPv6.")
    with started(tmp_path / "log", "--host", "::1") as address:
        assert address.startswith("http://[::1]:")
        page = build_opener(ProxyHandler({})).open(address).read().decode()
        assert "<title>laGP Explorer</title>" in page
        assert opens_socket(address, origin=address.rstrip("/"))
        assert not opens_socket(address, origin="http://[::1]:1")


def test_the_page_says_so_for_as_long_as_the_engine_compiles(monkeypatch):
    state, compiled = State({"size": "100"}), threading.Event()
    monkeypatch.setattr(lg, "is_compiled", lambda settings=None: compiled.is_set())
    monkeypatch.setattr(lg, "warm_up", lambda settings: compiled.wait())
    form = Notices(state).__panel__()
    state.served = True
    state.adjust(n=10)
    assert "First start: compiling" in form.description
    compiled.set()
    state.building.wait()
    assert ("First start" in form.description, state.settings.n) == (False, 10)
