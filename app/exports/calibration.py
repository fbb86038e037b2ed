"""A calibration as columns for CSV files."""

import lagp_engine as lg
from lagp_engine.data.csv_output import Columns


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
