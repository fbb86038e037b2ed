"""The sizes beyond which work is refused, before memory is spent on it; and the cores at hand."""

import math
import os
from contextlib import suppress
from functools import cache
from numbers import Integral
from pathlib import Path
from typing import Any

from .errors import InputError

MEGABYTE = 1_000_000
GIGABYTE = 1000 * MEGABYTE

MAX_UPLOAD_BYTES = 200 * MEGABYTE  # also the unpacked size of a workbook
MAX_ROWS = 5_000_000
MAX_COLUMNS = 2_000  # of a file; only some of them become inputs
MAX_INPUTS = 100
MAX_LABELS = 200  # of one category: each is an axis of the model
MAX_NEXT_RUNS = 200  # of one batch
MAX_GRID_CELLS = 250_000  # of a dashboard grid
LARGEST_VALUE = 1e150  # in the runs: its square is still a float, and so is that of its inverse

_MEMORY_SHARE = 0.8  # that one request may take; the data and the system need the rest
_ASSUMED_MEMORY = 64 * GIGABYTE  # where Python cannot ask, as on Windows
_CONTAINER_LIMIT = Path("/sys/fs/cgroup/memory.max")  # on Linux: bytes, or "max" for no limit


def check_upload_size(size: int, what: str = "The file") -> None:
    if size > MAX_UPLOAD_BYTES:
        raise InputError(
            f"{what} is larger than the limit of {MAX_UPLOAD_BYTES // MEGABYTE} MB. "
            "Keep fewer rows or columns, or give a CSV file to `lagp predict`."
        )


def check_rows(count: int) -> None:
    _check(count, MAX_ROWS, "rows", "Use a sample of the rows.")


def check_columns(count: int) -> None:
    _check(count, MAX_COLUMNS, "columns", "Keep the inputs and the response, one row per run.")


def check_inputs(count: int) -> None:
    _check(count, MAX_INPUTS, "inputs", "Choose fewer input columns.")


def check_grid_cells(count: int) -> None:
    _check(count, MAX_GRID_CELLS, "grid cells", "Choose a coarser grid.")


def check_memory(values: int, what: str, remedy: str) -> None:
    """Refuse work that holds more 8-byte `values` at once than this machine has room for.

    Catching MemoryError would not do: Linux grants the memory, and kills the process that uses it.
    The message reads "{what} would need … of memory … {remedy}".
    """
    needed, usable = 8 * int(values), _MEMORY_SHARE * machine_memory()
    if needed > usable:
        raise InputError(
            f"{what} would need {-(-needed // GIGABYTE):,} GB of memory, and the limit on this "
            f"machine is {usable / GIGABYTE:.1f} GB. {remedy}"
        )


@cache
def machine_memory() -> int:
    """In bytes: the physical memory, or a container's share of it."""
    memory = _ASSUMED_MEMORY
    with suppress(AttributeError, OSError, ValueError):
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    with suppress(OSError, ValueError):
        memory = min(memory, int(_CONTAINER_LIMIT.read_text(encoding="ascii")))
    return memory


def checked_count(name: str, value: Any, lowest: int, highest: float = math.inf) -> int:
    is_whole = isinstance(value, Integral) and not isinstance(value, bool)
    if not (is_whole and lowest <= int(value) <= highest):
        span = f"{lowest} up" if highest == math.inf else f"{lowest} to {highest:,}"
        raise InputError(f"{name} = {value!r} is not possible. Use a whole number from {span}.")
    return int(value)


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _check(count: int, limit: int, what: str, remedy: str) -> None:
    if count > limit:
        raise InputError(f"{count:,} {what} are more than the limit of {limit:,}. {remedy}")
