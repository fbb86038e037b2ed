"""What the Explore tab asks of an emulator."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

import lagp_engine as lg

from ..runtime.jobs import Run
from ..session.influence import ranked_inputs

# Up to this many inputs are seen at a glance, and keep the table's order.
FEW_INPUTS = 4


class Batch(NamedTuple):
    """Next runs, with what the model now predicts for them."""

    prediction: lg.Prediction
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Question:
    """A call of one of the engine's functions, which can also be written as Python."""

    function: str
    arguments: tuple[tuple[str, Any], ...]

    @classmethod
    def of(cls, function: str, **arguments: Any) -> Question:
        """Arguments that are None are left to their defaults."""
        return cls(function, tuple(item for item in arguments.items() if item[1] is not None))

    @property
    def code(self) -> str:
        arguments = "".join(f", {name}={value!r}" for name, value in self.arguments)
        return f"lg.{self.function}(emulator{arguments})"

    def answer(self, emulator: lg.Emulator, run: Run) -> Any:
        arguments = dict(self.arguments)
        found = getattr(lg, self.function)(
            emulator, **arguments, threads=run.threads, progress=run.progress
        )
        if self.function != "suggest":
            return found
        from lagp_engine.analysis.next_runs import suggestion_warnings

        warnings = suggestion_warnings(emulator, arguments.get("bounds"), run.threads)
        return Batch(emulator.predict(found, run.threads), warnings)


def profiled_inputs(emulator: lg.Emulator, **options: Any) -> list[int]:
    """The inputs that vary; if they are many, by a quick estimate of their total indices."""
    varies = np.ptp(emulator.X, axis=0) > 0
    if varies.sum() <= FEW_INPUTS:
        return np.flatnonzero(varies).tolist() or [0]
    return [axis for axis in ranked_inputs(emulator, **options) if varies[axis]]
