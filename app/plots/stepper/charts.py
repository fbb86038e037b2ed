"""The charts under the local designs, in the groups among which the visitor chooses."""

from collections.abc import Callable
from typing import Any, NamedTuple, cast

import numpy as np

import lagp_engine as lg

from ...analyses.designs import Designs, final_theta, likelihood_curve
from ...analyses.spectra import key_sizes, spectra_of
from ..style import DESIGN_LABELS, centre_word, plain_label
from .chart import SIZE, Chart
from .weights import weights_by_distance

ALONG = "share of the way along the path"
SAMPLE_PATHS = 8
RANKS = (10, 50)  # the fewest and the most eigenvalues that are drawn
LOWEST_EIGENVALUE = 1e-2  # in nuggets
ROUNDING = 1e-14  # of an eigenvalue of K


def _eigenvalues(designs: Designs) -> Chart:
    chart = Chart("Eigenvalues of K above η (dashed)", "rank", "eigenvalue", log="y")
    most = max(spectra.above_nugget.max() for spectra in designs.spectra.values())
    ranks = np.arange(1, np.clip(most + 3, *RANKS) + 1)
    lowest = max(LOWEST_EIGENVALUE * _nugget(designs), ROUNDING)
    for name, (sizes, eigenvalues, _, counts) in designs.spectra.items():
        values = eigenvalues[:, : len(ranks)]
        shape = ranks[: values.shape[1]], np.where(values > lowest, values, np.nan)
        chart.line(name, *shape, width=1, steps=sizes)
        chart.dot(name, *shape, size=7, steps=sizes)
        chart.remark(name, sizes, [f": {count}" for count in counts.tolist()])
    if nugget := _nugget(designs):
        chart.line(None, ranks[[0, -1]], [nugget, nugget], dashed="η")
        del chart.key["η"]  # the title has it, and the counts need the room
    return chart.explain(
        "Close runs repeat one another. The eigenvalues of their correlations K that exceed the "
        "nugget η count the separate things that they can tell.",
        "In the finished designs that is",
        {name: spectra.above_nugget[-1] for name, spectra in designs.spectra.items()},
    )


def _condition(designs: Designs) -> Chart:
    chart = Chart(
        f"Condition number at η = {_nugget(designs):.2g}", SIZE, "condition of K", log="y"
    )
    sizes = np.arange(_ends(designs)[0], _ends(designs)[1] + 1)
    sets = [("", _nugget(designs), designs.spectra)]
    if second := {name: spectra_of(trace) for name, trace in designs.second_nugget.items()}:
        nugget = cast(float, designs.request.compare_nugget)
        sets.append((f"η = {nugget:.2g}", nugget, second))
    for dashed, nugget, curves in sets:
        # The curves often coincide, so each is drawn thinner than the one beneath it.
        for rank, (name, curve) in enumerate(curves.items()):
            chart.line(name, curve.sizes, curve.condition, dashed, 1.3 * (len(curves) - rank))
        # Pooled replicates divide η, and so lift the cap.
        if nugget and all(np.all(c.condition <= c.sizes / nugget + 2) for c in curves.values()):
            chart.limit("cap j/η", sizes, sizes / nugget + 1)
    return chart.explain(
        "Solving for the weights can magnify rounding errors this many times. η caps it.",
        "Here it ends at",
        {name: spectra.condition[-1] for name, spectra in designs.spectra.items()},
    )


def _condition_ratio(designs: Designs) -> Chart:
    name = "nn" if "nn" in designs.traces else next(iter(designs.traces))
    chart = Chart(f"Condition number ÷ {DESIGN_LABELS[name]}’s", SIZE, "ratio", log="y")
    base = designs.spectra[name]
    for name, (sizes, _, condition, _) in designs.spectra.items():
        ratios = condition / np.interp(sizes, base.sizes, base.condition, right=np.nan)
        chart.curve(name, sizes, ratios)
    return chart.explain(
        "Below 1, a design is better conditioned than the one that it is divided by.",
        "Here the ratio ends at",
        {name: one.condition[-1] / base.condition[-1] for name, one in designs.spectra.items()},
    )


def _mean(designs: Designs) -> Chart:
    chart = _of_response(designs, "at x, with its 95% band", SIZE)
    for name, trace in designs.traces.items():
        of, count = designs.request.interval, len(trace.sizes) + designs.fits
        edges = np.hstack([trace.interval(of=of), trace.prediction.interval(of=of)])[:, :count]
        chart.band(name, trace.sizes[0] + np.arange(count), *edges)
        _until_fitted(chart, designs, name, trace.mean, trace.prediction.mean)
    if designs.truth is not None:
        meaning = "truth" if designs.is_true else "observed"
        chart.line(None, _ends(designs), np.full(2, designs.truth), dashed=meaning)
    return chart.explain(
        "The prediction settles, and its band narrows, as sites are added.",
        "Here it ends at",
        {name: trace.prediction.mean[0] for name, trace in designs.traces.items()},
    )


