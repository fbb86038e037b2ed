"""What Diagnostics shows: the model's validation, a plain check beside it, and suspect rows."""

from dataclasses import dataclass
from typing import Any

import lagp_engine as lg

from .checks import Check


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """`check` is plain leave-one-out, or a second file's test points."""

    emulator: lg.Emulator
    check: Check
    validated: Check | None  # None if the model has no validation
    suspects: Check  # each predicted without its own row

    @classmethod
    def of(cls, emulator: lg.Emulator, check: Check, **options: Any) -> "Diagnosis":
        """The `options` are those of `Emulator.leave_one_out`."""
        validated, rows = None, emulator.suspect_rows
        if validation := emulator.validation:
            validated = Check.of_runs(emulator, validation.rows, validation.prediction)
        suspects = Check.of_runs(emulator, rows, emulator.leave_one_out(rows, **options))
        return cls(emulator, check, validated, suspects)

    @property
    def warning(self) -> str:
        """Empty if the model beats the mean. Without a validation, the check is the judge."""
        check, known, metrics = self.check, self.check.known, self.check.metrics
        judge = self.emulator.validation
        if judge is None and metrics and len(known) == len(check.rows):
            judge = lg.Validation(
                held_out="rows",
                rows=check.rows,
                actual=check.actual,
                prediction=check.prediction,
                leave_one_out_rmse=metrics.rmse,
                leave_one_out_coverage=metrics.coverage,
                overall_mean=float(self.emulator.y.mean()),
            )
        return "" if judge is None or judge.beats_mean else judge.warning
