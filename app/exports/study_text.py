"""The studies' results as text, the same on the page, in the terminal and in a saved file."""

import math
from collections.abc import Mapping
from html import escape

from lagp_engine.studies.contenders import CONTENDERS, family
from lagp_engine.studies.convergence import Convergence
from lagp_engine.studies.head_to_head import HeadToHead
from lagp_engine.studies.league import League, Standing
from lagp_engine.studies.paper import Published

HEADINGS = {
    "method": "The row's name in the paper.",
    "seconds": "Fitting and predicting, for one repetition.",
    "√(1−NSE)": "RMSE over the SD of the test values: 0 is perfect, 1 no better than their mean.",
    "RMSE": "Root mean squared error at the test points.",
    "coverage": "The share of test values inside their 95% intervals.",
    "mean SD": "The average predicted standard deviation.",
    "p-value": "One-sided paired t-test, over the repetitions, that this row beats the next.",
}
_PUBLISHED_HEADINGS = ("paper RMSE", "RMSE ratio", "paper cover", "paper SD", "paper secs")
_CELL = "padding:3px 4px 3px 8px;border-bottom:1px solid var(--mui-palette-divider, #ddd)"


def caption(league: League, summary: str) -> str:
    """`summary` says how large each repetition was."""
    count = league.repetitions
    opening = "One repetition, with" if count == 1 else f"Means of {count} repetitions, each with"
    return " ".join([f"{opening} {summary}.", *league.notes])


def describe_convergence(study: Convergence) -> str:
    return (
        f"{study.repetitions:,} repetitions at a fixed θ, each at a new test location. Solid lines "
        "are means, dashed lines hold 90% of the repetitions, and faint lines are single ones. "
        f"The circle is {study.reference.sizes[0]:,} nearest neighbours at the same θ; if that θ "
        "is too long, more sites need not help."
    )


def describe_head_to_head(pairing: HeadToHead) -> str:
    gap = pairing.gap
    pooled = " Points are pooled over the other inputs." if pairing.locations.shape[1] > 2 else ""
    return (
        f"Of {len(gap):,} test points, {pairing.first} has the smaller error at "
        f"{(gap < 0).mean():.0%} (blue) and "
        f"{pairing.second} at {(gap > 0).mean():.0%} (red).{pooled}"
    )


def cells(row: Standing) -> list[str]:
    p_value = "<0.0001" if row.p_value < 1e-4 else f"{row.p_value:.4f}"
    return [
        row.method,
        f"{row.seconds:.2f}",
        _rounded(row.relative_rmse),
        _rounded(row.rmse),
        f"{row.coverage:.3f}",
        _rounded(row.mean_sd),
        "–" if math.isnan(row.p_value) else p_value,
    ]


def as_markdown(league: League, published: Mapping[str, Published] | None = None) -> list[str]:
    """Lines of a table whose columns also line up as plain text."""
    table = [[*HEADINGS, *(_PUBLISHED_HEADINGS if published else ())]]
    for row in league.standings():
        table.append(cells(row) + (_beside(row, published.get(row.method)) if published else []))
    first, *rest = (max(map(len, column)) for column in zip(*table, strict=True))
    table.insert(1, ["-" * first, *("-" * (width - 1) + ":" for width in rest)])
    return [
        f"| {' | '.join([name.ljust(first), *map(str.rjust, figures, rest)])} |"
        for name, *figures in table
    ]


def as_html(league: League) -> str:
    from ..plots.league import COLOURS  # here, so that the terminal does not wait for HoloViews

    def line(tag: str, texts: list[str], hints: list[str]) -> str:
        return "".join(
            f'<{tag} title="{escape(hint)}" style="{_CELL};text-align:{"right" if i else "left"}">'
            f"{escape(text)}</{tag}>"
            for i, (text, hint) in enumerate(zip(texts, hints, strict=True))
        )

    body = "".join(
        f'<tr style="box-shadow:inset 3px 0 {COLOURS[family(row.method)]}">'
        f"{line('td', cells(row), [CONTENDERS[row.method]] * len(HEADINGS))}</tr>"
        for row in league.standings()
    )
    return (
        '<table class="league" style="width:100%;border-collapse:collapse;font-size:13px;'
        'white-space:nowrap;font-variant-numeric:tabular-nums">'
        f"<thead><tr>{line('th', list(HEADINGS), list(HEADINGS.values()))}</tr></thead>"
        f"<tbody>{body}</tbody></table>"
    )


def _beside(row: Standing, paper: Published | None) -> list[str]:
    if paper is None:
        return ["–"] * len(_PUBLISHED_HEADINGS)
    is_small = paper.rmse < 0.01  # such figures were printed to four decimals
    return [
        f"{paper.rmse:.{4 if is_small else 3}f}",
        f"{row.rmse / paper.rmse:.2f}",
        f"{paper.coverage:.3f}",
        f"{paper.mean_sd:.{4 if is_small else 2}f}",
        f"{paper.seconds:.1f}",
    ]


def _rounded(value: float) -> str:
    return "–" if math.isnan(value) else f"{value:#.3g}".removesuffix(".")
