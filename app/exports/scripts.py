"""Python scripts that reproduce what a page shows. Every name goes in through `repr`."""

from collections.abc import Iterable
from typing import Any

import numpy as np

import lagp_engine as lg

from ..session.dataset import EXAMPLE_FILES, Dataset, Recipe
from ..session.formula import Formula
from ..session.links import nearest_model

_IMPORTS = {
    "lagp_engine.data": ("from_formula", "functions_with", "get_function"),
    "lagp_engine.data.tables": (
        "select_design",
        "select_designs",
        "select_other",
        "select_queries",
    ),
}


def script(data: Dataset, settings: lg.Settings, *lines: str, named: bool = False) -> str:
    """Lines that make `X`, `y` and `emulator` (NumPy is `np`), followed by `lines`."""
    loading = _loading(data)
    imports = ["import numpy as np", "import lagp_engine as lg"]
    if data.name in EXAMPLE_FILES:
        imports.insert(0, "from importlib.resources import files")
    if any(line.startswith("design = dataclasses") for line in loading):
        imports.insert(0, "import dataclasses")
    for module, names in _IMPORTS.items():
        used = [name for name in names if any(f"{name}(" in line for line in (*loading, *lines))]
        if used:
            imports.append(f"from {module} import {', '.join(used)}")
    model, changes = nearest_model(settings)
    maker = "lg.Settings.paper" if model == "paper" else "lg.Settings"
    more = f", names={list(data.input_names)!r}" * named + fit_keywords(data)
    emulator = f"emulator = lg.Emulator(X, y, {maker}({_keywords(changes)}){more})"
    return "\n".join([*imports, "", *loading, emulator, "", *lines, ""])


def fit_keywords(data: Dataset) -> str:
    """The end of a call of `Emulator`, for all that a script knows of the runs beside X and y."""
    given = [*_by_row(data), *["categories"] * bool(data.labels)]
    return "".join(f", {name}={name}" for name in given)


def numbers(values: Iterable[float]) -> str:
    """A list literal that keeps every digit."""
    return repr([float(value) for value in values])


def reading(file: Any) -> str:
    """An expression for the table of an uploaded file, read as the dashboard read it."""
    example = EXAMPLE_FILES.get(file.name)
    path = f"files('lagp_app.assets') / {example!r}" if example else repr(file.name)
    arguments = filter(None, [path, _keywords(file.options)])
    return f"lg.read_table({', '.join(arguments)})"


def _by_row(data: Dataset) -> list[str]:
    return [name for name in ("groups", "errors") if getattr(data, name) is not None]


def _loading(data: Dataset) -> list[str]:
    whole = data.whole or data
    categories = f"categories = {dict(data.labels)!r}  # arrays hold their positions"
    lines = [*[categories] * bool(data.labels), *_runs(whole)]
    if data.groups is not None and data.group_column is not None:
        column = f"{reading(data.design)}.frame[{data.group_column!r}]"
        column += ".str.split().str.join(' ')" * (data.groups.dtype == object)
        lines.append(f"groups = {column}.to_numpy()[design.rows]")
    elif data.groups is not None:
        lines.append("groups = saved.groups")
    if data.errors is not None and data.design is not None:
        lines.append(f"errors = {'saved' if data.is_saved else 'design'}.errors")
    if data.omitted and data.labels and data.design is None:
        lines.append("X = lg.Emulator(X, y, lg.Settings.paper(), categories=categories).X")
    if data.omitted:
        lines.append(f"omitted = {list(data.omitted)}  # {whole.name_rows(data.omitted)}")
        lines.append("X, y = np.delete(X, omitted, axis=0), np.delete(y, omitted)")
        lines += [f"{name} = np.delete({name}, omitted)" for name in _by_row(data)]
    return lines


def _runs(data: Dataset) -> list[str]:
    if recipe := data.recipe:
        sample = {name: value for name, value in vars(recipe).items() if name != "function"}
        return [f"function = {_function(recipe)}", f"X, y = function.design({_keywords(sample)})"]
    if data.design is None:
        truth = ["# function is the truth that you gave."] if data.truth else []
        errors = ["# errors are the known errors that you gave."] * (data.errors is not None)
        return ["# X and y are the arrays that you are exploring.", *errors, *truth]
    declared = [data.input_names[axis] for axis in data.labels]
    options = f", categories={declared!r}" * bool(declared)
    if data.is_saved:
        lines = [f"saved = lg.load_emulator({data.name!r})", "X, y = saved.X, saved.y"]
        if points := data.queries:
            columns = list(points.input_names), [points.response_name] * (points.y is not None)
            chosen = f"select_designs({reading(points)}, *{columns!r}{options})"
            lines.append(f"[design] = {chosen}  # its columns")
            lines += ["design = dataclasses.replace(design, labels=categories)"] * bool(declared)
        return lines
    if not data.design.has_response:
        response = "np.zeros(len(X))  # the table has no response, so only the designs have meaning"
        if data.trial is not None:
            response = f"functions_with({data.dimension})[{data.trial.name!r}].over(X)"
        roles = f"{list(data.input_names)!r}, []{options}"
        return [
            f"[design] = select_designs({reading(data.design)}, {roles})",
            "X = design.X",
            f"y = {response}",
        ]
    if data.errors is not None:
        options += f", errors={data.design.errors_name!r}"
    lines = [
        f"inputs, response = {list(data.input_names)!r}, {data.response_name!r}",
        f"design = select_design({reading(data.design)}, inputs, response{options})",
    ]
    if any(len(np.unique(data.X[:, axis])) < len(known) for axis, known in data.labels.items()):
        lines += [
            "design = dataclasses.replace(design, labels=categories)  # some lack this response",
            "design = dataclasses.replace(",
            f"    design, X=select_other({reading(data.design)}, design, response).X",
            ")",
        ]
    return [*lines, "X, y = design.X, design.y"]


def _function(recipe: Recipe) -> str:
    if not isinstance(recipe.function, Formula):
        return f"get_function({recipe.function!r})"
    ranges = dict(zip(recipe.known.input_names, recipe.known.ranges, strict=True))
    return f"from_formula({recipe.function.text!r}, {ranges!r})"


def _keywords(values: dict[str, object]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in values.items())
