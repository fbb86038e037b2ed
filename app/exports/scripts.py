"""Python scripts that reproduce what a page shows. Every name goes in through `repr`."""

from collections.abc import Iterable
from typing import Any

import lagp_engine as lg

from ..session.dataset import Dataset
from ..session.links import nearest_model
from ..session.uploads import EXAMPLE_FILE, EXAMPLE_NAME


def script(data: Dataset, settings: lg.Settings, *lines: str) -> str:
    """Lines that make `X`, `y` and `emulator` (NumPy is `np`), followed by `lines`."""
    imports = ["import numpy as np", "import lagp_engine as lg"]
    if data.recipe is not None:
        imports.append("from lagp_engine.data import get_function")
    elif data.design is not None:
        selectors = "select_design" if data.queries is None else "select_design, select_queries"
        imports.append(f"from lagp_engine.data.tables import {selectors}")
        if data.name == EXAMPLE_NAME:
            imports.insert(0, "from importlib.resources import files")
    model, changes = nearest_model(settings)
    maker = "lg.Settings.paper" if model == "paper" else "lg.Settings"
    emulator = f"emulator = lg.Emulator(X, y, {maker}({_keywords(changes)}))"
    return "\n".join([*imports, "", *_loading(data), emulator, "", *lines, ""])


def numbers(values: Iterable[float]) -> str:
    """A list literal that keeps every digit."""
    return repr([float(value) for value in values])


def reading(file: Any) -> str:
    """An expression for the table of an uploaded file, read as the dashboard read it."""
    example = f"files('lagp_app.assets') / {EXAMPLE_FILE!r}"
    path = example if file.name == EXAMPLE_NAME else repr(file.name)
    arguments = filter(None, [path, _keywords(file.options)])
    return f"lg.read_table({', '.join(arguments)})"


def _loading(data: Dataset) -> list[str]:
    if recipe := data.recipe:
        sample = {name: value for name, value in vars(recipe).items() if name != "function"}
        return [
            f"function = get_function({recipe.function!r})",
            f"X, y = function.design({_keywords(sample)})",
        ]
    if data.design is None:
        return ["# X and y are the arrays that you are exploring."]
    return [
        f"inputs, response = {list(data.input_names)!r}, {data.response_name!r}",
        f"design = select_design({reading(data.design)}, inputs, response)",
        "X, y = design.X, design.y",
    ]


def _keywords(values: dict[str, object]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in values.items())
