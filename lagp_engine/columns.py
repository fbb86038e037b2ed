"""Results as named columns, for CSV files and DataFrames."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from .arrays import Floats
from .categories import LabelsByInput, with_labels

if TYPE_CHECKING:
    import pandas as pd

Columns = Mapping[str, ArrayLike]


def beside_inputs(
    names: Sequence[str], X: ArrayLike, results: Columns, labels: LabelsByInput | None = None
) -> dict[str, ArrayLike]:
    """The columns of X, then the results. An input that shares a result's name gets `_input`."""
    columns: dict[str, ArrayLike] = {}
    for name, values in zip(names, with_labels(X, labels), strict=True):
        label = name
        while label in results or label in columns or (label != name and label in names):
            label += "_input"
        columns[label] = values
    return {**columns, **results}


def frame_of(
    names: Sequence[str] | None,
    X: Floats,
    results: Columns,
    last: Sequence[str] = (),
    labels: LabelsByInput | None = None,
) -> "pd.DataFrame":
    """The columns of X, named x1, x2, … if need be and ending in `last`; then the results."""
    import pandas as pd  # slow to import, and not always needed

    names = names or [f"x{k + 1}" for k in range(X.shape[1] - len(last))]
    return pd.DataFrame(beside_inputs([*names, *last], X, results, labels))
