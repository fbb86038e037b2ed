"""A file is written whole or not at all, and no draft stays for good."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import lagp_engine as lg
from lagp_engine.atomic import atomic_write

WRITER = """
import sys
from lagp_engine.atomic import atomic_write
with atomic_write(sys.argv[1]) as file:
    file.write(b"theirs")
    print("writing", flush=True)
    sys.stdin.read()
"""
needs_locks = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX locks")


def save(path, content=b"ours"):
    with atomic_write(path) as file:
        file.write(content)


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


@pytest.fixture
def writer(tmp_path):
    """Another process, which is midway through saving `out` until its input is closed."""
    command = [sys.executable, "-c", WRITER, tmp_path / "out"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.stdout.readline()
        yield process


@needs_locks
def test_the_next_save_removes_a_killed_ones_draft_and_nothing_else(tmp_path, writer):
    writer.kill()
    writer.wait()
    assert len(contents(tmp_path)) == 1
    others = {".out.mine.part": b"1", ".other.0123abcd.part": b"2", "out.part": b"3"}
    for name, content in others.items():
        (tmp_path / name).write_bytes(content)
    save(tmp_path / "out")
    assert contents(tmp_path) == others | {"out": b"ours"}


def test_a_save_that_is_under_way_is_left_to_finish(tmp_path, writer):
    save(tmp_path / "out")
    writer.stdin.close()
    assert writer.wait() == 0
    assert contents(tmp_path) == {"out": b"theirs"}


@needs_locks
def test_a_draft_that_is_removed_before_it_is_locked_is_begun_again(tmp_path, monkeypatch):
    import fcntl

    def after_another_save(file, how):
        monkeypatch.undo()
        save(tmp_path / "out", b"theirs")
        fcntl.flock(file, how)

    monkeypatch.setattr(fcntl, "flock", after_another_save)
    save(tmp_path / "out")
    assert contents(tmp_path) == {"out": b"ours"}


@needs_locks
def test_threads_may_save_to_one_name_at_once(tmp_path):
    versions = [bytes([number]) * 1000 for number in range(100)]
    with ThreadPoolExecutor(4) as threads:
        list(threads.map(save, [tmp_path / "out"] * len(versions), versions))
    assert contents(tmp_path) in [{"out": version} for version in versions]


@pytest.mark.parametrize("name", ["x" * 300, "θ" * 300, "x" * 300 + "/out"], ids=len)
def test_too_long_a_name_is_refused(tmp_path, name):
    for use in (save, lg.read_table):
        with pytest.raises(lg.InputError):
            use(tmp_path / name)
    assert contents(tmp_path) == {}


@pytest.mark.skipif(sys.platform == "win32", reason="Windows limits the whole path")
@pytest.mark.parametrize("name", ["x" * 255, "测" * 85], ids=len)
def test_the_longest_names_can_be_written(tmp_path, name):
    save(tmp_path / name)
    assert contents(tmp_path) == {name: b"ours"}
