"""Tell the user what was made of the design, in plain words."""

import numpy as np

from ..categories import input_name
from ..model.data import Runs
from ..model.fitted import Model
from ..settings import Settings
from ..validation import validation_of
from .extent import groups_leave_company

_KERNEL_WORDS = {
    "gaussian": "very smooth (Gaussian kernel)",
    "matern52": "smooth (Matérn 5/2 kernel)",
    "matern32": "rather rough (Matérn 3/2 kernel)",
    "matern12": "rough (exponential kernel)",
}
# The rivals were compared at these settings' defaults. With others, the figure would be untrue.
_TRIED_AT = ("n", "method", "nugget", "theta", "mean")
_FAR_LESS_NOISE = -2 * np.log(3)  # of the log variance: a third of the SD
_WORTH_A_WORD = 1.1  # a ratio of errors; the comparison itself is good to about half of that


def design_notes(model: Model) -> list[str]:
    data, support = model.data, model.learned.support
    runs, rows, sites = data.runs, len(data.runs.y), len(data.sites)
    notes = [
        *runs.notes,
        *(f"Input {_name(runs, k)} is constant, and is ignored." for k in support.constant),
    ]
    if data.response.logged:
        why = ", which held-out errors favoured" * (model.learned.under.response == "auto")
        notes.append(
            f"The response is modelled by its logarithm{why}. Means are therefore medians, and "
            "intervals are lopsided."
        )
    if data.errors and data.errors.further:
        size = f"{data.errors.further:.2g}" + " in the logarithm" * data.response.logged
        notes.append(
            f"The runs scatter by more than their errors say. A further noise SD of about {size} "
            "was added to each."
        )
    if data.errors and model.intervals and model.intervals.log_noise_factor < _FAR_LESS_NOISE:
        notes.append(
            "The runs scatter far less than their errors say, and the intervals follow the runs. "
            "Check that the errors are SDs, in the units of the response."
        )
    if np.ptp(runs.y) == 0:
        notes.append("The response is constant.")
    if sites < rows:
        notes.append(f"The {rows:,} rows lie at {sites:,} sites; replicates are pooled.")
    notes += [
        f"Input {_name(runs, column)} spans decades, and is modelled by its logarithm."
        for column in data.inputs.columns[data.inputs.logged]
    ]
    if support.ties and support.ties.are_strict:
        notes.append(
            "Some inputs are tied to each other in the runs, or only ever change one at a time. "
            "The runs say nothing of locations that break this pattern, so those are flagged as "
            "extrapolated."
        )
    if model.validated:
        notes += _blind_spots(model)
    if (validation := validation_of(model)) and not validation.beats_mean:
        notes.append(validation.warning)
    return notes


def _blind_spots(model: Model) -> list[str]:
    data, holdout, notes = model.data, model.learned.holdout, []
    if len(data.inputs.columns) and len(untested := holdout.untested_axes):
        names = " and ".join(_name(data.runs, k) for k in data.inputs.columns[untested])
        notes.append(
            f"Input {names}: the runs have only two levels, so validation says nothing of "
            "locations between them."
        )
    if holdout.groups is not None and groups_leave_company(data, holdout):
        notes.append(
            "Each group has runs of other groups close beside it. So validation speaks for a new "
            "group at these locations, and may flatter new locations: try without groups too."
        )
    return notes


def model_summary(model: Model) -> str:
    data, settings, fit = model.data, model.settings, model.learned.hyperparameters
    subject = "logarithm of the response" if data.response.logged else "response"
    first = f"The {subject} is taken to be {_KERNEL_WORDS[settings.kernel]}"
    if data.errors:
        first += ", with each run's known noise"
    if fit and fit.noise:
        first += ", with noise that varies"
    if len(logged := data.inputs.columns[data.inputs.logged]):
        first += f", in the log of input {' and '.join(_name(data.runs, k) for k in logged)}"

    if settings.anchors == len(data.sites):
        second = f"One exact GP takes in all {len(data.sites):,} sites"
    elif settings.anchors == 1:
        second = "Each local design is joined by one anchor"
    elif settings.anchors:
        second = f"Each local design is joined by {settings.anchors:,} anchors spread over all runs"
    else:
        second = "Each location has a local design of its own, without anchors"
    is_as_tried = all(
        getattr(model.requested, name) == getattr(Settings, name) for name in _TRIED_AT
    )
    if fit and fit.error_ratio and is_as_tried:
        gain = 1 / fit.error_ratio if settings.anchors else fit.error_ratio
        rival = "with local designs alone" if settings.anchors else "with them"
        if gain > _WORTH_A_WORD:
            second += f": held-out errors were {gain:,.1f} times smaller than {rival}"
        elif gain > 1 / _WORTH_A_WORD:
            second += f": held-out errors were much the same as {rival}"
        elif not settings.anchors:
            second += ": those did better far from the runs, but worse beside them"
    return f"{first}. {second}."


def _name(runs: Runs, column: int) -> str:
    return input_name(runs.names, column)
