"""The first pick on which ALC and MSPE disagree, with both candidates under both criteria."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

import lagp_engine as lg

TIE = 1e-8  # of a score: on a grid, mirror images differ by no more than rounding


def parting_of(
    traces: Mapping[str, lg.Trace], alc_from: Callable[[np.ndarray], lg.Trace]
) -> dict[str, Any] | None:
    """The `pick`, counted from 1, and the `candidates` of ALC and of MSPE.

    A pick that ALC rates as highly as its own is a tie, and no disagreement. After one, the two
    designs differ, so `alc_from(sites)` scores the rest on MSPE's. If ties are all that there is,
    `pick` is None. There are no candidates if the two searched with different θ.
    """
    if not {"alc", "mspe"} <= traces.keys():
        return None
    alc, mspe = traces["alc"], traces["mspe"]
    shorter = min(len(alc.sites), len(mspe.sites))
    differing = np.flatnonzero(alc.sites[:shorter] != mspe.sites[:shorter])
    if alc.grown_from or mspe.grown_from or not len(differing):  # a grown design's picks are given
        return None
    n0, step = int(alc.sizes[0]), int(differing[0] - alc.sizes[0])
    same_model = np.array_equal(alc.input_thetas, mspe.input_thetas) and alc.nugget == mspe.nugget
    if step < 0 or not same_model:
        return {"pick": n0 + step + 1, "candidates": [], "afterTies": False}
    if after_ties := not _disagrees(alc, mspe, step):
        alc = alc_from(mspe.sites)
        steps = range(step, len(mspe.sites) - n0)
        if (later := next((one for one in steps if _disagrees(alc, mspe, one)), None)) is None:
            return {"pick": None, "candidates": [], "afterTies": True}
        step = later
    rows = alc.pool[np.nanargmax(alc.scores[step])], mspe.sites[n0 + step]
    candidates = [_scored(alc, mspe, step, row) for row in rows]
    return {"pick": n0 + step + 1, "candidates": candidates, "afterTies": after_ties}


def _disagrees(alc: lg.Trace, mspe: lg.Trace, step: int) -> bool:
    """Whether each criterion has a better candidate than the other's pick."""
    places = np.nanargmax(alc.scores[step]), _place(alc, mspe.sites[alc.sizes[0] + step])
    scores = alc.scores[step, list(places)], mspe.scores[step, list(places)]
    return not any(np.isclose(one, other, rtol=TIE, atol=0) for one, other in scores)


def _place(trace: lg.Trace, row: int) -> np.intp:
    return np.flatnonzero(trace.pool == row)[0]


def _scored(alc: lg.Trace, mspe: lg.Trace, step: int, row: int) -> dict[str, float]:
    """Up to this step the designs are the same, so each search has scored the other's pick."""
    terms = {name: values[step] for name, values in mspe.terms.items()}
    place = _place(alc, row)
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
