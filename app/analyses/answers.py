"""What the Explore tab asks of an emulator."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

import lagp_engine as lg
from lagp_engine.analysis.region import Region, region_of
from lagp_engine.data.tokens import ExpressionError, quoted

from ..runtime.jobs import Run
from ..session.dataset import Dataset
from ..session.fields import Levels
from ..session.influence import ranked_inputs
from .other_responses import fitted_others, other_columns

if TYPE_CHECKING:
    from lagp_engine.data.tables import TableFile

# Up to this many inputs are seen at a glance, and keep the table's order.
FEW_INPUTS = 4
_MOST_NAMED = 8
_OF_REGIONS = ("bounds", "whole_numbers", "levels", "mixtures")


class Batch(NamedTuple):
    """Next runs, with what the models now predict for them."""

    prediction: lg.Prediction
    others: dict[str, lg.Prediction]  # of the responses that the rule limits
    region: Region
    warnings: tuple[str, ...]
    file: TableFile | None  # in the notation of the table, if there is one


@dataclass(frozen=True)
class Question:
    """A call of one of the engine's functions. With the data, it is all that an answer needs."""

    function: str
    given: tuple[tuple[str, Any], ...]
    levels: Levels = ()
    without_result: str = "ignore"

    @classmethod
    def of(
        cls, function: str, levels: Levels = (), without_result: str = "ignore", **given: Any
    ) -> Question:
        """Arguments that are None are left to their defaults."""
        arguments = tuple(item for item in given.items() if item[1] is not None)
        return cls(function, arguments, levels, without_result)

    @property
    def where(self) -> str:
        return dict(self.given).get("where", "")

    def arguments(self, data: Dataset) -> dict[str, Any]:
        """As plain values, which can be written as Python. The emulators in `others` are not."""
        failed, pending = data.runs_without_result(self.without_result)
        more = {
            "levels": data.named_levels(self.levels),
            "failed": failed.tolist(),
            "pending": pending.tolist() if self.function == "suggest" else [],
        }
        return dict(self.given) | {name: value for name, value in more.items() if value}

    def answer(self, data: Dataset, emulator: lg.Emulator, run: Run) -> Any:
        try:
            return self._answer(data, emulator, run)
        except ExpressionError as error:
            names = [name for name in other_columns(data) if name][:_MOST_NAMED]
            more = f" It can also limit {', '.join(map(quoted, names))}." * bool(names)
            raise lg.InputError(f"The rule cannot be read. {error}{more}") from error

    def _answer(self, data: Dataset, emulator: lg.Emulator, run: Run) -> Any:
        arguments = self.arguments(data)
        if others := fitted_others(self.where, data, emulator, run):
            arguments["others"] = others
        found = getattr(lg, self.function)(
            emulator, **arguments, threads=run.threads, progress=run.progress
        )
        return (
            _batch(found, data, emulator, arguments, run) if self.function == "suggest" else found
        )


def _batch(
    runs: np.ndarray, data: Dataset, emulator: lg.Emulator, asked: dict[str, Any], run: Run
) -> Batch:
    from lagp_engine.analysis.next_runs import suggestion_warnings
    from lagp_engine.data.tables import as_table

    def among(*names: str) -> dict[str, Any]:
        return {name: asked[name] for name in names if name in asked}

    doubted = among("bounds", "where", "others", "mixtures")
    return Batch(
        emulator.predict(runs, run.threads),
        {name: one.predict(runs, run.threads) for name, one in asked.get("others", {}).items()},
        region_of(emulator, **among(*_OF_REGIONS)),
        suggestion_warnings(emulator, threads=run.threads, runs=runs, **doubted),
        data.design and as_table(data.design, runs),
    )


def profiled_inputs(emulator: lg.Emulator, **options: Any) -> list[int]:
    """The inputs that vary; if they are many, by a quick estimate of their total indices."""
    varies = np.ptp(emulator.X, axis=0) > 0
    if varies.sum() <= FEW_INPUTS:
        return np.flatnonzero(varies).tolist() or [0]
    return [axis for axis in ranked_inputs(emulator, **options) if varies[axis]]
