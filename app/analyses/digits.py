"""How many digits a number needs to stand out among its like."""

import numpy as np
from numpy.typing import ArrayLike

_MOST = 15


def resolving(values: ArrayLike, digits: int) -> str:
    """A format with `digits` beyond those that all the values share, as near 1,000,000."""
    finite = np.asarray(values, float)
    finite = finite[np.isfinite(finite)]
    size, spread = (np.abs(finite).max(), np.ptp(finite)) if finite.size else (0, 0)
    shared = int(np.log10(size / spread)) if 0 < spread < size else 0
    return f".{min(digits + shared, _MOST)}g"
