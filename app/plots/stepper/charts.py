"""The small charts under the local designs, as lines, bands and dots for the browser."""

from dataclasses import dataclass, field
from typing import Any, cast

import numpy as np

import lagp_engine as lg

from ...analyses.designs import Designs, final_theta, site_distances
from ..style import DESIGN_COLOURS, DESIGN_LABELS, DESIGN_MARKERS, NEUTRAL, plain_label

SIZE = "design size j"
ALONG = "share of the way along the path"
SAMPLE_PATHS = 8
EVERY_CONDITION = 100
WIDTHS = {"alc": 3, "mspe": 1.5}  # they often coincide, and MSPE is drawn on top
SYMBOLS = {"square": "■", "circle": "●", "triangle": "▲", "diamond": "◆", "hex": "⬢"}


@dataclass
class Chart:
    """`name` is a design's, for its colour and marker, or None for a grey reference."""

    title: str
    x_label: str
    y_label: str
    stepped: bool = True  # whether the stepper's cursor runs along it
    lines: list[dict[str, Any]] = field(default_factory=list)
    bands: list[dict[str, Any]] = field(default_factory=list)
    dots: list[dict[str, Any]] = field(default_factory=list)
    key: dict[str, str] = field(default_factory=dict)

    def line(self, name: str | None, x: Any, y: Any, dashed: str = "", width: float = 2) -> None:
        """A line is dashed if `dashed` says what that means."""
        colour = self._colour(name)
        if dashed:
            self.key[f"┅ {dashed}"] = NEUTRAL
        self.lines.append(
            {"x": x, "y": y, "colour": colour, "dashed": bool(dashed), "width": width}
        )

    def band(self, name: str, x: Any, lower: Any, upper: Any) -> None:
        outline = {"x": np.r_[x, x[::-1]], "y": np.r_[lower, upper[::-1]]}
        self.bands.append({**outline, "colour": self._colour(name)})

    def dot(self, name: str, x: Any, y: Any, size: int = 8) -> None:
        style = {"colour": self._colour(name), "marker": DESIGN_MARKERS[name], "size": size}
        self.dots.append({"x": x, "y": y, **style})

    def curve(self, name: str, x: np.ndarray, y: np.ndarray) -> None:
        """A line that ends in the design's marker."""
        self.line(name, x, y, width=WIDTHS.get(name, 2))
        self.dot(name, x[-1:], y[-1:])

    def as_message(self) -> dict[str, Any]:
        key = dict(sorted(self.key.items(), key=lambda entry: entry[1] == NEUTRAL))
        return {**vars(self), "key": key}

    def _colour(self, name: str | None) -> str:
        if name is None:
            return NEUTRAL
        self.key[f"{SYMBOLS[DESIGN_MARKERS[name]]} {DESIGN_LABELS[name]}"] = DESIGN_COLOURS[name]
        return DESIGN_COLOURS[name]


def charts(designs: Designs) -> dict[str, dict[str, Any] | None]:
    """By slot, in their order. A slot that is left out is hidden; None waits to be seen."""
    slots: dict[str, Chart | None]
    view, detailed = designs.request.view, designs.request.detailed
    if view == "game":
        slots = {"spread": _variance(designs), "distance": _distance(designs)}
    elif view == "path":
        slots = {**_along_path(designs), "spread": _sd(designs), "distance": _distance(designs)}
    else:
        slots = {
            "spread": _sd(designs),
            "distance": _distance(designs),
            "mean": _mean(designs),
            "error": _error(designs),
            "likelihood": _likelihood(designs) if detailed else None,
            "condition": _condition(designs) if detailed else None,
        }
    return {slot: chart.as_message() if chart else None for slot, chart in slots.items()}


def unexplained_variance(designs: Designs, name: str) -> np.ndarray:
    """v(x) at each design size: the variance as a share of the prior's, which ALC minimises."""
    terms = designs.traces[name].terms
    values = np.r_[terms["variance"][:1], terms["variance"] - terms["reduction"]]
    return values[: designs.size(name) - designs.traces[name].sizes[0] + 1]


def _response(designs: Designs) -> str:
    return plain_label(designs.data.response_name, 24)


def _mean(designs: Designs) -> Chart:
    chart = Chart("Mean at x, with its 95% band", SIZE, _response(designs))
    for name, trace in designs.traces.items():
        chart.band(name, trace.sizes, *trace.interval(of=designs.request.interval))
        chart.curve(name, trace.sizes, trace.mean)
    if designs.truth is not None:
        meaning = "truth" if designs.data.truth else "observed"
        chart.line(None, _ends(designs), np.full(2, designs.truth), dashed=meaning)
    return chart


