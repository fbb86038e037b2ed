"""The first pick on which ALC and MSPE differ, with both candidates under both criteria."""

from collections.abc import Mapping
from typing import Any

import numpy as np

import lagp_engine as lg


def parting_of(traces: Mapping[str, lg.Trace]) -> dict[str, Any] | None:
    """The `pick`, counted from 1, and the `candidates` of ALC and of MSPE.

    There are no candidates if the two searched with different θ, as in a second stage.
    """
    if not {"alc", "mspe"} <= traces.keys():
        return None
    alc, mspe = traces["alc"], traces["mspe"]
    if alc.grown_from or mspe.grown_from:
        return None  # their first picks were given
    shorter = min(len(alc.sites), len(mspe.sites))
    differing = np.flatnonzero(alc.sites[:shorter] != mspe.sites[:shorter])
    if not len(differing):
        return None
    size = int(differing[0])
    step = size - alc.sizes[0]
    same_model = np.array_equal(alc.input_thetas, mspe.input_thetas) and alc.nugget == mspe.nugget
    comparable = step >= 0 and same_model
    rows = [alc.sites[size], mspe.sites[size]] if comparable else []
    return {"pick": size + 1, "candidates": [_scored(alc, mspe, step, row) for row in rows]}


def _scored(alc: lg.Trace, mspe: lg.Trace, step: int, row: int) -> dict[str, float]:
    """Up to this step the designs are the same, so each search has scored the other's pick."""
    terms = {name: values[step] for name, values in mspe.terms.items()}
    place = np.flatnonzero(alc.pool == row)[0]
    reduction, error = alc.scores[step, place], mspe.scores[step, place]
    signal = terms["psi"] / max(terms["df"] - 2, 1)
    variance_term = signal * (terms["variance"] - reduction)
    return {
        "distance": alc.distance[place],
        "share": reduction / terms["variance"],  # ρ², the squared partial correlation
        "mspe": error,
        "varianceCut": signal * reduction,
        "thetaCut": max(terms["theta_error"] - (error - variance_term), 0.0),
    }
