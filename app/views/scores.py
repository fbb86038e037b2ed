"""A line of figures that say how good some predictions are."""

import math
from collections.abc import Mapping
from html import escape

import panel as pn

from lagp_engine.studies import Metrics

_HELP = {
    "RMSE": "Root mean squared difference between predicted and actual values.",
    "√(1−NSE)": "RMSE over the SD of the actual values: 0 is perfect, 1 no better than their mean.",
    "Coverage": "The share of actual values inside their 95% intervals; – if too few to tell.",
    "Mean SD": "The average predicted standard deviation.",
    "Time": "Spent computing the surface, when it was first computed.",
}
_TABLE = "border-collapse:collapse;white-space:nowrap;line-height:1.15"
_CELL = "padding:0 16px 0 0;text-align:left"
_LABEL = f"{_CELL};color:var(--mui-palette-text-secondary);font-size:12px;font-weight:400"


def wrapping_row(*objects: object) -> pn.FlexBox:
    return pn.FlexBox(*objects, align_items="center", sizing_mode="stretch_width", margin=(2, 0))


class Scores(pn.viewable.Viewer):
    def __init__(self) -> None:
        super().__init__()
        self._pane = pn.pane.HTML(align="center", margin=(0, 10), min_height=33, disable_math=True)

    def __panel__(self) -> pn.pane.HTML:
        return self._pane

    def update(self, metrics: Metrics | None, seconds: float | None = None) -> None:
        self.compare({"": (metrics, seconds)})

    def compare(self, rows: Mapping[str, tuple[Metrics | None, float | None]]) -> None:
        """A row of scores, with any seconds, for each name."""
        figures = {name: _figures(*row) for name, row in rows.items()}
        headings = list(dict.fromkeys(score for row in figures.values() for score in row))
        named = any(rows)
        head = "<td></td>" * named + "".join(
            f'<th title="{_HELP[score]}" style="{_LABEL}">{score}</th>' for score in headings
        )
        body = ""
        for name, row in figures.items():
            cells = "".join(
                f'<td style="{_CELL}"><b data-score="{score}">{row.get(score, "")}</b></td>'
                for score in headings
            )
            title = f'<th scope="row" style="{_LABEL}">{escape(name)}</th>' * named
            body += f"<tr>{title}{cells}</tr>"
        self._pane.object = f'<table style="{_TABLE}"><tr>{head}</tr>{body}</table>'


def _figures(metrics: Metrics | None, seconds: float | None) -> dict[str, str]:
    figures = {}
    if metrics is not None:
        relative, coverage = metrics.relative_rmse, metrics.coverage
        figures = {
            "RMSE": f"{metrics.rmse:.3g}",
            "√(1−NSE)": "–" if math.isnan(relative) else f"{relative:.3g}",
            "Coverage": "–" if math.isnan(coverage) else f"{coverage:.1%}",
            "Mean SD": f"{metrics.mean_sd:.3g}",
        }
    return figures if seconds is None else figures | {"Time": f"{seconds:.2f} s"}