def _error(designs: Designs) -> Chart:
    centre = _centre(designs)
    if designs.truth is None:
        title = f"Drift of the {centre} (no truth is known)"
        chart = Chart(title, SIZE, f"{centre} − final {centre}")
    else:
        chart = Chart(
            "Error at x", SIZE, f"{centre} − " + ("truth" if designs.is_true else "observed")
        )
    chart.line(None, _ends(designs), np.zeros(2), width=1)
    for name, trace in designs.traces.items():
        final = trace.prediction.mean
        reference = final if designs.truth is None else designs.truth
        _until_fitted(chart, designs, name, trace.mean - reference, final - reference)
    if (truth := designs.truth) is None:
        return chart.explain("How far the prediction is, at each size, from where it ends.")
    errors = {name: trace.prediction.mean[0] - truth for name, trace in designs.traces.items()}
    return chart.explain("How far the prediction is off at each size.", "Here it ends at", errors)


def _sd(designs: Designs) -> Chart:
    chart = Chart(f"Standard deviation {_where(designs)}", SIZE, "predictive SD")
    if designs.emulator.log_response:
        chart.y_label = "median × SD of the log"
    for name, trace in designs.traces.items():
        _until_fitted(chart, designs, name, trace.sd, np.sqrt([trace.prediction.var.mean()]))
    return chart.explain(
        "The error that each design expects of itself, given how much its responses vary.",
        "Here it ends at",
        {name: np.sqrt(trace.prediction.var.mean()) for name, trace in designs.traces.items()},
    )


def _until_fitted(
    chart: Chart, designs: Designs, name: str, values: np.ndarray, final: np.ndarray
) -> None:
    """A curve over the design's sizes, with one more point if θ is then fitted."""
    sizes = designs.traces[name].sizes
    if designs.fits:
        chart.x_label = f"{SIZE}, and last the fit"
        sizes, values = np.append(sizes, sizes[-1] + 1), np.append(values, final)
    chart.curve(name, sizes, values)


def _variance(designs: Designs) -> Chart:
    chart = Chart(f"Variance left {_where(designs)}, beyond η", SIZE, "v(x) − η", log="y")
    for name in sorted(designs.traces, key=lambda name: name == "you"):
        values = designs.variance_left(name)
        chart.curve(name, designs.traces[name].sizes[: len(values)], values)
    return chart.explain(
        "The share of the prior variance that more sites could still remove. ALC aims to lower it.",
        "Here it ends at",
        {name: designs.variance_left(name)[-1] for name in designs.traces},
    )


def _likelihood(designs: Designs) -> Chart:
    settings = designs.emulator.settings
    marked = "estimate" if settings.fit_theta else "fixed θ"
    subject = "Local likelihood"
    if settings.anchors:  # whose θ is not this curve's peak
        subject, marked = "Likelihood of the picks alone", "the anchors’ θ"
    elif settings.per_input:
        marked = "mean θ"  # the curve is that of one θ for all inputs
    measure = "log likelihood" if settings.theta_prior is None else "log posterior"
    chart = Chart(f"{subject}, {marked} marked", "θ", f"{measure} − peak", log="x")
    for name, trace in designs.traces.items():
        thetas, values = likelihood_curve(designs.tracers[name], trace)
        if (finite := np.isfinite(values)).any():
            fall, used = values - values[finite].max(), thetas == final_theta(trace)
            chart.line(name, thetas[finite], fall[finite])
            chart.dot(name, thetas[used], fall[used], size=10)
    return chart.explain(
        "How well each lengthscale θ explains a design’s responses. A flat curve leaves it open.",
        "Here the θ in use is",
        {name: final_theta(trace) for name, trace in designs.traces.items()},
    )


def _distance(designs: Designs) -> Chart:
    target = "the path" if designs.request.view == "path" else "x"
    unit = "distance" if designs.emulator.settings.scale == "none" else "scaled distance"
    chart = Chart(f"Each pick’s distance from {target}", "pick", unit)
    chart.line(None, [1, _ends(designs)[1]], np.zeros(2), width=1)
    for name in designs.traces:
        picks = designs.picks_of(name)
        chart.dot(name, picks["pick"], picks["distance"], size=6)
    return chart.explain(
        "Greedy designs stay close at first, and then reach out now and again.",
        "Here the farthest pick is at",
        {name: designs.picks_of(name)["distance"].max() for name in designs.traces},
    )


