"""A first guess at a table's response and inputs, from the columns' names and values."""

import re
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from ... import limits
from ...arrays import Floats
from ...errors import InputError
from .labelled import indicators
from .plans import follows, is_laid_out, is_planned
from .screening import Screening
from .table import Caution, Table, list_names, quote
from .tool_exports import AX, PLAN, export_of, is_tracker, matching
from .unusable import WEIGHT, unusable_columns

_RESPONSE = r"(?:response|obj_fn|least_sq_term|nln_\w+_con|target|output|objective)(?:[_ ]?fn)?"
_RESPONSE += r"[_ ]?\d*"
_NUMBERED_X, _NUMBERED_Y = r"x_?\d+", r"y_?\d*"
_QUANTITY = re.compile(r"[-+]?[\d.,]*\d\s*((?:°|[^\W\d_])\S{0,9})")
_SAMPLED_CELLS = 100


class Presets:
    """The roles of one table's columns. `notes` grows by each doubt about what is asked for."""

    def __init__(
        self,
        table: Table,
        takes_text: bool = False,
        categories: Collection[str] = (),
        aside: Collection[str] = (),
    ) -> None:
        """`categories` are inputs on the user's word; the columns `aside` get no role."""
        self._table, self._export = table, export_of(table.names)
        self._declared = matching(self._export.inputs, table.names)
        names = [name for name in table.names if name not in (*categories, *aside)]
        reasons, numbers = unusable_columns(table, takes_text), set(table.number_names)
        self._unused = {name: reasons[name] for name in names if name in reasons}
        self._usable = [name for name in names if name not in reasons and name in numbers]
        self._texts = [name for name in names if name not in reasons and name not in numbers]
        self._categories = list(categories)
        self.notes: list[str] = []
        self._outputs = self._find_outputs()

    @property
    def knows_inputs(self) -> bool:
        """Whether the tool that wrote the table marks them."""
        return bool(self._declared)

    def response(self, inputs: Sequence[str] | None = None) -> str | None:
        """None if the table seems to hold inputs alone. Given `inputs` cannot be the response."""
        self._set_weights_aside(inputs or ())
        free = [n for n in self._usable if n not in self._unused and n not in (inputs or ())]
        if outputs := [name for name in self._outputs if name in free]:
            if self._export is AX and inputs is None:
                self._doubt("Ax does not mark which columns are metrics. Check the choice.")
            if self._export is PLAN and inputs is None and len(outputs) > 1:
                self._doubt(f"Taken as results, being no factors: {list_names(outputs)}.")
            return outputs[0]
        if not free or (inputs is None and self._declared):
            return None
        name = self._last_measured(free)
        if inputs is not None:
            return name
        is_alone = len(free) == 1 and not (self._texts or self._categories)
        if is_alone or self._has_empty_response() or self._is_a_plan(name, free):
            return None
        later = self._table.names[self._table.names.index(name) + 1 :]
        if empty := [other for other in later if self._is_mostly_empty(other)]:
            if self._looks_drawn(name, free):
                return None
            self._doubt(f"{quote(name)} is the response, as {quote(empty[0])} has too few values.")
        elif self._looks_drawn(name, free):
            self._doubt(
                f"{quote(name)} is the response because it comes last, but it is spread like an "
                "input. Check the response, or choose none if the table holds inputs alone."
            )
        elif likelier := self._only_measured(free):
            self._doubt(
                f"{quote(name)} is the response because it comes last, but only {quote(likelier)} "
                "is not spread like an input. Check the response."
            )
        return name

    def inputs(self, responses: Sequence[str]) -> list[str]:
        """The usable columns that are no results, and that leave at least half of the runs."""
        self._set_weights_aside(responses)
        has_outputs = bool(self._export.tool or set(responses) & set(self._outputs))
        for name in self._outputs if has_outputs else ():
            self._unused.setdefault(name, "a response")
        names = [n for n in self._usable if n not in self._unused and n not in responses]
        screening = Screening(self._table, names, self._texts, responses)
        if responses and not self._declared:
            screening.drop_fellow_results()
        screening.drop_sparse()
        if not self._declared:
            screening.drop_false_categories()
        if responses and not self._declared:
            screening.drop_second_results(self._categories)
        self._unused |= screening.unused
        for doubt in screening.doubts:
            self._doubt(doubt)
        kept = {*screening.numbers, *screening.texts, *self._categories}
        return [name for name in self._table.names if name in kept]

    def unused_notes(self, used: Sequence[str]) -> list[str]:
        by_reason: dict[str, list[str]] = {}
        for name in self._table.names:
            if name not in used and name in self._unused:
                by_reason.setdefault(self._unused[name], []).append(name)
        parts = [f"{list_names(names, 6)} ({reason})" for reason, names in by_reason.items()]
        for name in by_reason.get("text", ()):
            if cell := _with_unit(self._table.frame[name].dropna()[:_SAMPLED_CELLS]):
                self._doubt(
                    f"{quote(name)} is not used, as it holds text such as {quote(cell)}. To use "
                    "it, move the unit into its name."
                )
        known = f"The columns are taken as those of {self._export.tool}."
        return [known] * bool(self._export.tool) + [f"Not used: {'; '.join(parts)}."] * bool(parts)

    def _find_outputs(self) -> list[str]:
        """The columns that are known to be results, the likeliest response first."""
        names = [name for name in self._usable if name not in self._declared]
        outputs = [name for pattern in self._export.outputs for name in matching(pattern, names)]
        outputs += _named_outputs(names)
        if self._declared:
            outputs += names
        elif self._export is AX and names:
            outputs += self._ax_metrics((outputs or names)[0], names)
        elif is_tracker(self._export) and outputs:
            outputs += self._unnamed_metrics(outputs, names)
        elif self._export is PLAN:
            factors = [i for i, name in enumerate(names) if is_planned(self._present(name))]
            after = names[factors[-1] + 1 :] if factors else []
            outputs += [name for name in after if len(np.unique(self._present(name))) > 5]
        return list(dict.fromkeys(outputs))

    def _ax_metrics(self, first: str, names: list[str]) -> list[str]:
        """They mostly stand before the parameters, and are all missing where a trial failed."""
        if numbered := matching(_NUMBERED_X, names):
            return [name for name in names if name not in numbered]
        return self._missing_with(first, names)

    def _missing_with(self, metric: str, names: list[str]) -> list[str]:
        failed = np.isnan(self._values(metric))
        alike = [name for name in names if np.array_equal(np.isnan(self._values(name)), failed)]
        return alike if failed.any() and len(alike) < len(names) else [metric]

    def _unnamed_metrics(self, metrics: list[str], names: list[str]) -> list[str]:
        """A tracker's page lists the settings and then the metrics, or else all by the alphabet."""
        first = min(map(names.index, metrics))
        is_grouped = first > 0 and names != sorted(names, key=str.casefold)
        later = [n for n in names[first:] if n not in metrics and is_grouped]
        measured = [
            n for n in later if 2 * len(np.unique(self._present(n))) > len(self._present(n))
        ]
        if measured:
            self._doubt(f"Taken as metrics, as they stand among others: {list_names(measured)}.")
        return [*self._missing_with(metrics[0], names), *measured]

    def _set_weights_aside(self, chosen: Sequence[str]) -> None:
        """A last column called "weight" may be a response, or the weights of the runs."""
        *others, last = self._usable or [""]
        if len(others) < 2 or last in chosen or not matching(WEIGHT, [last]):
            return
        if self._present(last).min() < 0:
            return
        if self._outputs or not self._follows(last, others):
            self._unused[last] = "weights"
            self._doubt(f"{quote(last)} is taken as the runs' weights, and is not used.")
        elif not chosen:
            self._doubt(f"{quote(last)} is the response. If it weights the runs, choose another.")

    def _last_measured(self, names: Sequence[str]) -> str:
        """The last column that is neither a flag nor mostly empty."""
        varied = [name for name in names if not self._is_flag(name)] or list(names)
        filled = [name for name in varied if not self._is_mostly_empty(name)]
        # Where most runs failed, all the columns before the response are inputs.
        if not filled or (self._looks_drawn(filled[-1], filled) and filled[-1] != varied[-1]):
            return varied[-1]
        return filled[-1]

    def _is_mostly_empty(self, name: str) -> bool:
        return name in self._table.number_names and bool(np.isnan(self._values(name)).mean() > 0.5)

    def _is_flag(self, name: str) -> bool:
        present = self._present(name)
        return len(present) >= 10 and bool(np.isin(present, [present.min(), present.max()]).all())

    def _has_empty_response(self) -> bool:
        return any(self._unused.get(name) == "empty" for name in _named_outputs(self._table.names))

    def _is_a_plan(self, last: str, names: Sequence[str]) -> bool:
        is_named = len(matching(_NUMBERED_X, names)) == len(names)
        is_laid_out = is_named or all(is_planned(self._present(name)) for name in names[::-1])
        return is_laid_out and not self._follows(last, names)

    def _looks_drawn(self, name: str, names: Sequence[str]) -> bool:
        return is_laid_out(self._present(name)) and not self._follows(name, names)

    def _only_measured(self, names: Sequence[str]) -> str | None:
        """An earlier column that is not laid out, if all the others are."""
        values = {name: self._present(name) for name in names}
        uneven = [n for n, v in values.items() if not is_laid_out(v)]
        if len(names) > 2 and len(uneven) == 1 and uneven[0] != self._last_measured(names):
            return uneven[0] if self._follows(uneven[0], names) else None
        return None

    def _follows(self, name: str, names: Sequence[str]) -> bool:
        others = [other for other in names if other != name][: limits.MAX_INPUTS]
        labels = indicators(self._table, [*self._texts, *self._categories])
        columns = np.column_stack([self._table.frame[others].to_numpy(float), labels])
        return follows(self._values(name), columns)

    def _doubt(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(Caution(note))

    def _values(self, name: str) -> Floats:
        return np.asarray(self._table.frame[name].to_numpy(), float)

    def _present(self, name: str) -> Floats:
        values = self._values(name)
        return values[~np.isnan(values)]


def preset_columns(table: Table, response: str | None = None) -> tuple[list[str], str]:
    """The inputs and the response. Ids, text and constant columns are neither."""
    presets = Presets(table)
    response = presets.response() if response is None else response
    if response is None:
        raise no_response(table)
    return presets.inputs([response]), response


def no_response(table: Table) -> InputError:
    return InputError(
        f"No column can be the response: {table.name} seems to hold inputs alone, or no other "
        f"numbers that vary. Name the response if it is among {list_names(table.names)}."
    )


def _with_unit(cells: Iterable[object]) -> str | None:
    """One of the cells, if most are a number and one of a few units."""
    found = [_QUANTITY.fullmatch(str(cell)) for cell in cells]
    quantities = [match for match in found if match]
    is_quantity = 2 * len(quantities) > len(found) and len({q[1] for q in quantities}) <= 3
    return quantities[0][0] if is_quantity else None


def _named_outputs(names: Sequence[str]) -> list[str]:
    if outputs := matching(_RESPONSE, names):
        return outputs
    ys = matching(_NUMBERED_Y, names)
    lowered = {name.lower() for name in names}
    # Beside x, and before other columns, y is a coordinate.
    is_coordinate = any(f"x{y[1:]}" in lowered for y in ys) and len(names) > 2
    return [] if is_coordinate and names[-1] not in ys else ys
