"""Threads, a million rows, many queries, traces and start-up."""

import multiprocessing
import os
import resource
import subprocess
import sys
import tempfile
import tracemalloc
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import lagp_engine as lg
from lagp_engine.data import get_function
from lagp_engine.results import arrays_of

from .timing import FUNCTIONS, THETA, print_header, print_row, timed, workload

ROUNDS = 7
MILLION = 1_000_000
FIRST_PREDICTION = """
import lagp_engine as lg
from lagp_engine.data import get_function
emulator = lg.Emulator(*get_function("gramacy-lee").design(), lg.Settings.paper())
emulator.predict([[-1.725, 1.725]]), emulator.trace([-1.725, 1.725]).condition
"""


def main() -> None:
    print_header("What", "Measured")
    # In a process of its own, so that the peak memory is its own.
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        fresh.submit(lg.warm_up, lg.Settings()).result()
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        fresh.submit(_million_rows).result()
    for name in FUNCTIONS:
        _two_threads(name)
        _traces(name)
    _more_queries()
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        fresh.submit(_automatic_model).result()
    _start_up()


def _million_rows() -> None:
    small, Q = workload("borehole", 100_000)
    X, y = get_function("borehole").design(size=MILLION)
    seconds, large = timed(lg.Emulator, X, y, lg.Settings.paper(theta=THETA))
    print_row("N = 1,000,000 in 8-D: ready in", f"{seconds:.1f} s")
    ratios = [
        timed(large.predict, part, threads=1)[0] / timed(small.predict, part, threads=1)[0]
        for part in np.split(Q[: 500 * ROUNDS], ROUNDS)
    ]
    print_row("… cost of a location, against N = 4000", f"{np.median(ratios):.1f}×")
    large.predict(Q)
    print_row("… peak memory of the process, with 100,000 queries", _peak_memory())


def _peak_memory() -> str:
    unit = 1 if sys.platform == "darwin" else 1024
    return f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6:.0f} MB"


def _two_threads(name: str) -> None:
    emulator, Q = workload(name, 4000)
    one, two = np.transpose(
        [[timed(emulator.predict, Q, threads)[0] for threads in (1, 2)] for _ in range(ROUNDS)]
    )
    print_row(f"Two threads against one, ALC on {name}", f"{np.median(one / two):.2f}×")


def _traces(name: str) -> None:
    emulator, Q = workload(name, 30)
    methods = [emulator.replace(method=method) for method in ("nn", "alc", "mspe")]
    times = [timed(lambda x: [each.trace(x).condition for each in methods], x)[0] for x in Q]
    print_row(f"Three traces with condition numbers, {name}", f"{1000 * np.median(times):.1f} ms")


def _more_queries() -> None:
    emulator, Q = workload("borehole", 100_000, method="nn")
    few, many = (timed(emulator.predict, part)[0] for part in (Q[:10_000], Q))
    print_row("100,000 queries against 10,000, NN: time", f"{many / few:.1f}×")
    beyond = []
    for part in (Q[:10_000], Q):
        tracemalloc.start()
        outputs = sum(values.nbytes for values in arrays_of(emulator.predict(part)).values())
        beyond.append((tracemalloc.get_traced_memory()[1] - outputs) / 1e6)
        tracemalloc.stop()
    print_row("… peak memory beyond the outputs", f"{beyond[1]:.1f} MB against {beyond[0]:.1f} MB")


def _automatic_model() -> None:
    lg.Emulator(*get_function("chirp").design())
    for size in (10_000, 100_000, MILLION):
        seconds, _ = timed(lg.Emulator, *get_function("borehole").design(size=size))
        print_row(f"Building the automatic model, borehole {size:,}", f"{seconds:.1f} s")
    print_row("… peak memory of the process", _peak_memory())


def _start_up() -> None:
    with tempfile.TemporaryDirectory() as cache:
        command, empty = [sys.executable, "-c", FIRST_PREDICTION], {"NUMBA_CACHE_DIR": cache}
        first, *later = (
            timed(subprocess.run, command, env=os.environ | empty, check=True)[0] for _ in range(4)
        )
    print_row("Python's start to a first prediction and trace, compiling", f"{first:.0f} s")
    print_row("… on later starts", f"{np.median(later):.2f} s")


if __name__ == "__main__":
    main()
