"""A visitor's table of field data, with what they said about it; and the example."""

from __future__ import annotations

from dataclasses import dataclass
from importlib.resources import files

import numpy as np

from lagp_engine.data.tables import Design, Table, select_design
from lagp_engine.data.tables.measurements import Measurements, select_measurements
from lagp_engine.data.tables.reading import read_file

from .dataset import COOLING_FIELD_NAME, COOLING_NAME, EXAMPLE_FILES, Dataset


@dataclass(frozen=True, eq=False)
class FieldData:
    table: Table
    measured: str | None = None  # its column, if that is not named as the response
    parameters: tuple[str, ...] | None = None  # if the visitor confirmed them
    response: str = ""  # of the runs, for which those two were said
    discrepancy: bool = True

    def matched_to(self, data: Dataset) -> Measurements:
        is_said = data.response_name == self.response
        said = (self.measured, self.parameters) if is_said else (None, None)
        return select_measurements(self.table, data.design or _design_of(data), *said)


def field_example() -> tuple[Dataset, FieldData]:
    runs, measured = _asset(COOLING_NAME), _asset(COOLING_FIELD_NAME)
    return Dataset.from_upload(select_design(runs), table=runs), FieldData(measured)


def _asset(name: str) -> Table:
    with (files("lagp_app.assets") / EXAMPLE_FILES[name]).open("rb") as content:
        return read_file(content, name)


def _design_of(data: Dataset) -> Design:
    """For a test function or arrays, which come from no table."""
    return Design(
        X=data.X,
        y=data.y,
        input_names=data.input_names,
        response_name=data.response_name,
        rows=np.arange(len(data.y)),
        notes=(),
        name=data.name,
        options={},
        table_names=(*data.input_names, data.response_name),
        has_names=True,
        labels=data.labels,
    )
