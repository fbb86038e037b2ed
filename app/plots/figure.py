"""A HoloViews overlay whose making is put off, so that one description serves two readers.

A notebook or a saved page takes `Figure.holoviews()`. A tab renders that once for each kind of
figure, and from then on reads only the numbers and words here: see `blueprint`.
"""

from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from dataclasses import KW_ONLY, dataclass, field
from functools import partial
from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np
from numpy.typing import ArrayLike

from lagp_engine.categories import Labels

from ..analyses.digits import resolving
from ..session.provenance import Opened
from .level_axes import LETTERS_ACROSS, are_crowded, level_limits, level_ticks, name_levels
from .look import COLOUR_BAR, LOOK, MAP_LOOK, TOOLS, polish, polish_map
from .style import plain_label

Options = dict[str, Any]
Limits = tuple[float, float]
Ticks = Sequence[tuple[float, str]]


class Layer:
    """One element of the class `kind`, with HoloViews' own `options`.

    `columns` has the key dimensions first. An Image takes the cells' edges across and up, then
    arrays with a row for each step up. An option that varies by point names its column, and is
    spelled as the glyph's property: `fill_color`, not `color`.
    `hover` holds (label, field); the field may end in a printf format: "@mean{%.7g}".
    `label` goes into the legend, and must not come from a user's file.
    `opens` takes a point's value in the column `index` to what made its prediction.
    """

    def __init__(
        self,
        kind: type[hv.Element],
        columns: Mapping[str, ArrayLike],
        label: str = "",
        hover: Sequence[tuple[str, str]] = (),
        opens: Callable[[int], Opened] | None = None,
        **options: Any,
    ) -> None:
        self.kind, self.label, self.opens, self.options = kind, label, opens, options
        self.columns = {name: np.asarray(values) for name, values in columns.items()}
        self.hover = [
            (plain_label(text), spec if spec.endswith("}") else spec + self._format(spec))
            for text, spec in hover
        ]

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    @property
    def formatters(self) -> dict[str, str]:
        return {spec.partition("{")[0]: "printf" for _, spec in self.hover if "{%" in spec}

    def show_levels(self, letter: str) -> None:
        """Have the tip give a label for the place along the axis "x" or "y"."""
        fields = f"${letter}", f"@{[*self.columns, ''][letter == 'y']}"
        for row, (text, spec) in enumerate(self.hover):
            if (name := spec.partition("{")[0]) in fields:
                self.hover[row] = text, f"{name}{{{letter}}}"

    def element(self, labels: Mapping[str, str], mesh: bool) -> hv.Element:
        dimensions = [hv.Dimension(name, label=labels.get(name, name)) for name in self.columns]
        keys, values = len(self.kind.kdims), tuple(self.columns.values())
        named = {"kdims": dimensions[:keys], "vdims": dimensions[keys:], "label": self.label}
        if self.kind is hv.Image and not mesh:
            across, up, *images = values
            bounds = across[0], up[0], across[-1], up[-1]
            cells = np.dstack(images)[::-1] if len(images) > 1 else images[0][::-1]
            element = hv.Image(cells, bounds=bounds, **named)
        else:
            kind = hv.QuadMesh if self.kind is hv.Image else self.kind
            element = kind(values, datatype=["dictionary", "grid"], **named)
        options = {"show_legend": bool(self.label), "default_tools": TOOLS, **self.options}
        if options.get("colorbar"):
            options = deepcopy(COLOUR_BAR | options)  # HoloViews writes into it
        if self.hover:
            options |= {"hover_tooltips": self.hover, "hover_formatters": self.formatters}
            options["hover_mode"] = "vline" if self.kind is hv.Curve else "mouse"
        return element.opts(backend="bokeh", **options)

    def _format(self, spec: str) -> str:
        values = self.columns.get(spec[1:], np.empty(0))
        if values.dtype.kind == "f":
            return to_resolve("", values, 4)
        return {"U": "", "i": "{%d}"}.get(values.dtype.kind, "{%.4g}")


