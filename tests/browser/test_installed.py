"""An install from git, which builds the wheel, holds all it needs and serves from anywhere."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PACKAGES = {"lagp_engine": "lagp_engine", "app": "lagp_app", "assets": "lagp_app/assets"}
ONLY_FOR_THE_README = (".png", ".gif")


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


def test_its_first_start_in_another_folder_says_that_it_compiles(installed, tmp_path, new_page):
    environment = {"PYTHONPATH": str(installed), "NUMBA_OPT": "0"}  # which compiles sooner
    options = {"cwd": tmp_path, "env": os.environ | environment, "text": True}
    where = [sys.executable, "-c", "import lagp_app; print(lagp_app.__file__)"]
    assert subprocess.check_output(where, **options).startswith(str(installed))

    command = [next((installed / "bin").glob("lagp*")), "serve", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, **options) as server:
        try:
            page = new_page()
            page.goto(re.search(r"http://127\.0\.0\.1:\d+/", server.stdout.readline())[0])
            page.get_by_text("First start").wait_for()
            page.get_by_text("First start").wait_for(state="hidden", timeout=240_000)
            page.get_by_text("ALC ≠ MSPE at pick").wait_for()
            assert "50 sites, θ fitted" in " ".join(
                page.locator(".lagp-stepper").inner_text().split()
            )
            page.close()
        finally:
            server.kill()
