"""What the Diagnostics tab says around its figures."""

import numpy as np

from lagp_engine.studies import Metrics
from lagp_engine.validation import FLATTERS

from ...analyses import checks
from ...analyses.checks import SURPRISING
from ...analyses.diagnosis import Diagnosis
from ...analyses.digits import resolving
from ...plots.style import distinct_labels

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
    if diagnosis.emulator.log_response:
        text += (
            " The log of the response is modelled, so predictions are medians and misses are "
            f"ratios; the RMSE of the log is {validation.model_scale_rmse:.2g}."
        )
    if diagnosis.emulator.errors is not None:
        text += " Each held-out run’s SD includes its own known error."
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
    is_log, errors = check.prediction.log_response, check.known_errors(data)

    def written(values: np.ndarray, spec: str) -> list[str]:
        return [format(value, spec) for value in values[worst]]

    columns = [(word, written(lines, ""))]
    for axis, name in zip(
        inputs, distinct_labels([data.input_names[k] for k in inputs], 14), strict=True
    ):
        if axis in data.labels:
            labels = distinct_labels(data.labels[axis], 18)
            columns.append((name, [labels[int(at)] for at in check.X[worst, axis]]))
        else:
            columns.append((name, written(check.X[:, axis], resolving(data.bounds[axis], 5))))
    columns.append(("actual", written(check.actual, ".7g")))
    if errors is not None:
        columns.append(("known error", written(errors, ".3g")))
    columns.append(("predicted", written(check.prediction.mean, ".7g")))
    if is_log:
        columns.append(("ratio", written(check.actual / check.prediction.mean, ".4g")))
    else:
        columns.append(("residual", written(check.residuals, "+.3g")))
    columns.append(("in SDs" + " of the log" * is_log, written(check.standardised, "+.3g")))
    headings, cells = zip(*columns, strict=True)
    return list(headings), [list(row) for row in zip(*cells, strict=True)]