@dataclass
class Figure:
    """Layers on common axes, the lowest first. Titles and labels may hold a user's names.

    Limits that are not given follow the data. Figures zoom together along an axis on which their
    first layers have the same column name, and they the same limits.
    """

    name: str
    title: str
    layers: Sequence[Layer]
    _: KW_ONLY
    xlabel: str = ""
    ylabel: str = ""
    xlim: Limits | None = None
    ylim: Limits | None = None
    clim: Limits | None = None  # of every layer that has a `cmap`
    logx: bool = False
    logy: bool = False
    xticks: Ticks | None = None
    yticks: Ticks | None = None
    xlevels: Labels | None = None  # of a category, whose positions the axis has
    ylevels: Labels | None = None
    letters_across: int = LETTERS_ACROSS  # that the `xlevels` have between them
    logc: bool = False  # whether the colours go by the logarithm
    is_map: bool = False  # a square frame under a colour bar
    span: int = 1  # columns of the grid
    reports: tuple[str, ...] = ()  # Bokeh's events ("tap", "pan") whose place a tab is told
    opens: Callable[[float, float], Opened] | None = None  # for a click beside the layers' points
    options: Options = field(default_factory=dict)  # HoloViews' own, for the overlay

    def __post_init__(self) -> None:
        self.layers = [layer for layer in self.layers if len(layer)] or self.layers[:1]
        self.title = plain_label(self.title, 80)
        self.xlabel, self.ylabel = plain_label(self.xlabel, 48), plain_label(self.ylabel, 36)
        for letter, labels in self.levels.items():
            letters = self.letters_across if letter == "x" else 0
            setattr(self, f"{letter}ticks", level_ticks(labels, letters))
            setattr(self, f"{letter}lim", level_limits(labels))
            for layer in self.layers:
                layer.show_levels(letter)
        if self.has_upright_ticks:
            self.options = self.options | {"xrotation": 90}

    @property
    def has_upright_ticks(self) -> bool:
        return bool(self.xlevels and are_crowded(self.xlevels, self.letters_across))

    @property
    def levels(self) -> dict[str, Labels]:
        """By the letter of their axis."""
        return {letter: one for letter, one in (("x", self.xlevels), ("y", self.ylevels)) if one}

    @property
    def dimensions(self) -> list[str]:
        """The names of the columns across and up."""
        return list(self.layers[0].columns)[:2]

    @property
    def can_open(self) -> bool:
        return self.opens is not None or any(layer.opens for layer in self.layers)

    def holoviews(self, *, mesh: bool = True) -> hv.Overlay:
        """On log axes an image becomes a `mesh`, which can be indexed but is slower to draw."""
        options = LOOK | (MAP_LOOK if self.is_map else {})
        options |= {
            "title": self.title.replace("{", "{{").replace("}", "}}"),
            "hooks": [polish, polish_map] if self.is_map else [polish],
        }
        if self.levels:
            options["hooks"].append(partial(name_levels, self.levels))
        for name in ("xlabel", "ylabel", "xlim", "ylim", "logx", "logy", "xticks", "yticks"):
            if (value := getattr(self, name)) is not None:
                options[name] = value
        options["width"] *= self.span
        mesh &= self.logx or self.logy
        elements = [layer.element(self._labels(), mesh) for layer in self.layers]
        for layer, element in zip(self.layers, elements, strict=True):
            if "cmap" in layer.options and self.clim:
                element.opts(clim=self.clim, logz=self.logc, backend="bokeh")
        # A new overlay takes its look from its first element, as after `figure * mine`.
        inherited = {name: value for name, value in options.items() if "legend" not in name}
        elements[0].opts(backend="bokeh", **inherited)
        return hv.Overlay(elements).opts(backend="bokeh", **options | self.options)

    def _labels(self) -> dict[str, str]:
        """HoloViews finds a dimension by name or by label, so no label may be mistaken for one."""
        taken = {"", *(name for layer in self.layers for name in layer.columns)}
        labels = {}
        for name, label in zip(self.dimensions, (self.xlabel, self.ylabel), strict=False):
            if label not in taken:
                labels[name] = label
                taken.add(label)
        return labels


def layout(figures: Sequence[Figure], columns: int) -> hv.Layout:
    """The figures as a notebook shows them."""
    parts = hv.Layout([figure.holoviews() for figure in figures])
    return parts.opts(merge_tools=False, backend="bokeh").cols(columns)


def to_resolve(spec: str, values: ArrayLike, digits: int) -> str:
    """A hover field, with `digits` beyond those that all the values share, as near 1,000,000."""
    return f"{spec}{{%{resolving(values, digits)}}}"
