"""The Compare tab's plots as one HTML file that needs no server and no network."""

from collections import deque
from collections.abc import Iterator, Sequence
from html import escape

import holoviews as hv
import numpy as np
from bokeh.embed import file_html
from bokeh.models import Column, Div, LayoutDOM, Row
from bokeh.resources import INLINE

from lagp_engine.atomic import atomic_write
from lagp_engine.fitting.logarithms import spans_decades
from lagp_engine.settings import METHODS
from lagp_engine.studies.contenders import family
from lagp_engine.studies.convergence import follow
from lagp_engine.studies.head_to_head import HeadToHead
from lagp_engine.studies.league import League
from lagp_engine.studies.paper import Experiment

from ..plots.convergence import convergence_figures
from ..plots.figure import Figure
from ..plots.head_to_head import head_to_head_figures
from ..plots.league import accuracy_figure
from ..plots.look import MAP_EXCESS
from .study_text import as_html, caption, describe_convergence, describe_head_to_head, headline

CURVE_REPETITIONS = 200
_TEMPLATE = """{% block postamble %}
<style>html body { max-width: 1180px; margin: 16px auto; height: auto }</style>
{% endblock %}"""


def write_report(
    path: str, results: Sequence[tuple[Experiment, League]], threads: int | None
) -> None:
    parts = [part for result in results for part in _section(*result, threads)]
    page = file_html(
        Column(children=parts, sizing_mode="stretch_width"),
        INLINE,
        "lagp compare",
        template=_TEMPLATE,
    )
    with atomic_write(path) as file:
        file.write(page.encode("utf-8", "replace"))


def _section(experiment: Experiment, league: League, threads: int | None) -> Iterator[LayoutDOM]:
    problem = experiment.problem
    title, finding = escape(experiment.title), escape(headline(league))
    yield _html(f"<h2>{title}</h2><p><b>{finding}</b></p>{caption(league)}")
    yield _row([_html(as_html(league)), _plot(accuracy_figure(league))])

    families = set(map(family, league.outcomes))
    if methods := tuple(method for method in METHODS if method in families):
        steps = follow(
            problem, methods, experiment.rules.settings, CURVE_REPETITIONS, threads=threads
        )
        study = deque(steps, maxlen=1).pop()
        yield _row([_plot(figure) for figure in convergence_figures(study)])
        yield _html(describe_convergence(study))

    if len(ranking := [row.method for row in league.standings()]) > 1:
        rival = "nn" if "nn" in ranking[1:] else ranking[1]
        pairing = HeadToHead.within(league, ranking[0], rival)
        low, high = pairing.locations.min(axis=0), pairing.locations.max(axis=0)
        axes = (0, 1)[: len(low)]
        bounds = np.column_stack([low, np.where(high > low, high, low + np.abs(low) + 1)])
        logs = spans_decades(pairing.locations)
        logs[list(pairing.labels)] = False
        maps = head_to_head_figures(pairing, axes, bounds, experiment.input_names, logs)
        yield _row([_plot(figure) for figure in maps])
        yield _html(describe_head_to_head(pairing))


def _plot(figure: Figure) -> LayoutDOM:
    plot = hv.render(figure.holoviews(), backend="bokeh")
    plot.update(width=560, height=560 + MAP_EXCESS if figure.is_map else 420)
    return plot


def _row(parts: list[LayoutDOM]) -> Row:
    """Side by side where there is room."""
    for part in parts:
        part.styles = {"flex": "0 0 560px"}
    return Row(children=parts, sizing_mode="stretch_width", styles={"flex-wrap": "wrap"})


def _html(text: str) -> Div:
    whole_width = ".bk-clearfix{width:100%}"
    return Div(text=text, disable_math=True, sizing_mode="stretch_width", stylesheets=[whole_width])
