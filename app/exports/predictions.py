"""What a surface or a check is saved as: the columns of a CSV file, and a script."""

import numpy as np
from numpy.typing import ArrayLike

from lagp_engine.data.csv_output import beside_inputs
from lagp_engine.results import Target

from ..analyses.checks import MAX_LEFT_OUT, Check, has_test_values
from ..analyses.diagnosis import Diagnosis
from ..analyses.surface import Surface
from ..session.dataset import Dataset
from .scripts import numbers, reading, script

MAX_HELD_VALUES = 2_500_000  # beyond this, inputs that are the same in every row are left out


def surface_columns(surface: Surface) -> dict[str, ArrayLike]:
    """A row for each computed cell."""
    plane, names = surface.plane, surface.data.input_names
    cells = np.flatnonzero(surface.computed)
    if len(cells) * len(names) <= MAX_HELD_VALUES:
        X, labels = plane.points(cells), surface.data.labels
    else:
        X, names = plane.positions(cells), surface.axis_names
        labels = {which: known for which, known in enumerate(plane.levels) if known}
    results = {name: values[cells] for name, values in surface.values.items()}
    del results["log_theta"], results["extrapolated"]
    return beside_inputs(names, X, results, labels)


def named_rows(data: Dataset, rows: np.ndarray) -> dict[str, ArrayLike]:
    """Their `row` in X, as in Python; and what the page calls them, if that is something else."""
    word = "original_row" if data.line_word == "row" else data.line_title
    is_other = data.line_word != "row" or not np.array_equal(data.lines[rows], rows)
    return {"row": rows} | ({word: data.lines[rows]} if is_other else {})


def check_columns(data: Dataset, check: Check, interval: Target) -> dict[str, ArrayLike]:
    """A row for each held-out run, or for each row of the second file, even an incomplete one."""
    results = check.prediction.columns(0.95, interval)
    if len(check.known):
        results |= {"actual": check.actual, "residual": check.residuals}
    if check.left_out:
        words = check.validation.withheld_words if check.validation else "that row alone"
        results |= named_rows(data, check.rows) | {"withheld": [words] * len(check.rows)}
        if (errors := check.known_errors(data)) is not None:
            results["known_error"] = errors
        return beside_inputs(data.input_names, check.X, results, data.labels)
    table = np.full((len(results), len(data.queries.X)), np.nan)
    table[:, check.rows] = list(results.values())
    results = dict(zip(results, table, strict=True))
    return beside_inputs(data.input_names, data.queries.X, results, data.labels)


def surface_script(surface: Surface) -> str:
    """It makes the whole of what was asked for, also if the `surface` is a preview."""
    request, residuals = surface.request, surface.residuals
    plane, data = request.plane, request.data
    lines = [f"centres = (np.arange({plane.side}) + 0.5) / {plane.side}"]
    names = ("across", "up")[: len(plane.axes)]
    for name, (low, high), log, labels in zip(
        names, plane.ranges, plane.logs, plane.levels, strict=True
    ):
        spread = f"* {high / low!r} ** centres" if log else f"+ centres * {high - low!r}"
        along = f"np.arange({len(labels)})" if labels else f"{low!r} {spread}"
        lines.append(f"{name} = {along}")
    grid = "np.stack(np.meshgrid(across, up), axis=-1).reshape(-1, 2)"
    grid = grid if len(names) == 2 else "across[:, None]"
    if plane.axes == tuple(range(data.dimension)):
        lines.append(f"Q = {grid}")
    else:
        lines.append(f"Q = np.tile({numbers(plane.held)}, ({plane.size}, 1))")
        lines.append(f"Q[:, {list(plane.axes)}] = {grid}")
    own = ", design_theta=True" * request.design_theta
    if request.budget:
        lines.append(f"start = emulator.predict(Q, keep_sites=True{own})")
        lines.append(f"surface = emulator.grow(start, {request.grown_size}, {request.budget})")
    else:
        lines.append(f"surface = emulator.predict(Q{own})")
    lines.append(f"lower, upper = surface.interval(0.95, of={request.interval!r})")
    lines.append(
        f"mean = surface.mean.reshape{plane.shape}" + "  # the median" * surface.log_response
    )
    if request.design_theta:
        mapped = f"design_theta = surface.design_theta.reshape{plane.shape}"
        lines.append(f"{mapped}  # the local designs' own; surface.theta made the predictions")
    if data.truth:
        lines.append('print("RMSE", np.sqrt(np.mean((surface.mean - function(Q)) ** 2)))')
    if data.queries is not None:
        lines += ["", *_query_lines(data)]
    if residuals is not None and residuals.validation:
        lines += ["", *_validation_lines(residuals), "residuals = validation_residuals"]
    return script(data, request.settings, *lines)


def diagnosis_script(diagnosis: Diagnosis) -> str:
    data = diagnosis.data
    check = _leave_one_out_lines(data) if diagnosis.check.left_out else _query_lines(data)
    lines = [*_validation_lines(diagnosis.validated), "", *check]
    return script(data, diagnosis.emulator.requested, *lines)


def _validation_lines(check: Check) -> list[str]:
    return [
        f"validation = emulator.validate({len(check.rows)})",
        "validation_residuals = validation.actual - validation.prediction.mean",
        "print(validation.summary)  # see also validation.withheld(case) and .explain(case)",
    ]


def _leave_one_out_lines(data: Dataset) -> list[str]:
    sample = f"np.sort(np.random.default_rng(0).choice(len(y), {MAX_LEFT_OUT}, replace=False))"
    return [
        f"rows = {sample if len(data.y) > MAX_LEFT_OUT else 'np.arange(len(y))'}",
        "left_out = emulator.leave_one_out(rows)",
        "residuals = emulator.y[rows] - left_out.mean",
        'print("Plain leave-one-out RMSE", np.sqrt(np.mean(residuals**2)))',
    ]


def _query_lines(data: Dataset) -> list[str]:
    lines = [
        f"points = select_queries({reading(data.queries)}, design)",
        "at_points = emulator.predict(points.X[points.complete])",
    ]
    if has_test_values(data):
        lines.append("residuals = points.y[points.complete] - at_points.mean")
        lines.append('print("RMSE", np.sqrt(np.nanmean(residuals**2)))')
    return lines
