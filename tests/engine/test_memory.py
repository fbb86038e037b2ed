"""Work that would not fit in memory is refused before any is spent."""

import tracemalloc

import numpy as np
import pytest
from designs import small_paper_model, uniform, wavy_design

import lagp_engine as lg
from lagp_engine import limits
from lagp_engine.data import PLANS, sample

MEMORY = 10 * limits.MEGABYTE


@pytest.fixture(scope="module")
def joint():
    return lg.Emulator(*wavy_design(), small_paper_model()).predict_joint(uniform(10))


def largest_peak(work, monkeypatch):
    """In bytes, while the size of `work` rises until a machine with little memory refuses it."""
    monkeypatch.setattr(limits, "machine_memory", lambda: MEMORY)
    tracemalloc.start()
    try:
        with pytest.raises(lg.InputError):
            [work(int(size)).shape for size in np.geomspace(2e4, 5e5, 20)]
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_sample_paths_may_fill_the_memory_but_not_exceed_it(joint, monkeypatch):
    assert MEMORY / 2 < largest_peak(joint.sample, monkeypatch) < MEMORY


@pytest.mark.parametrize("plan", PLANS)
def test_a_plan_may_fill_the_memory_but_not_exceed_it(plan, monkeypatch):
    peak = largest_peak(lambda size: sample(plan, [(0, 1)] * 5, size), monkeypatch)
    assert MEMORY / 3 < peak < MEMORY


@pytest.mark.parametrize("count", [10**13, np.int64(2**62), 10**400], ids=["big", "int64", "vast"])
def test_no_machine_has_room_for_these_paths(joint, count):
    with pytest.raises(lg.InputError):
        joint.sample(count)


@pytest.mark.parametrize(("text", "is_limited"), [("1000000\n", True), ("max\n", False)])
def test_a_containers_limit_counts(tmp_path, monkeypatch, text, is_limited):
    (tmp_path / "limit").write_text(text)
    monkeypatch.setattr(limits, "_CONTAINER_LIMIT", tmp_path / "limit")
    assert (limits.machine_memory.__wrapped__() <= 1_000_000) == is_limited