def _path_band(designs: Designs, centred: bool = False) -> Chart:
    ((joint, trace),) = designs.traces.items()
    along, replay = np.linspace(0, 1, len(designs.path)), designs.replay(joint, designs.path)
    truth = designs.data.truth(designs.path) if designs.data.truth else None
    chart, base = _of_response(designs, "along the path", ALONG), np.zeros(len(along))
    if centred:
        name, base = (
            (f"final {_centre(designs)}", replay.mean[-1]) if truth is None else ("truth", truth)
        )
        chart = Chart(
            "The 95% band along the path, magnified", ALONG, f"{_centre(designs)} − {name}"
        )
        chart.fits_each_step = True  # the first band would flatten the last to a line
    sizes = key_sizes(trace)
    steps = np.append(sizes, sizes[-1] + 1)
    lower, upper = replay.interval(of=designs.request.interval)
    chart.band(joint, along, lower - base, upper - base, steps=steps)
    chart.line(joint, along, replay.mean - base, steps=steps)
    if truth is not None:
        chart.line(None, along, truth - base, dashed="truth")
    return chart.explain(
        f"One design of {len(trace.sites)} sites predicts all along the path. At its widest, its "
        f"band ends up {(upper - lower)[-1].max():.3g} across."
    )


def _centred_path_band(designs: Designs) -> Chart:
    return _path_band(designs, centred=True)


def _path_samples(designs: Designs) -> Chart:
    chart = Chart("Samples, once finished", ALONG, f"sample − {_centre(designs)}")
    ((name, trace),) = designs.traces.items()
    joint = cast(lg.JointPrediction, trace.prediction)
    along = np.linspace(0, 1, len(designs.path))
    lower, upper = joint.interval(of="function")
    chart.band(name, along, lower - joint.mean, upper - joint.mean)
    for sample in joint.sample(SAMPLE_PATHS, of="function"):
        chart.line(name, along, sample - joint.mean, width=0.8)
    if designs.data.truth:
        chart.line(None, along, designs.data.truth(designs.path) - joint.mean, dashed="truth")
    return chart.explain(
        f"{SAMPLE_PATHS} courses that the function could take along the path, given this design."
    )


def _of_response(designs: Designs, where: str, across: str) -> Chart:
    title, name = f"{_centre(designs).capitalize()} {where}", designs.data.response_name
    return Chart(title, across, plain_label(name, 20), log="y" * designs.emulator.log_response)


def _centre(designs: Designs) -> str:
    return centre_word(designs.emulator.log_response)


def _where(designs: Designs) -> str:
    return "over the path" if designs.request.view == "path" else "at x"


def _nugget(designs: Designs) -> float:
    return next(iter(designs.traces.values())).nugget


def _ends(designs: Designs) -> np.ndarray:
    sizes = np.concatenate([trace.sizes for trace in designs.traces.values()])
    return np.array([sizes.min(), sizes.max()])


class Group(NamedTuple):
    label: str
    charts: tuple[Callable[[Designs], Chart], ...]


# By the values of the URL's `chart`. Under "none", the criteria are written out beside its chart.
GROUPS = {
    "none": Group("Why", (_error,)),
    "error": Group("Error", (_error, _sd)),
    "mean": Group("Mean", (_mean,)),
    "spread": Group("Variance", (_variance, _sd)),
    "condition": Group("Conditioning", (_condition, _condition_ratio, _eigenvalues)),
    "weights": Group("Weights", (weights_by_distance,)),
    "distance": Group("Distance", (_distance,)),
    "likelihood": Group("Likelihood", (_likelihood,)),
}
_GROUPS_OF_VIEW = {
    "game": {"none": Group("Scores", (_variance,)), "distance": GROUPS["distance"]},
    "path": {
        "none": Group("Why", (_path_band, _centred_path_band)),
        "mean": Group("Samples", (_path_samples,)),
        "spread": GROUPS["spread"],
        "distance": GROUPS["distance"],
    },
}
_NEED_RESPONSE = (_error, _mean, _sd, _likelihood, _path_band, _centred_path_band, _path_samples)


def shows_spectra(designs: Designs) -> bool:
    """They cost as much as all the rest of a click, so they wait until they are asked for."""
    view, charts = designs.request.view, designs.request.charts
    return view == "sandbox" or ("condition" in charts and view not in _GROUPS_OF_VIEW)


def shows_weights(designs: Designs) -> bool:
    return "weights" in designs.request.charts and designs.request.view not in _GROUPS_OF_VIEW


def chart_groups(designs: Designs) -> dict[str, dict[str, Any]]:
    """The groups on offer. Only those that the request names hold their charts."""
    groups = _GROUPS_OF_VIEW.get(designs.request.view, GROUPS)
    if not designs.data.has_response:
        groups = {"none": Group("Why", (_variance,))} | {
            name: Group(label, kept)
            for name, (label, makers) in groups.items()
            if (kept := tuple(make for make in makers if make not in _NEED_RESPONSE))
        }
    if len(designs.traces) == 1:  # with nothing to divide by
        groups = {
            name: Group(label, tuple(make for make in makers if make is not _condition_ratio))
            for name, (label, makers) in groups.items()
        }
    wanted = {name if name in groups else "none" for name in designs.request.charts}
    return {
        name: {
            "label": _centre(designs).capitalize() if label == "Mean" else label,
            "charts": [make(designs).as_message() for make in makers] if name in wanted else None,
        }
        for name, (label, makers) in groups.items()
    }
