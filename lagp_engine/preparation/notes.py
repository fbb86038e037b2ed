"""Tell the user what was made of the design, in plain words."""

import numpy as np

from ..settings import Settings
from ..validation import HELD_OUT
from .prepared import PreparedDesign

_KERNEL_WORDS = {
    "gaussian": "very smooth (Gaussian kernel)",
    "matern52": "smooth (Matérn 5/2 kernel)",
    "matern32": "rather rough (Matérn 3/2 kernel)",
    "matern12": "rough (exponential kernel)",
}


def design_notes(data: PreparedDesign) -> list[str]:
    constant = np.setdiff1d(np.arange(data.X.shape[1]), data.space.columns)
    notes = [
        f"Input {_name(data, int(column))} is constant, and is ignored." for column in constant
    ]
    if np.ptp(data.y) == 0:
        notes.append("The response is constant.")
    if data.site_count < len(data.X):
        notes.append(
            f"The {len(data.X):,} rows lie at {data.site_count:,} sites; replicates are pooled."
        )
    notes += [
        f"Input {_name(data, column)} spans decades, and is modelled by its logarithm."
        for column in data.space.columns[data.space.logged]
    ]
    if data.support.base is not None:
        notes.append(
            "The runs change one input at a time, so they say nothing of inputs that change "
            "together. Such locations are flagged as extrapolated."
        )
    return notes


def model_summary(data: PreparedDesign, settings: Settings) -> str:
    """`settings` are resolved."""
    learned, logged = data.learned, data.space.columns[data.space.logged]
    first = f"The response is taken to be {_KERNEL_WORDS[settings.kernel]}"
    if learned and learned.noise:
        first += ", with noise that varies"
    if len(logged):
        first += f", in the log of input {' and '.join(_name(data, column) for column in logged)}"

    if settings.anchors == data.site_count:
        second = f"One exact GP takes in all {data.site_count:,} sites"
    elif settings.anchors:
        second = f"Each local design is joined by {settings.anchors:,} anchors spread over all runs"
    else:
        second = "Each location has a local design of its own, without anchors"
    if learned and learned.error_ratio:
        ratio = learned.error_ratio if settings.anchors else 1 / learned.error_ratio
        rival = "with local designs alone" if settings.anchors else "with them"
        verdict = f"{1 / ratio:,.1f} times smaller than" if ratio < 1 / 1.1 else "much the same as"
        second += f": with {HELD_OUT[data.holdout.kind]} held out, errors were {verdict} {rival}"
    return f"{first}. {second}."


def _name(data: PreparedDesign, column: int) -> str:
    return repr(data.names[column]) if data.names else f"{column + 1} (X[:, {column}])"
