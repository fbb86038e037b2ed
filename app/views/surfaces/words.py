"""What the Surfaces tab says above its figures."""

from typing import Any

from lagp_engine.studies import Metrics

from ...analyses import checks
from ...analyses.surface import Surface
from ...analyses.surfaces_shown import Shown
from ...plots.style import METHOD_LABELS, centre_word, plain_label
from ...plots.surface_maps import FEW_RUNS, Marks
from ...session.fields import to_text

_MODELS = {"paper": "paper's model", "auto": "automatic model"}
_SYMBOLS = {"theta": "θ", "nugget": "η"}
_RESPONSES = {"log": "log response", "none": "plain response", "auto": "response as chosen"}
_ALIKE = 1.02  # a ratio of errors below this is not worth a word


def score_rows(shown: Shown) -> dict[str, tuple[Metrics | None, float | None]]:
    surface, pinned = shown
    if pinned is None:
        label = f"Before {surface.unscored}" if surface.unscored else ""
        return {label: (surface.scores, surface.seconds)}
    return {
        f"Pinned: {_name(pinned, surface)}": (pinned.scores, pinned.seconds),
        f"Now: {_name(surface, pinned)}": (surface.scores, surface.seconds),
    }


def note(shown: Shown, marks: Marks, is_pinned: bool, has_controls: bool = True) -> str:
    surface, pinned = shown
    request, sentences, centre = surface.request, [], centre_word(surface.log_response)
    if pinned is not None:
        sentences.append("In the differences, blue is lower now." * (len(surface.plane.axes) == 2))
    elif is_pinned:
        sentences.append("Pinned. Change the method or any setting to compare with this surface.")
    if surface.residuals is not None:
        basis = checks.describe(surface.data, surface.residuals)
        sentences.append(f"No true function is known, so residuals and scores are {basis}.")
    elif "error" in surface.values and pinned is None:
        sentences.append(f"Error is the {centre} minus the true function.")
    if surface.log_response:
        sentences.append(
            "The logarithm is modelled, so the SD is the median times that of the log."
        )
    is_map = len(surface.plane.axes) == 2
    draws_runs = is_map and len(surface.data.y) <= FEW_RUNS
    if draws_runs:
        sentences.append("White dots are the runs.")
    if (share := surface.values["extrapolated"].mean()) > 0:
        extent = f"{share:.0%}" if share >= 0.01 else "under 1%"
        sentences.append(f"Hatched ({extent}): too far from the runs to trust.")
    sentences += _on_theta(shown, has_controls)
    if marks.next_runs is not None:
        sentences.append(f"{'Numbers' if is_map else 'Dotted lines'} on the SD are the next runs.")
    if surface.queries is not None and surface.queries is not surface.residuals:
        sentences.append(f"Your second file's points are marked on the {centre}.")
    if surface.data.dimension > 2:
        has_points = draws_runs or surface.residuals or marks.next_runs is not None
        projected = "; points are projected onto these two" if has_points else ""
        sentences.append(f"The other inputs are held at x{projected}.")
    if request.grow and request.emulator.is_exact:
        sentences.append("Every run is an anchor, so larger designs would add nothing.")
    elif request.grow and not request.can_grow:
        sentences.append("These designs cannot grow: choose a smaller n or a coarser grid.")
    mark = "ring" if is_map else "red line"
    sentences.append(f"The {mark} is x; click any prediction to see how it was made.")
    return " ".join(filter(None, sentences))


def _on_theta(shown: Shown, has_controls: bool) -> list[str]:
    surface, pinned = shown
    sentences = []
    if any(one.has_one_theta for one in shown if one):
        sentences.append("With anchors, one θ serves everywhere.")
    if surface.request.design_theta and not surface.request.settings.fit_theta:
        sentences.append("“Estimate θ locally” is off, so the designs keep the θ of their search.")
    elif surface.request.design_theta:
        sentences.append("The θ shown is each local design’s own, unsmoothed and without anchors.")
    elif shown.hides_design_theta and has_controls:
        sentences.append("“Map of θ” offers the local designs’ own.")
    if pinned is not None and not surface.measures_theta_like(pinned):
        sentences.append("The two models measure θ differently, so their θ do not compare.")
    return sentences


def _name(surface: Surface, other: Surface) -> str:
    """By what sets it apart from the other."""
    own, others = surface.made_as, other.made_as
    parts = own.apart_from(others)
    words = [_MODELS[parts.pop("model")]] if "model" in parts else []
    words += [METHOD_LABELS[parts.pop("method")]] if "method" in parts else []
    words += [_in_words(name, value, surface.has_one_theta) for name, value in parts.items()]
    name = plain_label(", ".join(words) or "alike", 40)
    return f"{name} (scored before {surface.unscored})" if surface.unscored else name


def _in_words(name: str, value: Any, has_one_theta: bool) -> str:
    """As the tab's own controls put it, or else as the setting is written in a link."""
    of_theta = {
        "fit_theta": "local θ" if value else "one θ",
        "local_theta": "θ per input" if value == "per_input" else "common θ",
        "smooth": f"θ smoothed ({value})" if value else "raw θ",
    }
    words = {"stages": f"stage {value}", "grow": f"{value}% grown" if value else "none grown"}
    words["response"] = _RESPONSES.get(str(value), "")
    if isinstance(value, tuple):
        words["scale"] = f"lengthscales {to_text(value)}"
    return (words if has_one_theta else words | of_theta).get(
        name, f"{_SYMBOLS.get(name, name)} = {to_text(value)}"
    )


def verdict(shown: Shown) -> str:
    """Only between finished surfaces, whose scores are taken at the same points."""
    surface, pinned = shown
    if pinned is None:
        return ""
    now, before = surface.scores, pinned.scores
    if shown.lacks or not (now and before and now.rmse and before.rmse):
        return ""
    if unscored := surface.unscored or pinned.unscored:
        return f"These scores do not see the {unscored}."
    if (
        surface.residuals
        and pinned.residuals
        and set(surface.residuals.rows) != set(pinned.residuals.rows)
    ):
        return "The two were validated on different cases."
    ratio = max(now.rmse / before.rmse, before.rmse / now.rmse)
    if ratio < _ALIKE:
        return "The two RMSEs are about equal."
    if ratio < 2:
        change = now.rmse / before.rmse - 1
        return f"The RMSE is now {abs(change):.0%} {'lower' if change < 0 else 'higher'}."
    factor = f"{ratio:,.0f}" if ratio >= 10 else f"{ratio:.2g}"
    return f"The RMSE is now {factor} times {'lower' if now.rmse < before.rmse else 'higher'}."
