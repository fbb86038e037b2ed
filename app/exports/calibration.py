"""A calibration as columns for CSV files."""

from __future__ import annotations

from typing import TYPE_CHECKING

import lagp_engine as lg
from lagp_engine.data.csv_output import Columns, beside_inputs

if TYPE_CHECKING:
    from lagp_engine.calibration.forecasts import FieldPrediction
    from lagp_engine.results import Target


def parameter_columns(found: lg.Calibration, level: float = 0.95) -> Columns:
    """A row for each parameter: the result that was asked for, and then the other one."""
    columns = found.columns(level)
    for other in found.posteriors[1:]:
        suffix = "_with_discrepancy" if other.discrepancy else "_without_discrepancy"
        _, *figures = other.columns(level).items()
        columns |= {name + suffix: values for name, values in figures}
    return columns


def sample_columns(found: lg.Calibration) -> Columns:
    return dict(zip(found.names, found.samples.T, strict=True))


def real_system_columns(real: FieldPrediction, of: Target) -> Columns:
    results = real.columns(of=of) | {"extrapolated": real.extrapolated}
    return beside_inputs(real.input_names, real.locations, results, real.labels)
