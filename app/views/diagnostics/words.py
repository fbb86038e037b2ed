"""What the Diagnostics tab says around its figures."""

import numpy as np

from lagp_engine.studies import Metrics
from lagp_engine.validation import FLATTERS

from ...analyses import checks
from ...analyses.checks import SURPRISING
from ...analyses.diagnosis import Diagnosis
from ..controls import short_label

INPUTS_LISTED = 4  # in the table of the worst cases


def score_rows(diagnosis: Diagnosis) -> dict[str, tuple[Metrics | None, None]]:
    check = diagnosis.check
    plain = "Plain leave-one-out" if check.left_out else "Test points"
    return {"Validation": (diagnosis.validated.metrics, None), plain: (check.metrics, None)}


def verdict(diagnosis: Diagnosis) -> str:
    """What was held out. The figures are in the table beneath."""
    validation = diagnosis.validation
    if not validation.can_tell:
        return validation.summary
    how = f"{validation.withheld_words} held out"
    if diagnosis.emulator.groups is not None:
        how += ", as you named them"
    elif validation.held_out == "runs":  # elsewhere on the page, a run is one row
        how += " (rows that share their settings)"
    elif validation.held_out == "rows":
        how += ", along with any very close neighbours"
    text = f"Validated on {len(validation.rows):,} cases, with {how}."
    if validation.rmse > FLATTERS * validation.leave_one_out_rmse:
        text += " Go by those figures: plain leave-one-out flatters this design."
    return text


def suspects(diagnosis: Diagnosis) -> str:
    if not (count := len(rows := diagnosis.suspects.rows)):
        return ""
    subject = "One response looks" if count == 1 else f"{count:,} responses look"
    ringed = ", ringed below" if diagnosis.check.left_out else ""
    return f"{subject} wrong{ringed}: {diagnosis.data.name_rows(rows)}."


def note(diagnosis: Diagnosis, embed: bool) -> str:
    data, shown = diagnosis.data, len(diagnosis.inputs)
    inputs = (
        "each input" if shown == data.dimension else f"the {shown} inputs of shortest lengthscale"
    )
    rest = f"Then come residuals against {inputs}, the worst cases, and settings to try. "
    return (
        f"After the validation come plain scores: {checks.describe(data, diagnosis.check)}. "
        f"{'' if embed else rest}Red is more than {SURPRISING} SD off. "
        "Click a point to see how it was predicted."
    )


def worst_cases(diagnosis: Diagnosis, worst: np.ndarray) -> tuple[list[str], list[list[str]]]:
    """The table's headings and cells, for these places in the diagnosis's focus."""
    data, check, inputs = diagnosis.data, diagnosis.focus, diagnosis.inputs[:INPUTS_LISTED]
    word, lines = check.lines(data)
    names = [short_label(data.input_names[axis], 14) for axis in inputs]
    cells = [
        [
            str(lines[k]),
            *(f"{value:.5g}" for value in check.X[k, inputs]),
            *(f"{values[k]:.7g}" for values in (check.actual, check.prediction.mean)),
            f"{check.residuals[k]:+.3g}",
            f"{check.standardised[k]:+.3g}",
        ]
        for k in worst
    ]
    return [word, *names, "actual", "predicted", "residual", "in SDs"], cells
