"""The rule and the levels that are kept in a model's file, and apply to questions about it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import lagp_engine as lg

VERSION = 1


def parse_levels(text: str) -> list[str]:
    """Numbers or labels, between commas. One that holds a comma stands in quotation marks."""
    import csv

    cells = next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True), [])
    return [cell.strip() for cell in cells if cell.strip()]


@dataclass(frozen=True)
class SavedRules:
    where: str = ""
    levels: Mapping[str, Sequence[float | str]] = field(default_factory=dict)  # by input name

    @classmethod
    def of(cls, emulator: lg.Emulator) -> Self:
        """The file may come from `Emulator.save` itself, whose extras can use the key otherwise."""
        kept = (emulator.extras or {}).get("rules")
        if not isinstance(kept, dict) or not {"version", "where", "levels"} <= set(kept):
            return cls()
        where, levels = kept["where"], kept["levels"]
        is_readable = isinstance(where, str) and isinstance(levels, dict)
        if not (kept["version"] == VERSION and is_readable):
            raise lg.InputError(
                "This model's rules are damaged, or from a later release. Upgrade, or fit the "
                "table again."
            )
        return cls(where, {name: _as_list(given) for name, given in levels.items()})

    def as_extras(self) -> dict[str, Any]:
        levels = {name: list(given) for name, given in self.levels.items()}
        kept = {"version": VERSION, "where": self.where, "levels": levels}
        return {"rules": kept} if self.where or levels else {}

    def for_inputs(self, emulator: lg.Emulator) -> Self:
        """Without the limits on other responses, whose models the file does not hold."""
        from lagp_engine.data.conditions import clauses, joined
        from lagp_engine.data.expressions import Expression

        names = emulator.input_names or tuple(f"x{k + 1}" for k in range(emulator.X.shape[1]))
        labels, kept = {names[axis]: known for axis, known in emulator.labels.items()}, []
        for clause in clauses(self.where) if self.where.strip() else []:
            try:
                kept.append(Expression(clause, names, labels).text)
            except lg.InputError:
                continue
        return replace(self, where=joined(kept))

    @property
    def note(self) -> str:
        parts = [f"the rule {self.where}"] * bool(self.where) + [
            f"the levels {', '.join(map(str, given))} of {name}"
            for name, given in self.levels.items()
        ]
        return f"Saved with the model, and applied: {'; '.join(parts)}." if parts else ""


def _as_list(given: Any) -> list[Any]:
    return given if isinstance(given, list) else [given]
