"""Paired tests of whether one method errs less than another."""

import numpy as np
from scipy.special import ndtr, stdtr

_COUNTED = 12  # gaps whose 4096 patterns of signs are all tried


def paired_p_value(better: np.ndarray, worse: np.ndarray) -> float:
    """One-sided paired t-test that `better` has the lower mean."""
    gaps = better - worse
    if len(gaps) < 2 or not gaps.any():
        return np.nan
    with np.errstate(divide="ignore"):
        return float(stdtr(len(gaps) - 1, gaps.mean() / gaps.std(ddof=1) * np.sqrt(len(gaps))))


def sign_flip_p_value(gaps: np.ndarray) -> float:
    """The chance of so low a sum, were each of these independent gaps as likely of either sign.

    A few gaps between squared errors are far larger than the rest, which misleads a t-test. So
    the signs of the largest are counted out, and only the sum of the others is taken as normal.
    """
    gaps = gaps / (np.abs(gaps).max() or 1.0)
    sizes = np.sort(np.abs(gaps))[::-1]
    sums = np.zeros(1)
    for size in sizes[:_COUNTED]:
        sums = np.concatenate([sums - size, sums + size])
    # The margin counts a sum that equals the observed one as no higher, whatever the rounding.
    spread = max(float(np.linalg.norm(sizes[_COUNTED:])), 1e-14)
    return float(ndtr((gaps.sum() + 1e-12 - sums) / spread).mean())
