"""What became of each row's run: it has a result, failed, is still to come, or was cut short."""

import re
from collections.abc import Collection
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...arrays import Flags
from ...errors import InputError
from .cells import is_failure
from .design import Design
from .labelled import is_diverse
from .table import Caution, Table, count_of, list_lines, list_names
from .tool_exports import export_of, matching

WITHOUT_RESULT = ("auto", "failed", "pending", "ignore")


_STATES = {
    "finished": r"complete?d?|finished|done|succe(?:ss(?:ful)?|eded)|ok|pass(?:ed)?|converged"
    r"|terminated",
    "failed": r"fail(?:ed|ure)?|crash(?:ed)?|error(?:ed)?|diverged|timed?.?out|abandoned|aborted"
    r"|not.converged",
    "pending": r"running|pending|waiting|queued|scheduled|staged|candidate|planned|to.?do|tbd",
    "stopped": r"pruned|(?:early.?)?stopped|killed|cancell?ed|preempted",
}
_STATE_NAME = r"(?:.*[_ .])?(?:state|status)"


class Outcomes(NamedTuple):
    """For each row of the table. At most one holds."""

    failed: Flags
    pending: Flags
    stopped: Flags  # early, so that its score is no result


def holds_states(table: Table, name: str) -> bool:
    """Whether a text column says how the runs ended, as most of its cells do."""
    if is_diverse(table.frame[name]):
        return False
    states = _states(table.frame[name].dropna())
    is_telling = (states == "finished").any() or bool(export_of(table.names).tool)
    return is_telling and 2 * (states != "").sum() > len(states)


def find_outcomes(
    table: Table, response: str, inputs: Collection[str], without_result: str
) -> Outcomes:
    has_value = table.frame[response].notna().to_numpy()
    states = _stated(table, inputs, has_value)
    states[(states == "") & has_value & _short_of_budget(table, response, inputs)] = "stopped"
    for row, word in table.words.get(response, {}).items():
        states[row] = states[row] or _meaning_of(word)
    states[table.marked.get(response, [])] = "failed"

    is_blank = ~has_value & (states == "")
    is_blank[[row for row, word in table.words.get(response, {}).items() if _is_value(word)]] = (
        False
    )
    is_late = np.arange(len(states)) > np.flatnonzero(has_value).max(initial=-1)
    failed, pending = states == "failed", (states == "pending") | (is_blank & is_late)
    if without_result != "auto":
        lacking = failed | pending | is_blank
        failed, pending = (lacking & (without_result == kind) for kind in ("failed", "pending"))
        return Outcomes(
            failed, pending, (states == "stopped") | (lacking & has_value & ~(failed | pending))
        )
    return Outcomes(failed, pending, states == "stopped")


def retaken(design: Design, without_result: str) -> Design:
    """With the runs without a result all "failed", all "pending" or ignored; and a last note."""
    runs = [X for X in (design.failed, design.pending) if X is not None]
    lines = np.concatenate([design.failed_lines, design.pending_lines])
    changes: dict[str, Any] = {"failed": None, "pending": None}
    changes |= {"failed_lines": lines[:0], "pending_lines": lines[:0]}
    if runs and without_result in changes:
        changes |= {without_result: np.vstack(runs), f"{without_result}_lines": lines}
    how = "ignored" if without_result == "ignore" else f"taken as {without_result}"
    note = f"Now {how}, as asked: {count_of(sum(map(len, runs)), 'run')} without a result."
    return replace(design, notes=(*design.notes, note), **changes)


def check_without_result(choice: str) -> None:
    if choice not in WITHOUT_RESULT:
        raise InputError(
            f"Runs without a result cannot be taken as {choice!r}. Use {', '.join(WITHOUT_RESULT)}."
        )


def outcome_notes(table: Table, response: str, outcomes: Outcomes) -> list[str]:
    other = f"with no result for {list_names([response])}"
    meanings = (
        (f"Taken as failed, {other}", " Next runs keep away from such runs."),
        (f"Taken as pending, {other} yet", " Next runs count on such runs."),
        ("Left out as stopped early or unfinished", " A score on the way is no result."),
    )
    notes: list[str] = []
    for rows, (what, effect) in zip(outcomes, meanings, strict=True):
        if len(lines := table.lines[rows]):
            where = list_lines(lines, table.line_word)
            notes.append(Caution(f"{what}: {count_of(len(lines), 'run')}, on {where}.{effect}"))
    return notes


def _states(cells: pd.Series) -> NDArray[np.object_]:
    codes, words = pd.factorize(cells)
    return np.array([*map(_state_of, words), ""], object)[codes]


def _state_of(word: str) -> str:
    bare = re.sub(r"^\w+\.(?=\w)", "", str(word))  # as in TrialState.FAIL
    return next((state for state, pattern in _STATES.items() if matching(pattern, [bare])), "")


def _stated(table: Table, inputs: Collection[str], has_value: Flags) -> NDArray[np.object_]:
    """Under another name, "fail" beside a result is a verdict on a finished run."""
    found = np.full(len(has_value), "", object)
    for name in table.names:
        if name not in (*table.number_names, *inputs) and holds_states(table, name):
            states = _states(table.frame[name])
            counts = (states != "finished") & (~has_value | bool(matching(_STATE_NAME, [name])))
            found = np.where(counts & (found == ""), states, found)
    return found


def _short_of_budget(table: Table, response: str, inputs: Collection[str]) -> Flags:
    """Unless the budget has a role, or an input sets it, as a number of epochs does."""
    given = [name for name in (*inputs, response) if name in table.number_names]
    for name in matching(export_of(table.names).budget, table.number_names):
        spent = table.frame[name]
        if not any(table.frame[one].rank().equals(spent.rank()) for one in given):
            return (spent < spent.max()).to_numpy()
    return np.zeros(len(table.frame), bool)


def _meaning_of(word: str) -> str:
    """Of a word in place of a result. A dash or a question mark is as good as nothing."""
    if (state := _state_of(word)) in ("pending", "stopped"):
        return state
    is_worded = word[:1].isalpha() or (is_failure(word) and word.strip("?.") != "")
    return "failed" if is_worded and word.lower() != "none" else ""


def _is_value(word: str) -> bool:
    """A result that could not be read, such as "<0.01" or "12 mm"."""
    return any(map(str.isalnum, word)) and word.lower() != "none"
