"""The engine's work behind the Local design tab: a request in, the traces to show out."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, cast
from weakref import WeakKeyDictionary

import numpy as np

import lagp_engine as lg
from lagp_engine.results import Target

from ..session.dataset import Dataset

PATH_POINTS = 40
LIKELIHOOD_POINTS = 30
LIKELIHOOD_DEPTH = 30  # further below the estimate than this is of no interest
RIVALS = ("nn", "alc")
MOST_VARIANTS = 24

_variants: WeakKeyDictionary[lg.Emulator, dict[frozenset, lg.Emulator]] = WeakKeyDictionary()


@dataclass(frozen=True, kw_only=True)
class DesignRequest:
    """Everything that the designs on show depend on, beside the data and the model."""

    x: tuple[float, ...]
    axes: tuple[int, ...]
    view: str = "side"
    methods: tuple[str, ...] = ("nn", "alc", "mspe")
    interval: Target = "observation"
    leave_out: int | None = None
    compare_nugget: float | None = None
    picks: tuple[int, ...] = ()  # the player's rows, after the starting ones
    hint: bool = False
    detailed: bool = True  # whether to work out condition numbers and likelihoods, the costly part
    path: tuple[float, ...] = ()  # the corners of a path in the plotted inputs, flattened


@dataclass(frozen=True, kw_only=True)
class Designs:
    """Traces by name: a method, "you" in the game, or "joint" for a path."""

    data: Dataset
    emulator: lg.Emulator
    request: DesignRequest
    traces: dict[str, lg.Trace]
    picks: tuple[int, ...] = ()  # those of the request that were open to the player
    path: np.ndarray = field(default_factory=lambda: np.empty((0, 0)))
    second_nugget: dict[str, lg.Trace] = field(default_factory=dict)
    likelihoods: dict[str, tuple[np.ndarray, np.ndarray]] = field(default_factory=dict)

    def size(self, name: str) -> int:
        """How many sites there are to show. The engine completes the player's design too."""
        trace = self.traces[name]
        return int(trace.sizes[0]) + len(self.picks) if name == "you" else len(trace.sites)

    @property
    def truth(self) -> float | None:
        """The true response at x, or the observed one where x is a run that was left out."""
        if self.data.truth:
            return float(self.data.truth(np.array([self.request.x]))[0])
        row = self.request.leave_out
        return None if row is None else float(self.data.y[row])

    def remarks(self) -> list[str]:
        """What the visitor should know about these designs, in plain text."""
        remarks = []
        if self.request.leave_out is not None and self.request.view != "path":
            remarks.append(f"x is row {self.request.leave_out}, which these designs leave out.")
        if self.request.view == "game" and self.picks != self.request.picks:
            remarks.append("Picks that are not open candidates at this x are ignored.")
        predictions = [trace.prediction for trace in self.traces.values()]
        notes = [note for found in predictions for note in getattr(found, "notes", ())]
        return remarks + [n for n in dict.fromkeys(notes) if n not in self.emulator.notes]

    def columns(self) -> dict[str, Any]:
        """Every pick as a row of a table."""
        sites = {name: trace.sites[: self.size(name)] for name, trace in self.traces.items()}
        return {
            "method": [name for name, rows in sites.items() for _ in rows],
            "pick": np.concatenate([np.arange(1, len(rows) + 1) for rows in sites.values()]),
            "row": np.concatenate(list(sites.values())),
            "distance": np.concatenate(
                [site_distances(self.traces[name])[: len(rows)] for name, rows in sites.items()]
            ),
        }


def pool_positions(trace: lg.Trace) -> np.ndarray:
    """Where each site stands in the trace's pool."""
    order = np.argsort(trace.pool)
    return order[np.searchsorted(trace.pool, trace.sites, sorter=order)]


def site_distances(trace: lg.Trace) -> np.ndarray:
    return trace.distance[pool_positions(trace)]


def final_theta(trace: lg.Trace) -> float:
    return np.asarray(trace.prediction.theta).item()


