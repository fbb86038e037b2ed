"""A real cluster of processes on loopback."""

import gc
import os
import socket
import time
from pathlib import Path

import psutil
import pytest
from designs import assert_same_bits, uniform, wavy_design
from distributed import LocalCluster

import lagp_engine as lg
from lagp_engine.running import cluster, stages

Q = uniform(1500)


@pytest.fixture(scope="module")
def emulator():
    lg.warm_up()  # Then the workers load the kernels instead of compiling them.
    return lg.Emulator(*wavy_design(60_000), lg.Settings.paper(stages=2, smooth=0.1))


@pytest.fixture(scope="module")
def client(emulator):
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as local,
        cluster.connect(local.scheduler_address) as connected,
    ):
        yield connected


@pytest.fixture(autouse=True)
def many_chunks(monkeypatch):
    monkeypatch.setattr(cluster, "_CHUNK_SECONDS", 0.01)


def test_same_bits_and_the_design_travels_once(emulator, client, monkeypatch):
    def smooth_while_dask_drops_replicas(*arguments, smooth=stages.smoothed_theta):
        client.amm.run_once()  # It runs by itself every two seconds.
        time.sleep(0.3)
        return smooth(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(stages, "smoothed_theta", smooth_while_dask_drops_replicas)
        remote = emulator.predict(Q, keep_sites=True, client=client)
    assert_same_bits(remote, emulator.predict(Q, keep_sites=True))
    tasks = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert min(tasks.values()) > 10
    unpacked = client.run_on_scheduler(
        lambda dask_scheduler: dask_scheduler.task_prefixes["loads"].state_counts["processing"]
    )
    passed_on = client.run(lambda dask_worker: len(dask_worker.transfer_incoming_log))
    assert unpacked == 1
    assert sum(passed_on.values()) == 1


@pytest.mark.parametrize("changes", [{"method": "template"}, {"local_theta": "per_input"}])
def test_other_methods_give_the_same_bits(emulator, client, changes):
    emulator = emulator.replace(n=15, **changes)
    here = emulator.predict(Q[:200], keep_sites=True)
    assert_same_bits(emulator.predict(Q[:200], keep_sites=True, client=client), here)


def test_labels_errors_and_a_log_response_give_the_same_bits(client):
    emulator = lg.load_emulator(Path(__file__).parents[1] / "saved" / "model-version-3.lagp")
    assert_same_bits(emulator.leave_one_out(client=client), emulator.leave_one_out())


def test_a_worker_without_the_design_gets_it_and_all_let_go_at_the_end(emulator, client):
    def held():
        return sum(client.run(lambda: len(cluster._HELD)).values())

    counts = []

    def forget_once(done, total):
        if not counts:
            client.run(lambda: cluster._HELD.clear())
        counts.append(held())

    remote = emulator.predict(Q[:300], progress=forget_once, client=client)
    assert_same_bits(remote, emulator.predict(Q[:300]))
    assert (counts[0], counts[-1]) == (0, 2)
    for _ in range(100):
        client.run(gc.collect)
        if not held():
            break
    assert not held()


def test_a_worker_killed_midway(emulator, client):
    victims = list(client.run(os.getpid).values())[:1]

    def kill_once(done, total):
        if victims and done > total // 4:
            psutil.Process(victims.pop()).kill()

    remote = emulator.predict(Q, keep_sites=True, progress=kill_once, client=client)
    assert not victims
    assert_same_bits(remote, emulator.predict(Q, keep_sites=True))


def test_a_silent_address_is_reported():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(lg.InputError, match="No Dask scheduler answers"):
            cluster.connect(f"tcp://127.0.0.1:{unused.getsockname()[1]}", timeout=0.3)
