"""`lagp serve` behind nginx, set up as docs/serving.md says, all on loopback."""

import os
import re
import shutil
import socket
import subprocess
import time
from pathlib import Path
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect
from servers import free_port, opens_socket, started

MANUAL = (Path(__file__).parents[2] / "docs" / "serving.md").read_text(encoding="utf-8")
LOCATION = re.search(r"```nginx\n(.*?)```", MANUAL, re.S)[1]
CONFIGURATION = """
daemon off; master_process off; pid nginx.pid; error_log stderr;
events {{}}
http {{
    access_log off;
    client_body_temp_path .; proxy_temp_path .; fastcgi_temp_path .;
    uwsgi_temp_path .; scgi_temp_path .;
    server {{ listen 127.0.0.1:{port}; {locations} }}
}}
"""


@pytest.fixture(scope="module")
def proxy(browser, tmp_path_factory):
    """The `address` of nginx, and the `log` of the server behind it."""
    nginx = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
    if nginx is None and not os.environ.get("CI"):
        pytest.skip("No nginx found. Debian's package is nginx-light.")
    folder, port = tmp_path_factory.mktemp("proxy"), free_port()
    log = folder / "stderr.txt"
    flags = ["--prefix", "class/gp/", "--allow-origin", f"127.0.0.1:{port}"]
    with started(log, *flags, "--allow-origin", "gp.example.edu") as address:
        assert address.endswith("/class/gp/")
        passing = LOCATION.replace("http://127.0.0.1:5006", address.removesuffix("/class/gp/"))
        # As JupyterHub's proxy does: the browser's path is not the server's.
        renaming = LOCATION.replace("/class/gp/", "/user/ada/proxy/1/")
        locations = passing + renaming.replace("http://127.0.0.1:5006", address)
        (folder / "nginx.conf").write_text(CONFIGURATION.format(locations=locations, port=port))
        with subprocess.Popen([nginx, "-p", folder, "-c", folder / "nginx.conf"]) as process:
            try:
                while not _listens(port):
                    assert process.poll() is None
                    time.sleep(0.05)
                yield SimpleNamespace(address=f"http://127.0.0.1:{port}", log=log)
            finally:
                process.kill()
    assert "Traceback" not in log.read_text()


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def test_an_upload_larger_than_nginx_takes_in_one_request_arrives(proxy, new_page):
    page = new_page()
    page.goto(f"{proxy.address}/class/gp?size=100")
    page.get_by_role("button", name="Upload a table").click(timeout=240_000)
    rows = [f"{i},{i * 7 % 11},{i % 5 + i / 9:.3f},{'a long remark ' * 5000}" for i in range(40)]
    content = "\n".join(["a,b,y,remark", *rows]).encode()
    assert len(content) > 2**21  # two chunks
    file = {"name": "runs.csv", "mimeType": "text/csv", "buffer": content}
    page.get_by_label("Table of runs").set_input_files(file)
    page.get_by_role("button", name="Use this table").click()
    expect(page.locator(".data-summary")).to_contain_text("runs.csv: 40 runs of y")
    page.wait_for_url(f"{proxy.address}/class/gp/")
    home = page.get_by_role("link", name="laGP Explorer").evaluate("(link) => link.href")
    assert home == f"{proxy.address}/class/gp/"


def test_a_proxy_may_also_rename_the_path(proxy, new_page):
    page = new_page()
    page.goto(f"{proxy.address}/user/ada/proxy/1/?size=100")
    expect(page.locator(".data-summary")).to_contain_text("N = 100.")


def test_the_operator_is_told_once_which_flag_a_refused_origin_needs(proxy):
    address = f"{proxy.address}/class/gp/"
    assert opens_socket(address, "https://gp.example.edu")
    for origin in ["http://localhost:8080", "http://localhost:8080", "https://gp.example.edu.test"]:
        assert not opens_socket(address, origin)
    lines = [line for line in proxy.log.read_text().splitlines() if "--allow" in line]
    advice = [line.partition("start again with ")[2] for line in lines]
    assert advice == ["--allow-origin localhost:8080", "--allow-origin gp.example.edu.test"]
