"""The engine's work behind the Local design tab: a request in, the traces to show out."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, NamedTuple, cast

import numpy as np

import lagp_engine as lg
from lagp_engine.explanation import StepWeights
from lagp_engine.results import Target
from lagp_engine.settings import METHODS
from lagp_engine.trace import Replay

from ..session.dataset import GEOMETRIC_METHODS, NEEDS_RESPONSE, Dataset
from ..session.provenance import Opened, Provenance
from .logged import LoggedInputs
from .opening import Subject, subject_of
from .parting import parting_of
from .paths import path_points
from .sandbox import RunInputs, sandbox_subject
from .spectra import Spectra, key_sizes, spectra_of
from .variants import emulator_for

LIKELIHOOD_POINTS = 30
LIKELIHOOD_DEPTH = 30  # further below the estimate than this is of no interest
RIVALS = ("nn", "alc")
SIDE_BY_SIDE = ("side", "overlay")  # the views that show the chosen methods


@dataclass(frozen=True, kw_only=True)
class DesignRequest:
    """Everything that the designs on show depend on, beside the data and the model."""

    x: tuple[float, ...]
    axes: tuple[int, ...]
    view: str = "side"
    methods: tuple[str, ...] = ("nn", "alc", "mspe")
    interval: Target = "observation"
    leave_out: int | None = None
    as_case: bool = False  # also without all that validation withholds along with that row
    opened: Opened = ()
    compare_nugget: float | None = None
    picks: tuple[int, ...] = ()  # the player's rows, after the starting ones
    hint: bool = False
    charts: tuple[str, ...] = ("none",)  # the groups of charts that are wanted
    backdrop: str = "score"  # or "sd", that of the local GP
    anchored: bool = True  # if not, the same picks predict without the model's anchors
    path: tuple[float, ...] = ()  # the corners of a path in the plotted inputs, flattened
    runs: RunInputs = ()  # of the sandbox


class DesignQuestion(NamedTuple):
    """The page's data and model. A prediction that was opened may have others."""

    data: Dataset
    emulator: lg.Emulator
    request: DesignRequest


