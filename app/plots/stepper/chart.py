"""A small chart as lines, bands and dots, which js/charts.js draws."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from ..style import DESIGN_COLOURS, DESIGN_LABELS, DESIGN_MARKERS, NEUTRAL

SIZE = "number of sites j"
WIDTHS = {"alc": 3, "mspe": 1.5}  # they often coincide, and MSPE is drawn on top
SYMBOLS = {"square": "■", "circle": "●", "triangle": "▲", "diamond": "◆", "hex": "⬢", "plus": "✚"}


@dataclass
class Chart:
    """A shape's `name` is a design's, for its colour and marker, or None for a grey reference.

    A shape with `steps` follows the stepper: its `y` has a row for each of them.
    """

    title: str
    x_label: str
    y_label: str
    log: str = ""  # the axes that are logarithmic, as letters
    sentence: str = ""  # what it shows at this x, for when it is enlarged
    fits_each_step: bool = False  # if not, the axes hold all the steps
    lines: list[dict[str, Any]] = field(default_factory=list)
    bands: list[dict[str, Any]] = field(default_factory=list)
    dots: list[dict[str, Any]] = field(default_factory=list)
    key: dict[str, dict[str, Any]] = field(default_factory=dict)

    def line(
        self,
        name: str | None,
        x: Any,
        y: Any,
        dashed: str = "",
        width: float | None = None,
        steps: Any = None,
    ) -> None:
        """A line is dashed if `dashed` says what that means."""
        look = {"dashed": bool(dashed), "width": width or WIDTHS.get(name or "", 2)}
        self.lines.append(self._shape(name, x, y, steps) | look)
        if dashed:
            self.key[dashed] = {"text": f"┅ {dashed}", "colour": NEUTRAL}

    def limit(self, meaning: str, x: Any, y: Any) -> None:
        """A broad, pale line beneath the others."""
        look = {"dashed": False, "width": 9, "colour": NEUTRAL + "60"}
        self.lines.insert(0, self._shape(None, x, y, None) | look)
        self.key[meaning] = {"text": f"▬ {meaning}", "colour": NEUTRAL}

    def band(self, name: str, x: Any, lower: Any, upper: Any, steps: Any = None) -> None:
        outline = np.concatenate([lower, upper[..., ::-1]], axis=-1)
        self.bands.append(self._shape(name, np.r_[x, x[::-1]], outline, steps))

    def dot(self, name: str, x: Any, y: Any, size: int = 8, steps: Any = None) -> None:
        look = {"marker": DESIGN_MARKERS[name], "size": size}
        self.dots.append(self._shape(name, x, y, steps) | look)

    def curve(self, name: str, x: np.ndarray, y: np.ndarray) -> None:
        """A line that ends in the design's marker."""
        self.line(name, x, y)
        self.dot(name, x[-1:], y[-1:])

    def remark(self, name: str, steps: Any, remarks: list[str]) -> None:
        """Words after a design's name in the key, for each of the steps."""
        self.key[name] |= {"steps": steps, "remarks": remarks}

    def explain(
        self, meaning: str, lead: str = "", values: Mapping[str, Any] | None = None
    ) -> Self:
        """`values` has a number for each design, which `lead` introduces."""
        listed = ", ".join(
            f"{float(f'{one:.3g}'):,g} for {DESIGN_LABELS[name]}"
            for name, one in (values or {}).items()
        )
        self.sentence = f"{meaning} {lead} {listed}." if values else meaning
        return self

    def as_message(self) -> dict[str, Any]:
        key = sorted(self.key.values(), key=lambda entry: entry["colour"] == NEUTRAL)
        return {**vars(self), "key": key, "cursor": self.x_label.startswith((SIZE, "pick"))}

    def _shape(self, name: str | None, x: Any, y: Any, steps: Any) -> dict[str, Any]:
        colour = NEUTRAL if name is None else DESIGN_COLOURS[name]
        if name is not None:
            text = f"{SYMBOLS[DESIGN_MARKERS[name]]} {DESIGN_LABELS[name]}"
            self.key.setdefault(name, {"text": text, "colour": colour})
        return {"x": np.asarray(x), "y": np.asarray(y), "steps": steps, "colour": colour}
