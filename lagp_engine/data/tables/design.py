"""The runs of a table, as the arrays that an emulator takes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...arrays import Floats
from ...categories import LabelsByInput
from .table import Notation


def _no_lines() -> NDArray[np.int64]:
    return np.empty(0, np.int64)


@dataclass(frozen=True, eq=False)
class Design:
    """Without a response, `y` is NaN and `response_name` is empty."""

    X: Floats
    y: Floats
    input_names: tuple[str, ...]
    response_name: str
    rows: NDArray[np.int64]  # of the table's frame
    notes: tuple[str, ...]
    name: str
    options: Mapping[str, Any]  # for `read_table`
    table_names: tuple[str, ...]
    has_names: bool
    lines: NDArray[np.int64] = field(default_factory=_no_lines)  # in the file
    line_word: str = "line"
    has_response: bool = True
    labels: LabelsByInput = field(default_factory=dict)  # of categories; X holds their positions
    errors: Floats | None = None  # the known SD of each run's noise
    # The inputs of the runs without a result, as in X; None if there are none.
    failed: Floats | None = None
    pending: Floats | None = None
    failed_lines: NDArray[np.int64] = field(default_factory=_no_lines)
    pending_lines: NDArray[np.int64] = field(default_factory=_no_lines)
    errors_name: str = ""
    preset_categories: tuple[str, ...] = ()  # those that the user did not name
    notation: Notation | None = None

    def __setstate__(self, fields: dict[str, Any]) -> None:
        """A pickle of an earlier release lacks the last fields, which get their defaults."""
        vars(self).update(vars(Design(**fields)))
