"""The same bits, however the work is divided."""

import os
import pickle
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from designs import assert_same_bits, uniform, wave, wavy_design
from numpy.testing import assert_array_equal

import lagp_engine as lg
from lagp_engine.data import sample

GRID = sample("grid", np.array([[0.0, 1.0], [0.0, 1.0]]), 41 * 41)
Q = np.vstack([uniform(300), GRID[::17]])


@pytest.mark.parametrize(
    "changes",
    [
        {"method": "nn"},
        {},
        {"method": "mspe", "stages": 2, "smooth": 0.2},
        {"method": "template"},
        {"method": "mspe", "stages": 2, "smooth": 0.2, "local_theta": "per_input", "n": 20},
    ],
)
def test_any_thread_count(changes):
    emulator = lg.Emulator(GRID, wave(GRID), lg.Settings.paper(**changes))
    one = emulator.predict(Q, threads=1, keep_sites=True)
    for threads in (2, 7):
        assert_same_bits(emulator.predict(Q, threads=threads, keep_sites=True), one)


def test_other_queries_and_other_callers_do_not_matter():
    emulator = lg.Emulator(GRID, wave(GRID), lg.Settings(tolerance=1e-3, mean="linear"))
    whole = emulator.predict(Q)
    with ThreadPoolExecutor(4) as callers:
        alone = list(callers.map(emulator.predict, Q[::10]))
    assert_array_equal([p.mean[0] for p in alone], whole.mean[::10])
    assert_array_equal(emulator.predict(Q[::-1]).var[::-1], whole.var)


def test_another_process():
    program = (
        "import lagp_engine as lg; from designs import *;"
        "p = lg.Emulator(*wavy_design(noise=0.1)).predict(uniform(20));"
        "print(p.mean.tobytes().hex(), p.var.tobytes().hex())"
    )
    folders = os.pathsep.join([str(Path(__file__).parents[2]), str(Path(lg.__file__).parents[1])])
    environment = os.environ | {"PYTHONPATH": folders, "OMP_NUM_THREADS": "1"}
    here = lg.Emulator(*wavy_design(noise=0.1)).predict(uniform(20))
    there = subprocess.check_output([sys.executable, "-c", program], env=environment, text=True)
    assert there.split() == [here.mean.tobytes().hex(), here.var.tobytes().hex()]


def test_replace_pickle_and_resolved_settings_all_give_the_same_emulator():
    X, y = wavy_design(noise=0.1)
    emulator = lg.Emulator(X, y, lg.Settings(n=30, method="mspe"))
    expected = emulator.predict(Q[:20], keep_sites=True)
    for twin in (
        lg.Emulator(X, y).replace(n=30, method="mspe"),
        lg.Emulator(X, y, lg.Settings(scale="range", kernel="matern32")).replace(
            n=30, method="mspe", scale="learned", kernel="auto"
        ),
        lg.Emulator(X, y, emulator.settings),
        pickle.loads(pickle.dumps(emulator)),
    ):
        assert_same_bits(twin.predict(Q[:20], keep_sites=True), expected)


@pytest.mark.parametrize("threads", [1, 2])
def test_progress_counts_up_in_the_calling_thread_and_can_cancel(threads):
    emulator, calls = lg.Emulator(GRID, wave(GRID), lg.Settings.paper(stages=2)), []
    emulator.predict(
        Q, threads, progress=lambda *call: calls.append((*call, threading.get_ident()))
    )
    assert len(calls) > 2
    assert calls == sorted(calls)
    assert calls[-1][:2] == (len(Q), len(Q))
    assert {call[2] for call in calls} == {threading.get_ident()}

    def cancel(done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        emulator.predict(Q, threads, progress=cancel)
