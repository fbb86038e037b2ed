"""From a prepared design and settings to a solver: put anchors under it, and validate it."""

import dataclasses
from typing import NamedTuple, cast

import numpy as np

from ..arrays import Floats, Integers
from ..kernels.tree import points_of
from ..learning.anchors import common_theta
from ..learning.effort import Effort
from ..learning.spreading import farthest_first, seeded_sample
from ..learning.trials import one_by_one
from ..running.anchoring import anchors_of
from ..running.calibration import Calibration
from ..running.solver import Solver
from ..settings import Settings
from ..validation import Validation
from .notes import design_notes
from .prepared import PreparedDesign
from .resolve import resolved, trend_terms
from .validating import validate

# Above this, a correlation matrix cannot be singular to working precision.
_SAFE_NUGGET = 1e-12
_NUGGET_TRIALS = 20


class Findings(NamedTuple):
    """What had to be estimated for these settings, beyond what the prepared design holds."""

    anchor_theta: float
    calibration: Calibration
    validation: Validation | None
    notes: tuple[str, ...]


class Assembly(NamedTuple):
    solver: Solver
    nugget: float
    findings: Findings
    notes: tuple[str, ...]


def assembled(
    data: PreparedDesign, wanted: Settings, effort: Effort, known: Findings | None = None
) -> Assembly:
    settings, notes = resolved(wanted, data)
    nugget = cast(float, wanted.nugget)
    if data.learned and isinstance(wanted.nugget, str):
        nugget = float(np.exp(data.learned.logs[-1]))
    solver = Solver(
        data.space,
        data.design,
        data.sites.first_row,
        data.y_unit,
        settings,
        trend_terms(settings.mean, data),
        support=data.support,
        noise=data.learned.noise if data.learned else None,
    )
    theta = cast(float, settings.theta)
    if settings.anchors:
        sites = _anchor_sites(data, cast(int, settings.anchors))
        theta = known.anchor_theta if known else _anchor_theta(solver, sites, nugget, effort)
        stretch = np.full(solver.dimension, theta**-0.5)
        gp = anchors_of(data.design, sites, stretch, settings.kernel, nugget, solver.trend_terms)
        solver = dataclasses.replace(solver, anchors=gp)

    findings = known or _findings(data, solver, theta, nugget, effort)
    if findings.validation and not findings.validation.beats_mean:
        notes.append(findings.validation.warning)
    solver = dataclasses.replace(solver, calibration=findings.calibration)
    effort.part(1.0)(1, 1)
    return Assembly(solver, nugget, findings, (*design_notes(data), *notes, *findings.notes))


def raised_nugget_notes(settings: Settings, nugget: float, used: Floats) -> tuple[str, ...]:
    raised = used[used > nugget]
    if not len(raised) or settings.nugget == "local":
        return ()
    return (
        f"The nugget was raised from {nugget:.3g} to at most {raised.max():.3g} at "
        f"{len(raised):,} of {len(used):,} locations, where the matrix was singular.",
    )


def _anchor_sites(data: PreparedDesign, count: int) -> Integers:
    if data.learned and len(data.learned.anchors):
        return data.learned.anchors
    return np.sort(farthest_first(data.unit_points(), count, data.recipe.seed))


def _anchor_theta(solver: Solver, sites: Integers, nugget: float, effort: Effort) -> float:
    settings, design = solver.settings, solver.design
    theta = cast(float, settings.theta)
    if not settings.fit_theta:
        return theta
    if settings.scale == "learned":
        return 1.0
    given = (points_of(design.tree, sites), design.observed[sites], settings.kernel, nugget)
    return effort.run([lambda: common_theta(*given, effort)], 0.2)[0]


def _findings(
    data: PreparedDesign, solver: Solver, theta: float, nugget: float, effort: Effort
) -> Findings:
    calibration, validation, notes = Calibration(), None, []
    if solver.settings.calibrate:
        calibration, validation = validate(data, solver, nugget, effort)
    if nugget < _SAFE_NUGGET and data.site_count > 1:
        sites = seeded_sample(data.site_count, _NUGGET_TRIALS, data.recipe.seed)
        trial = one_by_one(solver, data.X[solver.first_row[sites]], sites, nugget, effort, 0.5)
        raised = raised_nugget_notes(solver.settings, nugget, trial.nugget)
        notes = [f"In a trial on the design's own rows: {note}" for note in raised]
    return Findings(theta, calibration, validation, tuple(notes))
