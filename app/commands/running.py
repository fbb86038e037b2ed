"""What the long-running commands share: early checks, a progress bar and a prompt Ctrl-C."""

import os
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, wait
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, TypeVar

from tqdm import tqdm

from lagp_engine import InputError
from lagp_engine.atomic import atomic_write, write_refusal
from lagp_engine.data.csv_output import Columns, stream_csv, write_csv

if TYPE_CHECKING:
    from lagp_engine.data.tables import TableFile

T = TypeVar("T")


def check_threads(threads: int | None) -> None:
    if threads is not None and threads < 1:
        raise InputError("--threads must be 1 or more. Leave it out to use all cores.")


def check_output(path: str | None, inputs: Iterable[str | None] = ()) -> None:
    """Refuse, before the work is done, a file that cannot or must not be written."""
    if path is None or path == "-":
        return
    output = os.path.realpath(path)
    if os.path.isdir(output) or not os.access(os.path.dirname(output), os.W_OK):
        raise InputError(f"Cannot write {path}. Name a file in a writable folder.")
    try:
        os.stat(output)  # only the file system knows how long a name may be
    except FileNotFoundError:
        pass
    except OSError as error:
        raise write_refusal(path, error) from None
    if any(other and os.path.realpath(other) == output for other in inputs):
        raise InputError(f"{path} is also an input. Write to another file.")


def write_output(path: str | None, columns: Columns) -> None:
    """As CSV, to standard output unless a file is named."""
    if path is None or path == "-":
        stream_csv(sys.stdout.buffer, columns)
        sys.stdout.buffer.flush()
    else:
        write_csv(path, columns)


def write_file(path: str | None, file: "TableFile") -> None:
    """Likewise, for a file that is already in its own notation."""
    if path is not None and path != "-":
        with atomic_write(path) as output:
            output.write(file.content)
    elif file.is_text or not sys.stdout.isatty():
        sys.stdout.buffer.write(file.content)
        sys.stdout.buffer.flush()
    else:
        raise InputError(f"A workbook is not text. Name a file, as in -o next{file.suffix}.")


def interruptibly(work: Callable[[], T]) -> T:
    """Only the main thread sees Ctrl-C, so it stays out of the compiler and the kernels."""
    outcome: Future[T] = Future()

    def attempt() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=attempt, name="lagp-command", daemon=True).start()
    while not outcome.done():
        wait([outcome], timeout=0.1)  # Windows cannot interrupt an endless wait
    return outcome.result()


class _Bar(tqdm):
    def refresh(self, nolock: bool = True, lock_args: object = None) -> None:
        """Never under tqdm's lock: a write to a closed pipe would leave it held for good."""
        super().refresh(nolock=True)


@contextmanager
def progress_bar(label: str, unit: str = "") -> Iterator[Callable[[float, float], None]]:
    """A `progress(done, total)` that draws on standard error from its first call.

    Without a `unit` it shows only the share. `done` has a fraction during a long search.
    """
    count = " {n:.0f}/{total:.0f}{unit}" if unit else ""
    form = "{l_bar}{bar}|" + count + " [{elapsed}<{remaining}]"
    with ExitStack() as stack:
        bars: list[tqdm] = []

        def advance(done: float, total: float) -> None:
            if not bars:
                pause = 0.1 if sys.stderr.isatty() else 5.0  # a log file needs few updates
                bar = _Bar(
                    desc=label,
                    total=total,
                    unit=unit,
                    mininterval=pause,
                    miniters=0,
                    bar_format=form,
                )
                bars.append(stack.enter_context(bar))
            bars[0].total, bars[0].n = total, min(done, total)
            bars[0].update(0)

        yield advance
