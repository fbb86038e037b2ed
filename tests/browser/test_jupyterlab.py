"""`explore` and the public plots in a real JupyterLab. The installed packages stand in for CDNs."""

import importlib.metadata
import json
import os
import re
import secrets
import subprocess
import sys
import threading
from importlib.resources import files
from urllib.parse import unquote

import numpy as np
import pytest
from figures import Figures
from playwright.sync_api import expect

pytest.importorskip("jupyterlab")

MODEL = """
import numpy as np, lagp_engine as lg
X = np.random.default_rng(0).random((120, 2))
y = np.sin(5 * X[:, 0]) + X[:, 1]
settings = lg.Settings.paper(n=12)
emulator = lg.Emulator(X, y, settings)
"""
CELLS = [
    MODEL + "from lagp_app import explore, plots",
    "plots.design(emulator, [0.4, 0.5]) + plots.conditioning(emulator, [0.4, 0.5])",
    "plots.surfaces(emulator, cells=8)[0] + plots.diagnostics(emulator)[0]",
    "explore(X, y, settings)",
]
CDNS = {
    r"cdn\.bokeh\.org/bokeh/release/([a-z-]+)-[\d.]+(\.min\.js)": "bokeh/server/static/js",
    r"cdn\.holoviz\.org/panel/[^/]+/dist/([^?]+)": "panel/dist",
    r"cdn\.holoviz\.org/panel-material-ui/[^/]+/([^?]+)": "panel_material_ui/dist",
}
TITLES = """() => Bokeh.index.query((view) => view.model.title?.text && view.has_finished())
    .map((view) => view.model.title.text).toArray()"""


@pytest.fixture
def notebook(tmp_path):
    """The address of a JupyterLab that opens on the CELLS, and reads no settings of the user's."""
    empty = {"cell_type": "code", "metadata": {}, "outputs": [], "execution_count": None}
    book = {"nbformat": 4, "nbformat_minor": 4, "cells": [empty | {"source": c} for c in CELLS]}
    book["metadata"] = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    (tmp_path / "book.ipynb").write_text(json.dumps(book))
    installed = importlib.metadata.files("jupyterlab")
    lab = next(f for f in installed if f.match("share/jupyter/lab/static/index.html")).locate()
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    environment = os.environ | {name: str(tmp_path / name) for name in folders}
    environment |= {"JUPYTERLAB_DIR": str(lab.parents[1]), "JUPYTER_PATH": str(lab.parents[2])}
    environment["JUPYTER_TOKEN"] = token = secrets.token_hex()
    flags = [
        *("--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", "--expose-app-in-browser"),
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]
    command = [sys.executable, "-m", "jupyterlab", *flags]
    with subprocess.Popen(
        command, cwd=tmp_path, env=environment, stderr=subprocess.PIPE, text=True
    ) as process:
        try:
            found = (re.search(r"http://127\.0\.0\.1:[1-9]\d+", line) for line in process.stderr)
            address = next(filter(None, found))[0]
            threading.Thread(target=process.stderr.read, daemon=True).start()  # or the pipe fills
            yield f"{address}/lab/tree/book.ipynb?token={token}"
        finally:
            process.terminate()  # which also ends its kernel


def test_the_plots_and_explore_work_in_jupyterlab(browser, notebook):
    faults = []

    def answer(route):
        for pattern, folder in CDNS.items():
            if found := re.search(pattern, unquote(route.request.url)):
                package, _, inside = folder.partition("/")
                path = files(package) / inside / "".join(found.groups())
                if path.is_file():
                    return route.fulfill(path=path, headers={"Access-Control-Allow-Origin": "*"})
        faults.append(f"no file for {route.request.url}")
        return route.abort()

    with browser.new_context(viewport={"width": 1600, "height": 2200}) as context:
        context.set_default_timeout(90_000)
        context.route(re.compile(r"^https?://(?!127\.0\.0\.1[:/])"), answer)
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error.stack or str(error)))
        page.goto(notebook)
        page.get_by_text("| Idle").wait_for()
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        page.locator(".lagp-stepper").wait_for()
        expect(page.locator('[data-mime-type="application/vnd.jupyter.stderr"]')).to_have_count(0)
        assert set(page.evaluate(TITLES)) >= {
            "Local designs, in the order chosen",
            "Condition number of K + ηI",
            "Mean of y",
            "Validation: predicted against actual",
        }

        page.get_by_role("tab", name="Diagnostics").click()
        exec(MODEL, model := {})
        shown, residuals = Figures(page), model["y"] - model["emulator"].leave_one_out().mean
        rows = shown.finished().column("standardised", "row").astype(int)
        np.testing.assert_allclose(shown.column("standardised", "residual"), residuals[rows])

        page.get_by_role("tab", name="Surfaces").click()
        page.locator("[data-figure=map-mean]").wait_for()
        shown.until("map-mean", "title.text", "Mean of y")
        assert len(shown.finished().column("map-sd", "image")) == 99**2
        page.mouse.click(*shown.pixel("map-sd", 0.25, 0.75))
        expect(page.get_by_role("textbox", name="x1")).to_have_value(re.compile(r"^0\.2[45]"))
    assert not faults
