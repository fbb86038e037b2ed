"""The paper's comparator: a polynomial trend and a compactly supported covariance (CSC).

After Kaufman, Bingham, Habib, Heitmann and Frieman (2011). They average over the ranges by
MCMC; here the ranges are a point estimate.
"""

import ctypes
from functools import partial
from itertools import combinations
from math import comb

import numpy as np
from numba.extending import get_cython_function_address
from numpy.lib.stride_tricks import as_strided
from scipy.linalg import qr

from ..categories import LabelsByInput
from .bohman import correlated_pairs, correlation, fit_ranges
from .kriging import PANEL_WIDTH, GlobalPrediction, Transform, krige
from .running import Progress, no_progress

MAX_ROWS = 10_000
_MAX_TERMS = 500

# SciPy's `cholesky_banded` calls this routine with the GIL held, which would freeze every page.
_INT = ctypes.POINTER(ctypes.c_int)
_dpbtrf = ctypes.CFUNCTYPE(None, ctypes.c_char_p, _INT, _INT, ctypes.c_void_p, _INT, _INT)(
    get_cython_function_address("scipy.linalg.cython_lapack", "dpbtrf")
)


def predict_compact(
    X: np.ndarray, y: np.ndarray, Q: np.ndarray, sparsity: float, progress: Progress = no_progress
) -> GlobalPrediction:
    """Fit on X (N, d) and y, with at least `sparsity` of the correlations zero; predict at Q."""
    low, width = X.min(axis=0), np.ptp(X, axis=0)
    # Constant inputs are dropped. If all are, one stays, as zeros.
    kept = np.flatnonzero(width) if width.any() else [0]
    X, Q = (((points - low) / np.where(width, width, np.inf))[:, kept] for points in (X, Q))

    basis_at = _trend(X)
    basis = basis_at(X)
    centred = y - y.mean()
    residual = centred - basis @ np.linalg.lstsq(basis, centred)[0]
    ranges, nugget = fit_ranges(X, residual, sparsity, partial(progress, 0, len(Q)))

    order = np.argsort(X[:, ranges.argmin()], kind="stable")
    Z = X[order] / ranges
    factor, depth = band_factor(Z, nugget)
    return krige(
        y[order],
        Q,
        factor=factor,
        depth=depth,
        correlate=lambda points: correlation(Z, points / ranges),
        basis=basis[order],
        basis_at=basis_at,
        nugget=nugget,
        progress=progress,
    )


def one_hot(X: np.ndarray, labels: LabelsByInput) -> np.ndarray:
    """With a column of zeros and ones for each label, in place of a category's positions."""
    parts = [
        values[:, None] == np.arange(len(labels[axis])) if axis in labels else values
        for axis, values in enumerate(X.T)
    ]
    return np.column_stack(parts).astype(float)


def legendre_basis(X: np.ndarray, degree: int) -> np.ndarray:
    """Products of Legendre polynomials on the unit cube, of total degree at most 0, 1 or 2."""
    linear = list(2 * X.T - 1)
    terms = [np.ones(len(X))]
    if degree >= 1:
        terms += linear
    if degree >= 2:
        terms += [1.5 * u**2 - 0.5 for u in linear] + [u * v for u, v in combinations(linear, 2)]
    return np.column_stack(terms)


def _trend(X: np.ndarray) -> Transform:
    """A quadratic if the rows can carry one, less any term that the others explain."""
    affordable = min(len(X) // 4, _MAX_TERMS)
    degree = next((k for k in (2, 1) if comb(X.shape[1] + k, k) <= affordable), 0)
    triangle, order = qr(legendre_basis(X, degree), mode="r", pivoting=True)
    size = np.abs(triangle.diagonal())
    independent = order[size > 1e-6 * size[0]]
    return lambda points: legendre_basis(points, degree)[:, independent]


def band_factor(Z: np.ndarray, nugget: float) -> tuple[np.ndarray, int]:
    """Cholesky factor of the correlations of Z, as an (N, N) view of its band; and its depth.

    A general sparse LU fills in almost completely in eight dimensions, and takes ten times
    as long as LAPACK's banded Cholesky on rows that are sorted by one input.
    """
    i, j, values = correlated_pairs(Z)
    depth = int((j - i).max(initial=0))
    # The spare zeros let a whole panel of columns be read as one rectangle.
    band = np.zeros((len(Z), depth + 1 + PANEL_WIDTH))
    band[:, 0] = 1 + nugget
    band[i, j - i] = values
    size, diagonals, stride, status = map(ctypes.c_int, (len(Z), depth, band.shape[1], 0))
    _dpbtrf(b"L", size, diagonals, band.ctypes.data, stride, status)
    if status.value:
        raise np.linalg.LinAlgError("The compactly supported correlations are singular.")
    strides = (band.itemsize, band.strides[0] - band.itemsize)
    return as_strided(band, (len(Z), len(Z)), strides, writeable=False), depth
