"""The lines of a script that calibrate as Match field data does."""

from collections.abc import Mapping

from lagp_engine.data.tables.measurements import Measurements

from ..session.field_data import FieldData
from .scripts import reading


def calibration_lines(
    given: FieldData, field: Measurements, bounds: Mapping[str, tuple[float | None, ...]]
) -> list[str]:
    """They follow those of `script`, whose emulator needs the inputs' names."""
    *conditions, response = field.columns
    names = list(field.conditions.input_names)
    narrowed = {name: pair for name, pair in bounds.items() if pair != (None, None)}
    options = f", bounds={narrowed!r}" * bool(narrowed)
    options += ", discrepancy=False" * (not given.discrepancy)
    renamed = f".set_axis({names!r}, axis=1)" * (conditions != names)
    return [
        f"field = {reading(given.table)}.frame[{list(field.columns)!r}].dropna()",
        f"X_field, y_field = field[{conditions!r}]{renamed}, field[{response!r}]",
        f"parameters, seed = {list(field.parameters)!r}, emulator.settings.seed",
        f"found = lg.calibrate(emulator, X_field, y_field, parameters, seed=seed{options})",
        'print(found.to_frame(), found.summary, *found.warnings, sep="\\n")',
        "print(found.predict(X_field).to_frame())  # the real system, here or at any other x",
    ]
