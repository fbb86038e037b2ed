"""The studies' results as text, the same on the page, in the terminal and in a saved file."""

import math
from collections.abc import Mapping
from html import escape

from lagp_engine.studies.contenders import CONTENDERS, family
from lagp_engine.studies.convergence import Convergence
from lagp_engine.studies.head_to_head import HeadToHead
from lagp_engine.studies.league import League, Standing
from lagp_engine.studies.paper import Published
from lagp_engine.studies.verdict import Verdict, verdict_of

HEADINGS = {
    "method": "The row's name in the paper.",
    "seconds": "Fitting and predicting, for one repetition.",
    "relative RMSE": "RMSE over the SD of the test values: 0 is perfect, 1 no better than their "
    "mean. The paper calls it √(1−NSE).",
    "RMSE": "Root mean squared error at the test points.",
    "CRPS": "Continuous ranked probability score, in the response's units. Lower is better: it "
    "grows with the errors, and with intervals that are too wide or too narrow.",
    "coverage": "The share of test values inside their 95% intervals.",
    "mean SD": "The average predicted standard deviation. Under a log response, each is the median "
    "times the SD of the logarithm.",
    "p-value": "One-sided paired test that this row has a lower RMSE than the next.",
}
_PUBLISHED_HEADINGS = ("paper RMSE", "RMSE ratio", "paper cover", "paper SD", "paper secs")
_CELL = "padding:3px 2px 3px 7px;border-bottom:1px solid var(--mui-palette-divider, #ddd)"


def headline(league: League) -> str:
    """One sentence: which method wins, by how much, at what cost, and whether beyond chance."""
    if verdict := verdict_of(league):
        return f"{_so_far(league)}{_finding(verdict, _units(league))}."
    (row,) = league.standings()
    return (
        f"{_so_far(league)}{row.method} has no rival to beat: its RMSE is {_rounded(row.rmse)}, "
        f"in {_seconds(row)}."
    )


def _so_far(league: League) -> str:
    parts = []
    if league.repetitions < league.planned_repetitions:
        parts.append(f"{league.repetitions} of {league.planned_repetitions} repetitions")
    if len(league.outcomes) < league.planned_methods:
        parts.append(f"{len(league.outcomes)} of {league.planned_methods} methods")
    return f"After {' and '.join(parts)} so far, " if parts else ""


def _finding(verdict: Verdict, units: str) -> str:
    leader, rival, p_value, tied = verdict
    errors = f"{_rounded(leader.rmse)} against {_rounded(rival.rmse)}"
    cost = f"takes {_seconds(leader)} against {_seconds(rival)}"
    test = f"two-sided p {'< 0.001' if p_value < 0.001 else f'= {p_value:.2g}'}"
    if not tied:
        return (
            f"{leader.method} wins here: its RMSE is {_margin(leader.rmse, rival.rmse)} than that "
            f"of the next best, {rival.method} ({errors}), it {cost}, and the difference is beyond "
            f"chance ({test} over {units})"
        )
    more = f" (and with {len(tied) - 1} more)" * (len(tied) > 1)
    opening = f"{leader.method} ties with {rival.method} here{more}"
    if math.isnan(p_value):
        return f"{opening}: both have an RMSE of {_rounded(leader.rmse)}, and it {cost}"
    return (
        f"{opening}: its RMSE is {_margin(leader.rmse, rival.rmse)} ({errors}) and it {cost}, "
        f"but {units} cannot tell the difference from chance ({test})"
    )


def _margin(ours: float, theirs: float) -> str:
    """A row that leads in mean relative RMSE can be just behind in mean RMSE."""
    if 0 < 10 * ours <= theirs:
        return f"{float(f'{theirs / ours:.2g}'):,.0f} times lower"
    percent = float(f"{100 * abs(1 - ours / theirs):.2g}")
    return f"{percent:g}% {'higher' if ours > theirs else 'lower'}"


def _units(league: League) -> str:
    if league.has_independent_repetitions:
        return _count(league.units, "repetition")
    if league.units == len(league.tests[0].truth) and not league.withheld:
        return _count(league.units, "test point")
    return (
        f"{_count(league.units, 'set')} of {'held-out rows' if league.withheld else 'test points'}"
    )


def caption(league: League) -> str:
    """What was fitted, tested and withheld."""
    count, tests = league.repetitions, league.tests
    fitted, tested = [one.fitted for one in tests], [len(one.truth) for one in tests]
    if league.withheld:
        opening = "One repetition" if count == 1 else f"{count} repetitions together, each"
        text = (
            f"{opening} with {league.withheld} held out: {_span(fitted)} rows fitted and "
            f"{_span(tested)} tested."
        )
    else:
        opening = "One repetition," if count == 1 else f"Means of {count} repetitions, each"
        kind = "new" if tests[0].sets is None else "given"
        text = f"{opening} with {fitted[0]:,} runs and {tested[0]:,} {kind} test points."
    return " ".join([text, *league.notes])


def describe_convergence(study: Convergence) -> str:
    done, planned = study.repetitions, study.planned_repetitions
    count = (
        f"{done:,} of {planned:,} repetitions so far,"
        if done < planned
        else f"{done:,} repetitions"
    )
    where = f"a row, with {study.withheld} held out" if study.withheld else "a new test location"
    return (
        f"{count} at a fixed θ, each at {where}. Solid lines "
        "are means, dashed lines hold 90% of the repetitions, and faint lines are single ones. "
        f"The circle is {'up to ' * bool(study.withheld)}{study.reference.sizes[0]:,} nearest "
        "neighbours at the same θ; if that θ is too long, more sites need not help."
    )


def describe_head_to_head(pairing: HeadToHead) -> str:
    gap = pairing.gap
    pooled = " Points are pooled over the other inputs." if pairing.locations.shape[1] > 2 else ""
    ties = f" They tie at {(gap == 0).mean():.0%}." * bool((gap == 0).mean() >= 0.005)
    return (
        f"Of {len(gap):,} test points, {pairing.first} has the smaller error at "
        f"{(gap < 0).mean():.0%} (blue) and "
        f"{pairing.second} at {(gap > 0).mean():.0%} (red).{ties}{pooled}"
    )


def cells(row: Standing) -> list[str]:
    p_value = "<0.0001" if row.p_value < 1e-4 else f"{row.p_value:.4f}"
    return [
        row.method,
        f"{row.seconds:.2f}",
        _rounded(row.relative_rmse),
        _rounded(row.rmse),
        _rounded(row.crps),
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


def _seconds(row: Standing) -> str:
    return f"{row.seconds:.2f} s" if row.seconds >= 0.01 else f"{row.seconds:.1g} s"


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def _span(counts: list[int]) -> str:
    return " to ".join(f"{count:,}" for count in sorted({min(counts), max(counts)}))


def _rounded(value: float) -> str:
    return "–" if math.isnan(value) else f"{value:#.3g}".removesuffix(".")
