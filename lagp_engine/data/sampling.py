"""Sampling plans: where in a box the simulator is run."""

from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..limits import check_memory

PLANS = {"grid": "Grid", "lhs": "Latin hypercube", "uniform": "Uniform", "sweep": "Sweeps"}
MAX_SIZE = 5_000_000


def sample(plan: str, bounds: ArrayLike, size: int, seed: int = 0) -> np.ndarray:
    """Points in the box `bounds` (d, 2), as an array (size, d).

    A grid is the largest full one of at most `size` points, with the first input varying
    fastest. It ignores the seed. Sweeps are about √size / 4 lines along the first input, as when
    a simulator writes every time step; the other inputs come from a Latin hypercube.
    """
    if plan not in PLANS:
        raise InputError(f"There is no sampling plan {plan!r}. Choose from {', '.join(PLANS)}.")
    if not isinstance(size, Integral) or not 1 <= size <= MAX_SIZE:
        raise InputError(f"The size must be a whole number from 1 to {MAX_SIZE:,}, not {size!r}.")
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"The seed must be a whole number, 0 or more, not {seed!r}.")
    low, high = np.asarray(bounds, dtype=float).T
    # A grid is put together from its columns. The other plans need two spare ones at most.
    columns = 2 * len(low) if plan == "grid" else len(low) + 2
    check_memory(
        int(size) * columns,
        f"{size:,} points over {len(low):,} inputs",
        "Lower the size.",
    )
    if plan == "grid":
        return _grid(low, high, size)
    if plan == "sweep":
        return _sweeps(low, high, size, seed)
    rng = np.random.default_rng(seed)
    points = rng.random((size, len(low)))
    # In place, since a copy of a million rows would set the program's peak memory.
    if plan == "lhs":
        for column in points.T:
            column += rng.permutation(size)
        points /= size
    points *= high - low
    points += low
    return points


def _grid(low: np.ndarray, high: np.ndarray, size: int) -> np.ndarray:
    inputs = len(low)
    levels = round(size ** (1 / inputs))
    if levels**inputs > size:
        levels -= 1
    if levels < 2:
        raise InputError(
            f"A grid over {inputs} inputs needs at least {2**inputs} points, not {size}. "
            "Raise the size, or use a Latin hypercube."
        )
    axes = np.linspace(low, high, levels).T
    return np.column_stack([axis.ravel(order="F") for axis in np.meshgrid(*axes, indexing="ij")])


def _sweeps(low: np.ndarray, high: np.ndarray, size: int, seed: int) -> np.ndarray:
    count = 1 if len(low) == 1 else min(max(round(size**0.5 / 4), 2), size)
    lengths = [len(part) for part in np.array_split(np.arange(size), count)]
    points = np.repeat(sample("lhs", np.column_stack([low, high]), count, seed), lengths, axis=0)
    points[:, 0] = np.concatenate([np.linspace(low[0], high[0], length) for length in lengths])
    return points
