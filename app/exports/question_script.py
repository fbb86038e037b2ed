"""The lines of a script that ask what the Explore tab asks."""

from contextlib import suppress

import lagp_engine as lg

from ..analyses.answers import Question
from ..analyses.other_responses import limited_columns, settings_for_others
from ..session.dataset import Dataset
from .scripts import reading


def question_lines(question: Question, data: Dataset, settings: lg.Settings) -> list[str]:
    """They follow those of `script`, whose emulator needs the inputs' names for a rule."""
    arguments = {name: repr(value) for name, value in question.arguments(data).items()}
    lines = []
    for name in ("failed", "pending"):
        if name in arguments:
            lines.append(f"{name} = {arguments[name]}  # the inputs of these runs")
            arguments[name] = name
    with suppress(lg.InputError):  # The script then says what is wrong with the rule.
        if columns := limited_columns(question.where, data):
            lines += _fitting_others(list(columns), data, settings)
            arguments["others"] = "others"
    given = "".join(f", {name}={code}" for name, code in arguments.items())
    shown = "emulator.labelled(answer)" if question.function == "suggest" else "answer"
    return [*lines, f"answer = lg.{question.function}(emulator{given})", f"print({shown})"]


def _fitting_others(columns: list[str], data: Dataset, settings: lg.Settings) -> list[str]:
    own = f"{data.response_name!r}: emulator" * (data.response_name in columns)
    lines = [f"others = {{{own}}}"]
    if not (columns := [name for name in columns if name != data.response_name]):
        return lines
    changed = '.replace(response="auto")' * (settings_for_others(settings) != settings)
    rows, groups = "[kept]" * bool(data.omitted), ""
    if data.group_column is not None:
        groups = f", groups=table.frame[{data.group_column!r}].to_numpy()[other.rows{rows}]"
    return [
        *lines,
        f"table = {reading(data.design)}",
        f"for name in {columns!r}:",
        "    other = select_other(table, design, name)",
        *["    kept = ~np.isin(other.rows, design.rows[omitted])"] * bool(rows),
        "    others[name] = lg.Emulator(",
        f"        other.X{rows}, other.y{rows}, emulator.requested{changed},",
        f"        names=inputs, categories=other.labels or None{groups},",
        "    )",
    ]
