"""A single location that takes seconds still reports, and stops when asked."""

import threading

import pytest
from designs import assert_same_bits, uniform, wavy_design

import lagp_engine as lg
from lagp_engine.kernels.problem import PICKS
from lagp_engine.running import threads

Q = uniform(3)


class Cancelled(Exception):
    pass


@pytest.mark.parametrize("call", ["predict", "trace"])
@pytest.mark.parametrize("method", ["alc", "template"])
def test_it_reports_shares_and_stops_midway(call, method, monkeypatch):
    settings = lg.Settings.paper(method=method, n=1000, candidates=5000, theta=0.01)
    emulator, shares, pulses = lg.Emulator(*wavy_design(5000), settings), [], []
    monkeypatch.setattr(threads, "_REPORT_SECONDS", 0.005)
    monkeypatch.setattr(
        threads, "new_pulse", lambda new=threads.new_pulse: pulses.append(new()) or pulses[-1]
    )

    def progress(done, total):
        shares.append(done / total)
        if len(set(shares)) > 3:
            raise Cancelled

    before = set(threading.enumerate())
    with pytest.raises(Cancelled):
        getattr(emulator, call)(Q[0], progress=progress)
    assert shares == sorted(shares)
    assert 0 < shares[-1] < 1
    assert pulses[0][PICKS] < 1000
    assert set(threading.enumerate()) <= before
    assert not emulator._solver._templates


@pytest.mark.parametrize("count", [1, 2])
def test_watching_changes_no_result(count, monkeypatch):
    emulator, calls = lg.Emulator(*wavy_design(), lg.Settings.paper(stages=2)), []
    expected = emulator.predict(Q, keep_sites=True)
    monkeypatch.setattr(threads, "_LONG_SECONDS", 0.0)
    monkeypatch.setattr(threads, "_REPORT_SECONDS", 0.0)
    watched = emulator.predict(Q, count, True, lambda *call: calls.append(call))
    assert_same_bits(watched, expected)
    assert calls == sorted(calls)
    assert calls[-1] == (3, 3)
