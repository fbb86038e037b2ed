"""What a visitor has said about a table's columns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lagp_engine.data.tables import Design


@dataclass(frozen=True)
class Roles:
    """They pass to any table that has the same `columns`, such as this one with more runs."""

    columns: frozenset[str] = frozenset()  # none, until the visitor has said something
    inputs: tuple[str, ...] | None = None  # None leaves them to the preset
    responses: tuple[str, ...] | None = None  # likewise; with none, the table holds inputs alone
    categories: tuple[str, ...] = ()  # the inputs whose numbers are labels
    group_column: str | None = None
    error_column: str | None = None

    @classmethod
    def of_model(cls, design: Design) -> Roles:
        names = design.input_names
        return cls(
            frozenset(design.table_names),
            names,
            (design.response_name,),
            tuple(names[axis] for axis in design.labels),
            error_column=design.errors_name or None,
        )

    def with_ticks(
        self, inputs: Sequence[str], responses: Sequence[str], categories: Sequence[str]
    ) -> Roles:
        """A response has no other role. A column of errors gives its role up, too."""
        inputs = tuple(name for name in inputs if name not in responses)
        return replace(
            self,
            inputs=inputs,
            responses=tuple(responses),
            categories=tuple(name for name in categories if name in inputs),
            error_column=None if self.error_column in (*inputs, *responses) else self.error_column,
        )

    def freed(self, column: str | None) -> Roles:
        """Without the role that `column` had. If that was a response, the presets choose anew."""

        def without(names: tuple[str, ...]) -> tuple[str, ...]:
            return tuple(name for name in names if name != column)

        roles = replace(
            self,
            inputs=self.inputs and without(self.inputs),
            categories=without(self.categories),
            group_column=None if column == self.group_column else self.group_column,
            error_column=None if column == self.error_column else self.error_column,
        )
        if column not in (self.responses or ()):
            return roles
        if others := without(self.responses or ()):
            return replace(roles, responses=others)
        return replace(roles, inputs=None, responses=None)