def _error(designs: Designs) -> Chart:
    if designs.truth is None:
        chart = Chart("Drift of the mean (no truth is known)", SIZE, "mean − final mean")
    else:
        chart = Chart("Error", SIZE, "mean − truth" if designs.data.truth else "mean − observed")
    chart.line(None, _ends(designs), np.zeros(2), width=1)
    for name, trace in designs.traces.items():
        reference = trace.mean[-1] if designs.truth is None else designs.truth
        chart.curve(name, trace.sizes, trace.mean - reference)
    return chart


def _sd(designs: Designs) -> Chart:
    where = "over the path" if designs.request.view == "path" else "at x"
    chart = Chart(f"Standard deviation {where}", SIZE, "predictive SD")
    for name, trace in designs.traces.items():
        chart.curve(name, trace.sizes, trace.sd)
    return chart


def _variance(designs: Designs) -> Chart:
    chart = Chart("Variance left at x: lowest wins", SIZE, "v(x)")
    for name in reversed(designs.traces):
        values = unexplained_variance(designs, name)
        chart.curve(name, designs.traces[name].sizes[: len(values)], values)
    return chart


def _condition(designs: Designs) -> Chart:
    nugget = next(iter(designs.traces.values())).nugget
    chart = Chart(f"Condition number at η = {nugget:.2g}", SIZE, "condition number of K")
    # The curves often coincide, so each is drawn thinner than the one beneath it.
    widths = {name: 1.5 * rank for rank, name in enumerate(reversed(designs.traces), start=1)}
    for name, trace in designs.traces.items():
        chart.line(name, *_condition_numbers(trace), width=widths[name])
    for name, trace in designs.second_nugget.items():
        meaning = f"η = {designs.request.compare_nugget:.2g}"
        chart.line(name, *_condition_numbers(trace), dashed=meaning, width=widths[name])
    return chart


def _condition_numbers(trace: lg.Trace) -> tuple[np.ndarray, np.ndarray]:
    """Each costs O(j³), so beyond `EVERY_CONDITION` there are only a few."""
    sparse = np.geomspace(trace.sizes[0], trace.sizes[-1], 25).round()
    sizes = trace.sizes[(trace.sizes <= EVERY_CONDITION) | np.isin(trace.sizes, sparse)]
    return sizes, trace.condition_at(sizes)


def _likelihood(designs: Designs) -> Chart:
    settings = designs.emulator.settings
    marked = "estimate" if settings.fit_theta else "fixed θ"
    measure = "log likelihood" if settings.theta_prior is None else "log likelihood + prior"
    chart = Chart(f"Local likelihood, {marked} marked", "θ", f"{measure}, from peak", False)
    for name, (thetas, values) in designs.likelihoods.items():
        finite = np.isfinite(values)
        if not finite.any():
            continue
        fall = values - values[finite].max()
        used = thetas == final_theta(designs.traces[name])
        chart.line(name, thetas[finite], fall[finite], width=WIDTHS.get(name, 2))
        chart.dot(name, thetas[used], fall[used], size=10)
    return chart


def _distance(designs: Designs) -> Chart:
    target = "the path" if designs.request.view == "path" else "x"
    unit = "distance" if designs.emulator.settings.scale == "none" else "scaled distance"
    chart = Chart(f"Each pick's distance from {target}", "pick", unit)
    for name, trace in designs.traces.items():
        size = designs.size(name)
        chart.dot(name, np.arange(1, size + 1), site_distances(trace)[:size], size=6)
    return chart


def _along_path(designs: Designs) -> dict[str, Chart]:
    joint = cast(lg.JointPrediction, designs.traces["joint"].prediction)
    along = np.linspace(0, 1, len(designs.path))
    mean = Chart("Mean along the path, 95% band", ALONG, _response(designs), stepped=False)
    mean.band("joint", along, *joint.interval(of=designs.request.interval))
    mean.line("joint", along, joint.mean)
    samples = Chart(
        "Finished design: samples of the function", ALONG, "sample − mean", stepped=False
    )
    samples.band("joint", along, *(end - joint.mean for end in joint.interval(of="function")))
    for sample in joint.sample(SAMPLE_PATHS, of="function"):
        samples.line("joint", along, sample - joint.mean, width=0.8)
    if designs.data.truth:
        truth = designs.data.truth(designs.path)
        mean.line(None, along, truth, dashed="truth")
        samples.line(None, along, truth - joint.mean, dashed="truth")
    return {"samples": samples, "mean": mean}


def _ends(designs: Designs) -> np.ndarray:
    sizes = np.concatenate([trace.sizes for trace in designs.traces.values()])
    return np.array([sizes.min(), sizes.max()])
