"""Try these: other settings on the validation's cases, their gains, and a click to adopt one."""

import math
from functools import partial
from typing import Any

from ...analyses.remedies import Remedies, Remedy, find_remedies
from ...plots.style import KERNEL_LABELS, METHOD_LABELS
from ...session.state import State
from ..controls import Group, Note, heading, toolbar
from ..inquiry import Inquiry
from ..progress import JobProgress
from ..table import ActionTable, TableRow

_NUGGETS = {"global": "Nugget estimated once", "local": "Nugget estimated on each design"}


class RemedyPanel(Group):
    def __init__(self, state: State) -> None:
        self._state = state
        self.has_suspects = False  # whether the tab names responses that look wrong
        self.inquiry = Inquiry(state, "diagnostics", self._show, pauses=True)
        self.verdict = Note(style="body", css_class="remedy-verdict")
        self.table = ActionTable("Try these", "Adopt", "remedies")
        self.table.headings = ["change", "RMSE", "against now", "ratio’s 95% range", "coverage"]
        progress = JobProgress(self.inquiry, "remedy-status")
        super().__init__(toolbar(heading("Try these"), progress), self.verdict, self.table)
        self.inquiry.param.watch(self._follow_caveat, "caveat")

    def refresh(self, is_due: bool) -> None:
        """The work is not due until the tab's own is done."""
        state = self._state
        if is_due and not state.embed:
            work = partial(find_remedies, state.data, state.emulator)
            self.inquiry.ask(state.emulator, work, label="Trying")
        else:
            self.inquiry.withdraw()

    def _show(self, found: Remedies) -> None:
        adopt = partial(self._state.change, None)
        self.table.rows = [
            TableRow(_cells(remedy), partial(adopt, remedy.settings), remedy.helps)
            for remedy in found.tried
        ]
        self._follow_caveat()

    def _follow_caveat(self, *events: Any) -> None:
        self.table.faded = is_outdated = self.inquiry.is_outdated
        self.verdict.text = "" if is_outdated else _verdict(self.inquiry.result, self.has_suspects)


def _verdict(found: Remedies, has_suspects: bool) -> str:
    ranked = sorted(found.tried, key=lambda remedy: remedy.ratio)
    rest = f" {found.untried} more to try." * bool(found.untried)

    def gain(remedy: Remedy) -> str:
        cases = f"the same {len(found.present.rows):,} cases"
        if remedy.shared_cases is not None:
            cases = f"the {remedy.shared_cases:,} runs that both validations predict"
        return f"{_name(remedy)}, with an RMSE {_change(remedy.ratio)} on {cases}.{rest}"

    if best := next((remedy for remedy in ranked if remedy.helps), None):
        return f"The best gain beyond chance{' so far' * bool(found.untried)}: {gain(best)}"
    if found.untried:
        return f"None has helped so far.{rest}"
    if ranked and ranked[0].looks_better and not ranked[0].can_tell:
        return f"Too few separate cases to tell a gain from chance. Lowest: {gain(ranked[0])}"
    advice = "More runs, or a missing input, may."
    if has_suspects:
        advice = "Look first at the responses that seem wrong, named above."
    return f"Nothing here helps beyond chance. {advice}"


def _cells(remedy: Remedy) -> list[str]:
    metrics = remedy.check.metrics
    assert metrics is not None
    return [
        _name(remedy) + " (on cases of its own)" * (remedy.shared_cases is not None),
        f"{metrics.rmse:.3g}",
        _change(remedy.ratio),
        f"{remedy.low:#.3g} to {remedy.high:#.3g}" if remedy.can_tell else "too few to tell",
        "–" if math.isnan(metrics.coverage) else f"{metrics.coverage:.0%}",
    ]


def _change(ratio: float) -> str:
    direction, factor = ("lower", 1 / max(ratio, 1e-99)) if ratio < 1 else ("higher", ratio)
    if factor < 2:
        return f"{abs(ratio - 1):.0%} {direction}" if round(100 * ratio) != 100 else "the same"
    return f"{float(f'{factor:.2g}'):,g}× {direction}"


def _name(remedy: Remedy) -> str:
    name, value = next(iter(remedy.changes.items()))
    match name:
        case "model":
            return "The automatic model"
        case "anchors":
            return f"{value:,} anchors" if value else "No anchors"
        case "method":
            words = f"Method {METHOD_LABELS[value]}"
        case "kernel":
            words = f"{KERNEL_LABELS[value]} kernel"
        case "nugget":
            words = _NUGGETS.get(value) or f"Nugget {value:g}"
        case "response":
            words = "The logarithm of the response" if value == "log" else "No log of the response"
        case "local_theta":
            words = "A θ for each input" if value == "per_input" else "One θ for all inputs"
        case _:
            words = f"Size {name} = {value}"
    return words + ", without anchors" * remedy.drops_anchors
