"""The eigenvalues of a design's correlation matrix K, as the design grows."""

from typing import NamedTuple

import numpy as np

import lagp_engine as lg

EVERY_SIZE = 100  # what costs O(j³) is worked out at only a few sizes beyond this


class Spectra(NamedTuple):
    """Each has a row for each of the `sizes`."""

    sizes: np.ndarray
    eigenvalues: np.ndarray  # of K, largest first, then NaN
    condition: np.ndarray  # of K + η I
    above_nugget: np.ndarray  # how many eigenvalues exceed η


def key_sizes(trace: lg.Trace) -> np.ndarray:
    if trace.sizes[-1] <= EVERY_SIZE:
        return trace.sizes
    sparse = np.geomspace(trace.sizes[0], trace.sizes[-1], 25).round()
    return trace.sizes[(trace.sizes <= EVERY_SIZE) | np.isin(trace.sizes, sparse)]


def spectra_of(trace: lg.Trace) -> Spectra:
    sizes = key_sizes(trace)
    table = np.full((len(sizes), sizes[-1]), np.nan)
    for row, values in zip(table, trace.eigenvalues_at(sizes), strict=True):
        row[: len(values)] = values
    with np.errstate(divide="ignore"):
        condition = table[:, 0] / np.nanmin(np.abs(table), axis=1)
    table -= trace.nugget
    return Spectra(sizes, table, condition, (table > trace.nugget).sum(axis=1))
