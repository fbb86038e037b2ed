"""What Diagnostics shows: the model's validation, a plain check beside it, and suspect rows."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

import lagp_engine as lg

from ..runtime.jobs import Run
from ..session.dataset import Dataset
from . import checks
from .checks import Check

MOST_INPUTS = 12  # against which residuals are drawn


@dataclass(frozen=True, eq=False)
class Diagnosis:
    data: Dataset
    emulator: lg.Emulator
    validated: Check
    check: Check  # plain leave-one-out, or a second file's test points
    suspects: Check  # each predicted without its own row

    @classmethod
    def of(
        cls, data: Dataset, emulator: lg.Emulator, validated: Check, check: Check, **options: Any
    ) -> "Diagnosis":
        """The `options` are those of `Emulator.leave_one_out`."""
        rows = emulator.suspect_rows
        suspects = Check.of_runs(emulator, rows, emulator.leave_one_out(rows, **options))
        return cls(data, emulator, validated, check, suspects)

    @property
    def validation(self) -> lg.Validation:
        assert self.validated.validation is not None
        return self.validated.validation

    @property
    def focus(self) -> Check:
        """The best evidence on new locations: test points if there are any."""
        return self.validated if self.check.left_out else self.check

    @property
    def inputs(self) -> np.ndarray:
        """Those to show. Of too many, the ones along which the model changes fastest."""
        return np.sort(np.argsort(-self.emulator.relevance, kind="stable")[:MOST_INPUTS])

    @property
    def warning(self) -> str:
        """Empty if the model beats the mean."""
        return "" if self.validation.beats_mean else self.validation.warning


def diagnose(data: Dataset, emulator: lg.Emulator, leaves_out: bool, run: Run) -> Diagnosis:
    validated = checks.validated(data, emulator, run)
    check = (checks.leave_one_out if leaves_out else checks.at_queries)(data, emulator, run)
    progress = partial(run.progress, label="Looking for wrong responses")
    return Diagnosis.of(data, emulator, validated, check, threads=run.threads, progress=progress)
