"""A folder imports only from those below it, and no modules import each other in a ring."""

import ast
import re
import sys
import tomllib
from functools import cache
from graphlib import TopologicalSorter
from importlib.metadata import packages_distributions
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
FOLDERS = {"lagp_engine": ROOT / "lagp_engine", "lagp_app": ROOT / "app"}
# From the top down. Parts that are not named are the small modules that all may share.
LAYERS = {
    "lagp_engine": [
        "studies calibration",
        "analysis",
        "sklearn compilation emulator",
        "fitting",
        "validation",
        "running",
        "model",
        "kernels",
        "data",
    ],
    "lagp_app": [
        "cli commands notebook",
        "publishing",
        "views",
        "exports",
        "plots",
        "analyses",
        "session",
        "runtime",
    ],
}


def name_of(package, path):
    return ".".join([package, *path.relative_to(FOLDERS[package]).with_suffix("").parts])


MODULES = {
    name_of(package, path): path
    for package, folder in FOLDERS.items()
    for path in folder.rglob("*.py")
}


@cache
def imports_of(module):
    """Those inside functions and under TYPE_CHECKING too."""
    found = set()
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), module.rpartition(".")[0])
            found |= {source, *(f"{source}.{alias.name}" for alias in node.names)}
    return found


def depth(module):
    package, part = module.split(".")[:2]
    layers = [names.split() for names in LAYERS[package]]
    return next((rank for rank, names in enumerate(layers) if part in names), len(layers))


@pytest.mark.parametrize("package", FOLDERS)
def test_imports_point_downward(package):
    inner = [name for name in MODULES if name.startswith(package) and name != f"{package}.__init__"]
    upward = [
        (module, target)
        for module in inner
        for target in imports_of(module)
        if (target in inner or f"{target}.__init__" in inner)
        and target != package
        and depth(target) < depth(module)
    ]
    assert upward == []


def test_no_modules_import_each_other_in_a_ring():
    graph = {module: imports_of(module) & MODULES.keys() for module in MODULES}
    assert set(TopologicalSorter(graph).static_order()) == set(MODULES)


def test_the_engine_knows_nothing_of_the_dashboard():
    engine = [module for module in MODULES if module.startswith("lagp_engine")]
    used = {name.partition(".")[0] for module in engine for name in imports_of(module)}
    assert not used & {"lagp_app", "panel", "bokeh", "holoviews", "param"}


def test_every_library_that_is_imported_is_declared():
    def plain(requirement):
        return re.match(r"[\w-]+", requirement)[0].lower().replace("_", "-")

    needs, extras = (PROJECT["project"][key] for key in ("dependencies", "optional-dependencies"))
    declared = set(map(plain, [*needs, *extras["sklearn"], *extras["dask"]]))
    used = {name.partition(".")[0] for module in MODULES for name in imports_of(module)}
    libraries, providers = used - sys.stdlib_module_names - set(FOLDERS), packages_distributions()
    assert {plain(providers[library][0]) for library in libraries} <= declared


def test_every_folder_is_installed():
    folders = {module.rpartition(".")[0] for module in MODULES}
    assert set(PROJECT["tool"]["setuptools"]["packages"]) == folders | {"lagp_app.assets"}