@dataclass(frozen=True, kw_only=True)
class Designs:
    """Traces by name: a method, "you" in the game, or for a path "joint" (ALC) or "joint_nn"."""

    question: DesignQuestion
    subject: Subject
    emulator: lg.Emulator  # the subject's, but without anchors if the request says so
    offers_anchors: bool
    logged: LoggedInputs
    traces: dict[str, lg.Trace]
    tracers: dict[str, lg.Emulator]  # the variant of the emulator that made each trace
    picks: tuple[int, ...] = ()  # those of the request that were open to the player
    path: np.ndarray = field(default_factory=lambda: np.empty((0, 0)))
    second_nugget: dict[str, lg.Trace] = field(default_factory=dict)

    @property
    def data(self) -> Dataset:
        return self.subject.data

    @property
    def request(self) -> DesignRequest:
        return self.question.request

    @property
    def clicked(self) -> str | None:
        """The design whose prediction was opened, while that is on show as it was made."""
        provenance = self.subject.provenance
        is_as_made = self.emulator is self.subject.emulator and self.request.view in SIDE_BY_SIDE
        method = provenance.settings.method if provenance and is_as_made else None
        return method if method in self.traces else None

    @property
    def pool(self) -> np.ndarray:
        return self.widest.pool

    @property
    def widest(self) -> lg.Trace:
        """The methods share a pool, the rows nearest to x. A template adds its farther sites."""
        return max(self.traces.values(), key=lambda trace: len(trace.pool))

    @property
    def withheld(self) -> np.ndarray:
        """The rows that the designs do without."""
        trace = self.widest
        alone = [] if trace.left_out is None else [trace.left_out]
        return np.array(alone, int) if trace.withheld is None else trace.withheld

    @cached_property
    def weights(self) -> dict[str, StepWeights]:
        return {name: self.tracers[name].weights(trace) for name, trace in self.traces.items()}

    def size(self, name: str) -> int:
        """How many sites there are to show. The engine completes the player's design too."""
        trace = self.traces[name]
        return int(trace.sizes[0]) + len(self.picks) if name == "you" else len(trace.sites)

    @property
    def fits(self) -> bool:
        """Whether a fit follows the picks, as a last step. Anchors keep the global θ and η."""
        settings = self.emulator.settings
        is_local = settings.fit_theta or settings.nugget == "local"
        return is_local and not settings.anchors and self.request.view != "game"

    @property
    def lengths(self) -> np.ndarray:
        """One unit of the model's distance along each input; NaN where its axis has no such."""
        as_modelled = self.logged.flags == self.emulator.log_inputs
        as_modelled[list(self.data.labels)] = False
        return np.where(as_modelled, self.emulator.lengthscales, np.nan)

    @cached_property
    def parting(self) -> dict[str, Any] | None:
        def alc_from(sites: np.ndarray) -> lg.Trace:
            tracer = self.tracers["alc"]
            options = trace_options(self.request, self.subject.provenance, tracer)
            return tracer.trace(self.request.x, start=sites, **options)

        return parting_of(self.traces, alc_from)

    @cached_property
    def spectra(self) -> dict[str, Spectra]:
        return {name: spectra_of(trace) for name, trace in self.traces.items()}

    def replay(self, name: str, points: np.ndarray) -> Replay:
        """A design's local GP at its `key_sizes`, and then after the fit."""
        trace = self.traces[name]
        return self.tracers[name].replay(trace, points, key_sizes(trace))

    def variance_left(self, name: str) -> np.ndarray:
        """v(x) − η at each size: the part of the prior's variance that more sites could remove."""
        trace = self.traces[name]
        if len(trace.sizes) == 1:  # no pick, so no terms
            return self.replay(name, self.targets).share_left[:1].mean(axis=1)
        variance, reduction = trace.terms["variance"], trace.terms["reduction"]
        values = np.maximum(np.r_[variance[0], variance - reduction] - trace.nugget, 0)
        return values[: self.size(name) - trace.sizes[0] + 1]

    @property
    def targets(self) -> np.ndarray:
        """The points that the designs serve: x, or those of the path."""
        return self.path if self.request.view == "path" else np.array([self.request.x])

    @cached_property
    def observed(self) -> float | None:
        """The response at x, where that is a run that was left out or a test point."""
        provenance, row = self.subject.provenance, self.request.leave_out
        if row is not None and self.data.has_response:
            return float(self.data.y[row])
        return provenance.actual if provenance else None

    @cached_property
    def truth(self) -> float | None:
        """What the predictions are held against: that, or else the true response."""
        if self.observed is None and self.data.truth:
            return float(self.data.truth(np.array([self.request.x]))[0])
        return self.observed

    @property
    def is_true(self) -> bool:
        """Whether that is free of noise."""
        recipe = self.data.recipe
        is_noisy = recipe is None or recipe.noise > 0
        return self.data.truth is not None and (self.observed is None or not is_noisy)

    def remarks(self) -> list[str]:
        """What the visitor should know about these designs, in plain text."""
        remarks = [*self.subject.remarks, *[NEEDS_RESPONSE] * (not self.data.has_response)]
        if (row := self.widest.left_out) is not None:
            remarks.append(f"x is {self.data.name_rows([row])}, {self._without()}.")
            if (errors := self.data.errors) is not None:
                remarks.append(f"Its known error is {errors[row]:.3g}.")
        if self.emulator.log_response:
            remarks.append("The log of the response is modelled, so predictions are medians.")
        if (anchors := len(self.emulator.anchors)) and self.request.view != "game":
            if not self.emulator.is_exact:  # otherwise the verdict says so
                remarks.append(f"Each prediction also uses {anchors:,} anchors.")
            remarks.append("Switch Anchors off to predict from the picks alone.")
        method = self.emulator.settings.method
        if self.request.view == "path" and "joint" in self.traces and method != "alc":
            remarks.append("The sidebar’s method has no form for a path, so ALC stands in.")
        if self.request.view == "path" and len(self.path) == 1:
            remarks.append("The path has one corner so far. Add another on the map.")
        if self.request.view == "game" and self.picks != self.request.picks:
            remarks.append("Picks that are not open candidates at this x are ignored.")
        predictions = [trace.prediction for trace in self.traces.values()]
        notes = [note for found in predictions for note in getattr(found, "notes", ())]
        return remarks + [n for n in dict.fromkeys(notes) if n not in self.emulator.notes]

    def _without(self) -> str:
        if others := len(self.withheld) - 1:
            return f"left out with the {others:,} more that validation withheld (×)"
        is_no_case = self.request.as_case and self.widest.case is None
        return "which these designs leave out" + " alone: it is no case of this model" * is_no_case

    def columns(self) -> dict[str, Any]:
        """Every pick as a row of a table."""
        tables = [self.picks_of(name) for name in self.traces]
        return {key: np.concatenate([table[key] for table in tables]) for key in tables[0]}

    def picks_of(self, name: str) -> dict[str, Any]:
        size = self.size(name)
        table = {key: values[:size] for key, values in self.traces[name].columns().items()}
        return table | {"method": [name] * size}


def in_usual_order(*methods: str) -> tuple[str, ...]:
    return tuple(method for method in METHODS if method in methods)


def usable_methods(data: Dataset) -> tuple[str, ...]:
    return METHODS if data.has_response else GEOMETRIC_METHODS


def pool_positions(trace: lg.Trace) -> np.ndarray:
    """Where each site stands in the trace's pool."""
    order = np.argsort(trace.pool)
    return order[np.searchsorted(trace.pool, trace.sites, sorter=order)]


def final_theta(trace: lg.Trace) -> float:
    return np.asarray(trace.prediction.theta).item()


