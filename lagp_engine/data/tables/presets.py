"""A first guess at a table's response and inputs, from the columns' names and values."""

import re
from collections.abc import Collection, Iterable, Sequence
from itertools import islice

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ... import limits
from ...arrays import Floats
from ...categories import encoded
from ...errors import InputError
from .labelled import category_candidates, cells_of, is_prose_or_dates
from .outcomes import holds_states
from .plans import are_apart, follows, is_laid_out, is_normalised, is_planned
from .second_results import find_second_results
from .table import ROW_NAMES, Caution, Table, list_names, quote
from .tool_exports import AX, PLAN, export_of, is_tracker, matching
from .uncertainties import measured_by

_ID = re.compile(
    r"(?i:(?:.*[_ .])?id|id[_ .].*|identif.*|unnamed: 0|row[_ .]?names?|#"
    r"|(?:f|run|job|case|sample|trial)id"
    r"|(?:.*[_ .])?file[_ .]?(?:no|nr|num(?:ber)?|index|name|#)?\.?)|.*[a-z]I[dD]"
)
_COUNTER = re.compile(
    r"(?i)(?:run|row|case|sample|trial|obs|record|index|idx|no|nr|number|exp(?:eriment)?|job"
    r"|sim(?:ulation)?|eval(?:uation)?|.*id)(?:[_ .]?(?:no|nr|num(?:ber)?|index|#))?\.?"
)
_AXIS = re.compile(r"(?i)[xyzt]_?\d*|time")
_REMARKS = r"notes?|comments?|remarks?"
_RESPONSE = r"(?:response|obj_fn|least_sq_term|nln_\w+_con|target|output|objective)(?:[_ ]?fn)?"
_RESPONSE += r"[_ ]?\d*"
_NUMBERED_X, _NUMBERED_Y = r"x_?\d+", r"y_?\d*"
_WEIGHTS = r"weights|wts|(?:case|sample|obs|row|fit|freq)[_ .]?weights?|.*declus.*"
_WEIGHT = r"w|wt|wgt|weight"  # or a mass
_QUANTITY = re.compile(r"[-+]?[\d.,]*\d\s*((?:°|[^\W\d_])\S{0,9})")
_SAMPLED_CELLS = 100
_MOST_INDICATORS = 60
_FEWEST_GAPS = 3  # that two columns do not share by chance
_MOST_UNLABELLED = 0.1  # of the runs, which a preset category may cost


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
        self._records = matching(self._export.records, table.names)
        names = [name for name in table.names if name not in (*categories, *aside)]
        self._repeating = category_candidates(table) if takes_text else []
        self._unused = {name: why for name in names if (why := self._why_unusable(name))}
        self._usable = [n for n in names if n not in self._unused and n in table.number_names]
        self._texts = [n for n in names if n not in self._unused and n in self._repeating]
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
        if responses and not self._declared:
            self._set_fellow_results_aside(responses)
        names = [n for n in self._usable if n not in self._unused and n not in responses]
        answered = self._table.frame[list(responses)].notna().any(axis=1) | (not responses)
        gaps = {name: np.isnan(self._values(name))[answered] for name in names}
        lost, sparse = np.zeros(answered.sum(), bool), []
        for name in sorted(names, key=lambda name: gaps[name].sum()):
            if 2 * (lost | gaps[name]).sum() > len(lost):
                sparse.append(name)
            else:
                lost |= gaps[name]
        if sparse:
            self._unused |= dict.fromkeys(sparse, "often empty")
            self._doubt(f"Too often empty to be an input unless chosen: {list_names(sparse)}.")
        numbers = [name for name in names if name not in sparse]
        runs = self._table.frame[answered][~lost]
        categories = [
            name for name in self._texts if self._is_category(name, runs, numbers, responses)
        ]
        categories += self._categories
        if not self._declared:
            results = self._second_results(runs, numbers, categories, responses)
            numbers = [name for name in numbers if name not in results]
        return [name for name in self._table.names if name in (*numbers, *categories)]

    def _set_fellow_results_aside(self, responses: Sequence[str]) -> None:
        """A run that failed or is still to come has its inputs, and lacks all of its results."""
        names = [n for n in (*self._usable, *self._texts) if n not in (*self._unused, *responses)]
        gaps, lacking = self._table.frame[names].isna(), self._table.frame[responses[0]].isna()
        lacking &= ~gaps.all(axis=1)
        words = self._table.words.get(responses[0], {})
        for name in names if lacking.any() else ():
            says_so_too = bool(words) and self._table.words.get(name) == words
            is_alike = gaps[name][lacking].all() and gaps[name][~lacking].mean() < _MOST_UNLABELLED
            if is_alike and (says_so_too or lacking.sum() >= _FEWEST_GAPS):
                self._unused[name] = "a second result"
                self._doubt(
                    f"{quote(name)} is taken as a second result, and not as an input: it has no "
                    "value wherever the response has none."
                )

    def _is_category(
        self, name: str, runs: pd.DataFrame, numbers: list[str], responses: Sequence[str]
    ) -> bool:
        if name in self._unused:
            return False
        groups = runs.groupby(runs[name].str.strip().str.casefold())
        is_later = bool(responses) and self._table.names.index(name) > self._table.names.index(
            responses[0]
        )
        if runs[name].isna().mean() > _MOST_UNLABELLED:
            self._unused[name] = "often empty"
            self._doubt(f"Too often empty to be an input unless chosen: {quote(name)}.")
        elif len(groups) < 2:
            self._unused[name] = "constant"
        elif numbers and groups[numbers].nunique().to_numpy().max() == 1 and not self._declared:
            self._unused[name] = "a name for the other inputs' values"
        elif (
            is_later
            and not self._declared
            and are_apart(groups[responses[0]].agg(["min", "max"]).to_numpy())
        ):
            self._unused[name] = "a second result"
            self._doubt(f"{quote(name)} is not used, as it seems to grade the response.")
        return name not in self._unused

    def _second_results(
        self,
        runs: pd.DataFrame,
        numbers: list[str],
        categories: list[str],
        responses: Sequence[str],
    ) -> list[str]:
        """Those that are plain. Coordinates along a track follow each other too."""
        runs = runs.dropna(subset=list(responses[:1]))
        if not (responses and numbers and len(runs)) or len(numbers) > limits.MAX_INPUTS:
            return []
        plain, doubtful = find_second_results(
            {name: runs[name].to_numpy(float) for name in numbers},
            self._indicators(categories)[runs.index],
            runs[responses[0]].to_numpy(float),
        )
        why = "follows from the other inputs, or the response is worked out from it"
        for name in plain:
            self._unused[name] = "a second result"
            self._doubt(
                f"{quote(name)} is taken as a second result, and not as an input: it {why}."
            )
        if doubtful:
            self._doubt(
                f"Taken as input, though it may be a second result: {list_names(doubtful)}. Each "
                f"{why}. A result must not be an input: if it is one, name the inputs."
            )
        return plain

    def _indicators(self, categories: Sequence[str]) -> NDArray[np.bool_]:
        """A column for each label."""
        found = [encoded(cells_of(self._table, name), repr(name)) for name in categories]
        columns = (one.positions == k for one in found for k in range(len(one.labels)))
        return (
            np.array([*islice(columns, _MOST_INDICATORS)], bool)
            .reshape(-1, len(self._table.frame))
            .T
        )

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

    def _why_unusable(self, name: str) -> str | None:
        if name == ROW_NAMES:
            return "an id"
        if self._table.frame[name].dtype != np.float64:
            return self._why_no_category(name)
        present = self._present(name)
        if not len(present):
            return "empty"
        if present.min() == present.max():
            return "constant"
        if name in self._records:
            return "bookkeeping"
        if self._is_id(name, present):
            return "an id"
        if name not in self._declared and measured_by(self._table, name) is not None:
            return "an uncertainty"
        # Weights of the runs average 1, or add up to 1, as a mass hardly does.
        if matching(_WEIGHTS, [name]) or (
            matching(rf"(?:.*[_ .])?(?:{_WEIGHT})s?", [name]) and is_normalised(present)
        ):
            return "weights"
        return None

    def _why_no_category(self, name: str) -> str | None:
        if name not in self._repeating:
            return "text"
        if name in self._declared:
            return None
        if self._declared or name in self._records or holds_states(self._table, name):
            return "bookkeeping"
        if _ID.fullmatch(name):
            return "an id"
        is_free = matching(_REMARKS, [name]) or is_prose_or_dates(self._table.frame[name])
        return "text" if is_free else None

    def _is_id(self, name: str, values: Floats) -> bool:
        if (values != np.round(values)).any():
            return False  # "ID" is also an inner diameter
        if _ID.fullmatch(name):
            return True
        numbers = self._table.number_names
        if len(numbers) <= 2:
            return False  # 1, 2, 3, ... may be the only input
        rises = (values[1:] > values[:-1]).all()
        if _COUNTER.fullmatch(name) and rises:
            return True
        if _COUNTER.fullmatch(name) and not name.lower().endswith("id"):
            return len(np.unique(values)) == len(values)
        # Runs that failed or were removed leave gaps.
        counts_rows = 0 <= values[0] <= 2 and rises and np.mean(np.diff(values) == 1) > 0.7
        return bool(counts_rows) and name == numbers[0] and not _AXIS.fullmatch(name)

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
        if len(others) < 2 or last in chosen or not matching(_WEIGHT, [last]):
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
        indicators = self._indicators([*self._texts, *self._categories])
        columns = np.column_stack([self._table.frame[others].to_numpy(float), indicators])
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
