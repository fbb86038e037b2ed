"""A line of figures that say how good some predictions are."""

import math
from collections.abc import Mapping
from html import escape

import panel as pn

from lagp_engine.studies import Metrics

from .inquiry import Inquiry

SCORE_HELP = {
    "RMSE": "Root mean squared difference between predicted and actual values.",
    "Relative RMSE": "RMSE over the SD of the actual values: 0 is perfect, 1 no better than their "
    "mean. The paper calls it √(1−NSE).",
    "Coverage": "The share of actual values inside their 95% intervals; – if too few to tell.",
    "Mean SD": "The average predicted standard deviation. Under a log response, each is the median "
    "times the SD of the logarithm.",
    "Time": "Spent computing the surface, when it was first computed.",
}
_TABLE = "border-collapse:collapse;white-space:nowrap;line-height:1.15"
_CELL = "padding:0 16px 0 0;text-align:left"
_LABEL = f"{_CELL};color:var(--mui-palette-text-secondary);font-size:12px;font-weight:400"
_CAVEAT = (
    "background:#e69f0029 padding-box;border-left:3px solid #e69f00;"
    "border-right:10px solid transparent;font-size:12px;padding:0 9px 0 6px"
)


def wrapping_row(*objects: object) -> pn.FlexBox:
    return pn.FlexBox(*objects, align_items="center", sizing_mode="stretch_width", margin=(2, 0))


class Scores(pn.viewable.Viewer):
    """They bear the `inquiry`'s caveat."""

    def __init__(self, inquiry: Inquiry) -> None:
        super().__init__()
        self._inquiry = inquiry
        self._rows: Mapping[str, tuple[Metrics | None, float | None]] = {}
        self._pane = pn.pane.HTML(
            align="center",
            margin=(0, 10),
            min_height=33,
            disable_math=True,
            styles={"max-width": "calc(100% - 20px)", "overflow-x": "auto"},
        )
        inquiry.param.watch(self._write, "caveat")

    def __panel__(self) -> pn.pane.HTML:
        return self._pane

    def compare(self, rows: Mapping[str, tuple[Metrics | None, float | None]]) -> None:
        """A row of scores, with any seconds, for each name."""
        self._rows = rows
        self._write()

    def _write(self, *events: object) -> None:
        if not self._rows:
            return
        caveat = self._inquiry.caveat
        figures = {name: score_texts(*row) for name, row in self._rows.items()}
        headings = list(dict.fromkeys(score for row in figures.values() for score in row))
        head = "".join(
            f'<th title="{SCORE_HELP[score]}" style="{_LABEL}">{score}</th>' for score in headings
        )
        look = _CELL + ";opacity:0.45" * self._inquiry.is_outdated
        rows = []
        for name, row in figures.items():
            title = f'<th scope="row" style="{_LABEL}">{escape(name)}</th>' * any(figures)
            cells = (
                f'<td style="{look}"><b data-score="{score}">{row.get(score, "")}</b></td>'
                for score in headings
            )
            rows.append(f"<tr>{title}{''.join(cells)}</tr>")
        words = f"<b>{caveat.mark}</b><br>{escape(caveat.detail)}"
        aside = f'<td class="caveat" rowspan="{len(rows) + 1}" style="{_CAVEAT}">{words}</td>'
        head = f"<tr>{aside * bool(caveat)}{'<td></td>' * any(figures)}{head}</tr>"
        self._pane.object = f'<table style="{_TABLE}">{head}{"".join(rows)}</table>'


def score_texts(metrics: Metrics | None, seconds: float | None) -> dict[str, str]:
    figures = {}
    if metrics is not None:
        relative, coverage = metrics.relative_rmse, metrics.coverage
        figures = {
            "RMSE": f"{metrics.rmse:.3g}",
            "Relative RMSE": "–" if math.isnan(relative) else f"{relative:.3g}",
            "Coverage": "–" if math.isnan(coverage) else f"{coverage:.1%}",
            "Mean SD": f"{metrics.mean_sd:.3g}",
        }
    return figures if seconds is None else figures | {"Time": f"{seconds:.2f} s"}
