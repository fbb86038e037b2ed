"""Work out every "auto" in the settings, and fit the sizes to the design."""

from typing import Any

from ..errors import InputError
from ..settings import LOCAL_FACTOR_PRIOR, LOCAL_FACTOR_RANGE, SLOPE_METHODS, Settings
from .prepared import PreparedDesign

EXTRA_CANDIDATES = 1000
# The search keeps candidates × n numbers for each thread: 400 MB at this limit.
MAX_SEARCH_CELLS = 50_000_000

# Gamma(1.5, this / largest squared distance) has 95% of its mass below that distance.
_PAPER_PRIOR_RATE = 3.907364


def trend_terms(mean: str, data: PreparedDesign) -> int:
    return {"zero": 0, "constant": 1, "linear": 1 + len(data.space.columns)}[mean]


def resolved(settings: Settings, data: PreparedDesign) -> tuple[Settings, list[str]]:
    """Settings with no "auto" left, and a note for each value that had to change."""
    changes, notes = _sizes(settings, data)
    if settings.scale == "learned":
        theta, theta_range, theta_prior = 1.0, LOCAL_FACTOR_RANGE, LOCAL_FACTOR_PRIOR
    else:
        smallest, theta, largest = data.squared_distances
        theta_range, theta_prior = (smallest / 2, 5 * largest), (1.5, _PAPER_PRIOR_RATE / largest)
    automatic: dict[str, Any] = {
        "theta": theta,
        "theta_range": theta_range,
        "theta_prior": theta_prior,
    }
    automatic["transform"] = "auto" if data.space.logged.any() else "none"
    automatic["anchors"] = len(data.learned.anchors) if data.learned else 0
    if data.learned:
        automatic["kernel"] = data.learned.kernel
    changes |= {
        name: value for name, value in automatic.items() if getattr(settings, name) == "auto"
    }
    return settings.replace(**changes), notes


def _sizes(settings: Settings, data: PreparedDesign) -> tuple[dict[str, Any], list[str]]:
    notes, sites = [], data.site_count
    available = (
        f"the design has only {sites:,} {'rows' if sites == len(data.X) else 'distinct sites'}"
    )
    n = min(settings.n, max(sites, 3))
    if n < settings.n == Settings.n:
        notes.append(f"Each local design is the whole design: {available}.")
    elif n < settings.n:
        notes.append(f"n is clamped from {settings.n} to {n}: {available}.")
    wanted = n + EXTRA_CANDIDATES if settings.candidates == "auto" else settings.candidates
    candidates = min(wanted, max(sites, 3))
    if candidates < wanted and settings.candidates != "auto":
        notes.append(f"candidates is clamped from {wanted:,} to {candidates:,}: {available}.")
    has_slopes = settings.per_input and settings.method in SLOPE_METHODS
    most = MAX_SEARCH_CELLS // (n * (1 + len(data.space.columns) * has_slopes))
    if candidates > most:
        raise InputError(
            f"A search of {candidates:,} candidates for n = {n} sites needs too much memory. "
            + (f"Use at most {most:,} candidates." if most >= n else "Lower n.")
        )

    # A Student-t variance needs three degrees of freedom beyond the trend.
    mean = settings.mean
    if mean == "linear" and n < (needed := trend_terms(mean, data) + 3):
        mean = "constant"
        notes.append(f"The mean is constant: a linear one needs n of {needed} or more.")
    n0 = min(max(settings.n0, trend_terms(mean, data) + 3), n)
    if n0 > settings.n0:
        notes.append(f"n0 is raised from {settings.n0} to {n0}, to estimate the {mean} mean.")
    anchors = settings.anchors
    if anchors != "auto" and anchors > sites:
        notes.append(f"anchors is clamped from {anchors:,} to {sites:,}: {available}.")
        anchors = sites
    return {"n0": n0, "n": n, "candidates": candidates, "mean": mean, "anchors": anchors}, notes
