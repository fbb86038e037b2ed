"""An install from git, which builds the wheel, holds all it needs and serves from anywhere."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import lagp_engine as lg

ROOT = Path(__file__).parents[2]
PACKAGES = {"lagp_engine": "lagp_engine", "app": "lagp_app", "assets": "lagp_app/assets"}
ONLY_FOR_THE_README = (".png", ".gif")
# Python runs this as it starts. Numba then seems to compile, until a line comes on standard input.
HOLD_THE_COMPILER = """
import functools, sys, threading
from numba.core.dispatcher import Dispatcher

def compile_later(*arguments, compile=Dispatcher.compile):
    with one_at_a_time:
        wait_for_a_line()
    return compile(*arguments)

one_at_a_time, wait_for_a_line = threading.Lock(), functools.cache(sys.stdin.readline)
Dispatcher.compile = compile_later
"""


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """The files as they are now, committed or not."""
    folder = tmp_path_factory.mktemp("clone")
    for name in PACKAGES:
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, folder)
    git = ["git", "-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"]
    for command in (["init"], ["add", "."], ["commit", "--message", "All"]):
        subprocess.run([*git, *command], cwd=folder, check=True, capture_output=True)
    return folder


@pytest.fixture(scope="module")
def installed(clone, tmp_path_factory):
    target = tmp_path_factory.mktemp("site")
    offline = ["--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir", "--no-compile"]
    pip = [sys.executable, "-m", "pip", "install", *offline, "--target", target]
    subprocess.run([*pip, f"git+{clone.as_uri()}"], check=True)
    return target


def test_every_file_is_installed_under_the_projects_own_names(clone, installed):
    missing = [
        path
        for source, package in PACKAGES.items()
        for path in (clone / source).rglob("*.*")
        if path.suffix not in ONLY_FOR_THE_README
        and not (installed / package / path.relative_to(clone / source)).exists()
    ]
    assert missing == []
    assert {path.parent.name for path in installed.glob("*/*.py")} == {"lagp_app", "lagp_engine"}


def lend_compiled_kernels(installed):
    """To save half a minute. Numba takes them only if the installed sources are the same."""
    lg.warm_up()
    for cached in (ROOT / "lagp_engine").rglob("*.nb[ic]"):
        copy = installed / cached.relative_to(ROOT)
        copy.parent.mkdir(exist_ok=True)
        shutil.copy(cached, copy)


def test_its_first_start_in_another_folder_says_that_it_compiles(installed, tmp_path, new_page):
    environment = os.environ | {"PYTHONPATH": str(installed)}
    options = {"cwd": tmp_path, "env": environment, "text": True}
    where = [sys.executable, "-c", "import lagp_app; print(lagp_app.__file__)"]
    assert subprocess.check_output(where, **options).startswith(str(installed))

    (hooks := tmp_path / "hooks").mkdir()
    (hooks / "sitecustomize.py").write_text(HOLD_THE_COMPILER)
    environment["PYTHONPATH"] += os.pathsep + str(hooks)
    command = [next((installed / "bin").glob("lagp*")), "serve", "--port", "0"]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, **options
    ) as server:
        try:
            page = new_page()
            page.goto(re.search(r"http://127\.0\.0\.1:\d+/", server.stdout.readline())[0])
            page.get_by_text("First start").wait_for()
            lend_compiled_kernels(installed)
            print(file=server.stdin, flush=True)
            page.get_by_text("First start").wait_for(state="hidden", timeout=240_000)
            page.get_by_text("ALC ≠ MSPE at pick").wait_for()
            assert "50 sites, fitted" in " ".join(
                page.locator(".lagp-stepper").inner_text().split()
            )
            page.close()
        finally:
            server.kill()
