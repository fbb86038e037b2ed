"""What made a prediction that is drawn somewhere, so that a click can open that very number."""

import re
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import lagp_engine as lg
from lagp_engine.limits import MAX_INPUTS, MAX_ROWS
from lagp_engine.settings import MAX_LOCAL_SIZE

from .fields import POSITIVE, YES_NO, Field, integer, number, several, to_text
from .pins import PIN, Pin, in_parts

MAX_TEST_POINTS, MAX_REPETITIONS = 5000, 100  # of the Compare tab
PINNED, NOW = "pinned", "now"


class Draw(NamedTuple):
    """One repetition of a comparison, which has runs of its own."""

    test_size: int
    repetition: int


@dataclass(frozen=True, kw_only=True)
class Provenance:
    """With the page's data, this determines the prediction. The URL has it as `opened`."""

    x: tuple[float, ...]
    settings: lg.Settings  # as asked for
    role: str = ""  # what the plot called it, beside another: `PINNED`, `NOW` or a contender
    leave_out: int | None = None
    as_case: bool = False  # without all that validation withholds along with that row
    draw: Draw | None = None
    actual: float | None = None  # the response that it was scored against, if that is no run's
    # These three are the options of `Emulator.trace`.
    search_theta: tuple[float, ...] | None = None
    final_theta: tuple[float, ...] | None = None
    grow_to: int | None = None

    @classmethod
    def of(cls, prediction: lg.Prediction, index: int, settings: lg.Settings, **more: Any) -> Self:
        """Of one location. Smoothing ties its θ to the other locations', so that is kept."""
        if settings.smooth is not None and not more.get("as_case"):
            used = prediction.input_thetas if settings.per_input else prediction.theta[:, None]
            if not prediction.settings.anchors:
                more["final_theta"] = tuple(used[index].tolist())
            if prediction.search_theta is not None:
                more["search_theta"] = tuple(prediction.search_theta[index].tolist())
        return cls(x=tuple(prediction.locations[index].tolist()), settings=settings, **more)

    def __str__(self) -> str:
        own = {name: value for name in _PARTS if (value := getattr(self, name)) not in (None, "")}
        own = {name: value for name, value in own.items() if value is not False}
        words = [f"{name}:{to_text(value)}" for name, value in own.items()]
        return " ".join([str(Pin(self.settings)), *words])

    @property
    def thetas(self) -> dict[str, Any]:
        """As `Emulator.trace` takes them."""
        given = {"search_theta": self.search_theta, "final_theta": self.final_theta}
        return {name: list(one) if one[1:] else one[0] for name, one in given.items() if one}


# The first is on show. A second is what the plot compared it with.
Opened = tuple[Provenance, ...]

_THETAS = several(POSITIVE, 1, MAX_INPUTS)


def _role(text: str) -> str:
    if not re.fullmatch(r"[a-z0-9.]{1,20}", text):
        raise ValueError
    return text


def _draw(text: str) -> Draw:
    test_size, _, repetition = text.partition(",")
    return Draw(
        integer(2, MAX_TEST_POINTS).convert(test_size),
        integer(0, MAX_REPETITIONS).convert(repetition),
    )


_PARTS = {
    "x": several(number(), 1, MAX_INPUTS),
    "role": Field(_role, "a short word"),
    "leave_out": integer(0, MAX_ROWS),
    "as_case": YES_NO,
    "draw": Field(_draw, "two counts"),
    "actual": number(),
    "search_theta": _THETAS,
    "final_theta": _THETAS,
    "grow_to": integer(3, MAX_LOCAL_SIZE),
}


def _parse(text: str) -> Provenance:
    parts, of_model = in_parts(text, _PARTS)
    if "x" not in parts:
        raise ValueError
    return Provenance(settings=PIN.convert(of_model).settings, **parts)


def _parse_all(text: str) -> Opened:
    if len(texts := text.split("|")) > 2:
        raise ValueError
    return tuple(map(_parse, texts))


OPENED = Field(
    _parse_all, "what a click on a prediction puts there", lambda opened: "|".join(map(str, opened))
)
