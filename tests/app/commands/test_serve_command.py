"""`lagp serve` up to the point where it listens, and what a first start shows."""

import socket
import subprocess
import sys
import threading

import psutil
from lagp_app.cli import main
from lagp_app.session.state import State
from lagp_app.views.notices import Notices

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


def test_the_page_says_so_for_as_long_as_the_engine_compiles(monkeypatch):
    state, compiled = State({"size": "100"}), threading.Event()
    monkeypatch.setattr(lg, "is_compiled", compiled.is_set, raising=False)
    monkeypatch.setattr(lg, "warm_up", compiled.wait, raising=False)
    form = Notices(state).__panel__()
    state.served = True
    state.adjust(n=10)
    assert "First start: compiling" in form.description
    compiled.set()
    state.building.wait()
    assert ("First start" in form.description, state.settings.n) == (False, 10)