def find_designs(
    data: Dataset,
    emulator: lg.Emulator,
    request: DesignRequest,
    checkpoint: Callable[[], None] = lambda: None,
) -> Designs:
    """`checkpoint` is called before each search, and may raise to give up."""

    def trace(start: list[int] | None = None, **changes: Any) -> lg.Trace:
        checkpoint()
        variant = _variant(emulator, changes)
        return variant.trace(request.x, start=start, leave_out=request.leave_out)

    found: dict[str, Any] = {"data": data, "emulator": emulator, "request": request}
    if request.view == "path":
        path = path_points(data, request)
        return Designs(**found, traces={"joint": emulator.trace_joint(path)}, path=path)
    if request.view == "game":
        # One θ and one length for all players.
        fair: dict[str, Any] = {"stages": 1, "tolerance": None}
        rivals = {method: trace(method=method, **fair) for method in RIVALS}
        picks = _open_picks(request.picks, rivals["alc"])
        start = [*rivals["alc"].sites[: rivals["alc"].sizes[0]], *picks]
        you = trace(start, method="alc", **fair)
        return Designs(**found, traces={"you": you, **rivals}, picks=picks)
    traces = {method: trace(method=method) for method in request.methods}
    if not request.detailed:
        return Designs(**found, traces=traces)
    compared = request.methods if request.compare_nugget is not None else ()
    other: dict[str, Any] = {"nugget": request.compare_nugget, "calibrate": False}
    return Designs(
        **found,
        traces=traces,
        second_nugget={m: trace(method=m, **other) for m in compared},
        likelihoods={m: _likelihood(emulator, found) for m, found in traces.items()},
    )


def path_points(data: Dataset, request: DesignRequest) -> np.ndarray:
    """Evenly spaced points (m, d) along the path; the inputs that are not plotted keep x."""
    axes = list(request.axes)
    low, high = data.bounds[axes].T
    flat = request.path[: len(request.path) // len(axes) * len(axes)]
    corners = np.clip((np.reshape(flat, (-1, len(axes))) - low) / (high - low), 0, 1)
    if len(np.unique(corners, axis=0)) < 2:
        at_x = np.clip((np.array(request.x)[axes] - low) / (high - low), 0, 1)
        corners = _opening_path(corners[0] if len(corners) else at_x)
    along = np.r_[0, np.cumsum(np.linalg.norm(np.diff(corners, axis=0), axis=1))]
    even = np.linspace(0, along[-1], PATH_POINTS)
    points = np.tile(np.array(request.x, dtype=float), (PATH_POINTS, 1))
    unit = np.column_stack([np.interp(even, along, column) for column in corners.T])
    points[:, axes] = low + unit * (high - low)
    return points


def _variant(emulator: lg.Emulator, changes: dict[str, Any]) -> lg.Emulator:
    """`emulator.replace`, remembered: a calibrated model makes trial predictions each time."""
    new = {name: to for name, to in changes.items() if to != getattr(emulator.settings, name)}
    if not new:
        return emulator
    known, key = _variants.setdefault(emulator, {}), frozenset(new.items())
    if (variant := known.get(key)) is None:
        if len(known) >= MOST_VARIANTS:
            known.clear()
        variant = known[key] = emulator.replace(**new)
    return variant


def _opening_path(start: np.ndarray) -> np.ndarray:
    """A short S-bend from `start` towards the middle of the unit box."""
    t = np.linspace(0, 1, PATH_POINTS)
    bend = np.column_stack([0.2 * t, 0.12 * t + 0.03 * np.sin(2 * np.pi * t)])[:, : len(start)]
    return start + np.where(start > 0.5, -1, 1) * bend


def _open_picks(picks: tuple[int, ...], trace: lg.Trace) -> tuple[int, ...]:
    n0 = int(trace.sizes[0])
    free = set(trace.pool.tolist()) - set(trace.sites[:n0].tolist())
    return tuple(row for row in dict.fromkeys(picks) if row in free)[: len(trace.sites) - n0]


def _likelihood(emulator: lg.Emulator, trace: lg.Trace) -> tuple[np.ndarray, np.ndarray]:
    """Values of θ round the estimate, the estimate among them, and the log likelihood there."""
    estimate = final_theta(trace)
    low, high = cast(tuple[float, float], emulator.settings.theta_range)
    low, high = min(max(low, estimate / 30), estimate), max(min(high, estimate * 30), estimate)
    for _ in range(2):  # the second grid closes in on a peak that the first finds narrow
        thetas = np.unique(np.append(np.geomspace(low, high, LIKELIHOOD_POINTS), estimate))
        values = emulator.log_likelihood(trace.sites, thetas)
        near = np.flatnonzero(~(values < values[thetas == estimate] - LIKELIHOOD_DEPTH))
        low, high = thetas[max(near[0] - 1, 0)], thetas[min(near[-1] + 1, len(thetas) - 1)]
    return thetas[near], values[near]
