"""A short run in a second browser: the dashboard, a saved page and a published site."""

import os
import shutil

import pytest
from lagp_app.cli import main
from servers import serving_files

import lagp_engine as lg
from lagp_engine.data import get_function

if not os.environ.get("CI"):
    pytest.importorskip("marionette_driver", reason="pip install marionette-driver")

from firefox import running
from marionette_driver import Wait
from marionette_driver.keys import Keys

SIZE, N = 400, 12
FIELDS = f"size={SIZE}&n={N}"
STEPPER = "find('.lagp-stepper')?.stepper"
FIGURES = "find('.blueprint[aria-busy=false] .tile')"
ROWS = """panels.flatMap(({shown, scene}) =>
  shown?.map((sites) => [...sites].map((i) => scene.pool.row[i])))"""
HAS_INK = """({canvas}) => new Set(new Uint32Array(
  canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data.buffer)).size > 20"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("firefox")


@pytest.fixture(scope="module")
def firefox(folder):
    program = shutil.which("firefox-esr") or shutil.which("firefox")
    if program is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("No Firefox found.")
    with running(program, folder) as browser:
        yield browser


@pytest.fixture(scope="module")
def designs():
    function = get_function("gramacy-lee")
    runs = function.design(size=SIZE)
    emulators = [
        lg.Emulator(*runs, lg.Settings.paper(n=N, method=method))
        for method in ("nn", "alc", "mspe")
    ]
    return [emulator.trace(function.location).sites.tolist() for emulator in emulators]


def expect_designs(firefox, designs, size):
    rows = [sites[:size] for sites in designs]
    firefox.until(f"String({STEPPER}?.{ROWS}) === String(arguments[0])", rows)
    firefox.until(f"{STEPPER}.details.isPainted && {STEPPER}.panels.every({HAS_INK})")
    assert firefox.errors == []


def test_the_dashboard_steps_goes_back_and_saves_a_page(firefox, server, designs, folder):
    firefox.driver.navigate(f"{server}?{FIELDS}")
    expect_designs(firefox, designs, N)
    firefox.until("!find('#loader')")
    firefox.click("button.back")  # from the fit to the last pick
    firefox.press(Keys.ARROW_LEFT)
    expect_designs(firefox, designs, N - 1)

    firefox.click("[role=tab]", "Diagnostics")
    firefox.until(f"location.search.includes('tab=diagnostics') && {FIGURES}")
    firefox.driver.go_back()
    expect_designs(firefox, designs, N - 1)

    firefox.click("button.reveal")
    firefox.click("button", "Save as page")
    saved = folder / "lagp-designs.html"
    Wait(firefox.driver, 60).until(lambda _: saved.exists() and saved.stat().st_size)
    firefox.driver.navigate(saved.as_uri())
    expect_designs(firefox, designs, N - 1)
    firefox.press(Keys.ARROW_LEFT)
    expect_designs(firefox, designs, N - 2)


def test_a_published_site_steps_and_goes_back(firefox, designs, tmp_path):
    site = tmp_path / "course" / "site"
    site.parent.mkdir()
    smallest = ["gramacy-lee", "--lattice=2", f"--set={FIELDS}&cells=5"]
    assert main(["publish", str(site), *smallest]) == 0
    with serving_files(tmp_path) as host:
        firefox.driver.navigate(f"{host}course/site/")
        expect_designs(firefox, designs, N)
        firefox.click("nav button", "Surfaces")
        firefox.until(FIGURES)
        firefox.driver.go_back()
        firefox.click("button.back")
        firefox.press(Keys.ARROW_LEFT)
        expect_designs(firefox, designs, N - 1)