def find_designs(
    data: Dataset,
    emulator: lg.Emulator,
    request: DesignRequest,
    checkpoint: Callable[[], None] = lambda: None,
) -> Designs:
    """`checkpoint` is called before each search, and may raise to give up."""

    def progress(*_: float) -> None:
        checkpoint()

    def variant(**changes: Any) -> lg.Emulator:
        settings = subject.emulator.requested.replace(**changes)
        found = emulator_for(data, subject.emulator, settings, progress=progress)
        return found if request.anchored else found.without_anchors(progress=progress)

    def trace(tracer: lg.Emulator, **more: Any) -> lg.Trace:
        checkpoint()
        options = trace_options(request, subject.provenance, tracer) | more
        return tracer.trace(request.x, progress=progress, **options)

    question = DesignQuestion(data, emulator, request)
    if request.view == "sandbox":
        subject = sandbox_subject(data, emulator.requested, request.runs, progress=progress)
    else:
        subject = subject_of(data, emulator, next(iter(request.opened), None), progress=progress)
    data, offers_anchors = subject.data, bool(subject.emulator.settings.anchors)
    emulator = variant()
    logged = LoggedInputs.of(data, emulator, request.x)
    designs = partial(
        Designs,
        question=question,
        subject=subject,
        emulator=emulator,
        offers_anchors=offers_anchors,
        logged=logged,
    )
    if request.view == "path":
        path = path_points(data, request.x, request.axes, request.path, logged)
        joint = emulator.trace_joint(path)
        name = "joint_nn" if joint.method == "nn" else "joint"
        return designs(traces={name: joint}, tracers={name: emulator}, path=path)
    if request.view == "game":
        # One θ and one length for all players.
        tracers = {method: variant(method=method, stages=1, tolerance=None) for method in RIVALS}
        rivals = {method: trace(tracer) for method, tracer in tracers.items()}
        picks = open_picks(request.picks, rivals["alc"])
        start = [*rivals["alc"].sites[: rivals["alc"].sizes[0]], *picks]
        traces = {"you": trace(tracers["alc"], start=start), **rivals}
        return designs(traces=traces, tracers={"you": tracers["alc"], **tracers}, picks=picks)
    usable = usable_methods(data)
    methods = [method for method in request.methods if method in usable] or usable
    if request.view == "sandbox":
        methods = [emulator.settings.method]
    tracers = {method: variant(method=method) for method in methods}
    compares = "condition" in request.charts and request.compare_nugget is not None
    return designs(
        traces={method: trace(tracer) for method, tracer in tracers.items()},
        tracers=tracers,
        second_nugget={
            method: trace(variant(method=method, nugget=request.compare_nugget, calibrate=False))
            for method in (tracers if compares else ())
        },
    )


def trace_options(
    request: DesignRequest, provenance: Provenance | None, tracer: lg.Emulator
) -> dict[str, Any]:
    """All methods lack the same rows and grow alike. Only the one that was opened has its θ."""
    options: dict[str, Any] = {}
    if (row := request.leave_out) is not None:
        options = holding_out(tracer, row) if request.as_case else {"leave_out": row}
    if provenance and request.view in SIDE_BY_SIDE:
        if provenance.grow_to:
            options["grow_to"] = provenance.grow_to
        if tracer.settings.method == provenance.settings.method:
            options |= provenance.thetas
    return options


def holding_out(emulator: lg.Emulator, row: int) -> dict[str, Any]:
    """The options of `trace` that do without a row: as validation does, if it is a case."""
    cases = np.flatnonzero(emulator.case_rows == row)
    return {"case": int(cases[0])} if len(cases) else {"leave_out": row}


def open_picks(picks: tuple[int, ...], trace: lg.Trace) -> tuple[int, ...]:
    n0 = int(trace.sizes[0])
    free = set(trace.pool.tolist()) - set(trace.sites[:n0].tolist())
    return tuple(row for row in dict.fromkeys(picks) if row in free)[: len(trace.sites) - n0]


def likelihood_curve(emulator: lg.Emulator, trace: lg.Trace) -> tuple[np.ndarray, np.ndarray]:
    """Values of θ round the one predicted with, that among them, and the log likelihood there."""
    estimate = final_theta(trace)
    low, high = cast(tuple[float, float], emulator.settings.theta_range)
    low, high = min(max(low, estimate / 30), estimate), max(min(high, estimate * 30), estimate)
    for _ in range(2):  # the second grid closes in on a peak that the first finds narrow
        thetas = np.unique(np.append(np.geomspace(low, high, LIKELIHOOD_POINTS), estimate))
        values = emulator.log_likelihood(trace.sites, thetas)
        near = np.flatnonzero(~(values < values[thetas == estimate] - LIKELIHOOD_DEPTH))
        low, high = thetas[max(near[0] - 1, 0)], thetas[min(near[-1] + 1, len(thetas) - 1)]
    return thetas[near], values[near]
