"""A real `lagp serve` on loopback, for the benchmarks that visit it."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import psutil

LAGP = [sys.executable, "-c", "import sys; from lagp_app.cli import main; sys.exit(main())"]


@dataclass(frozen=True)
class Server:
    address: str
    process: psutil.Process
    log: Path

    @property
    def cpu_seconds(self) -> float:
        times = self.process.cpu_times()
        return times.user + times.system

    @property
    def megabytes(self) -> float:
        return self.process.memory_info().rss / 1e6

    @property
    def errors(self) -> int:
        return self.log.read_text().count("Traceback")


@contextmanager
def serving() -> Iterator[Server]:
    command = [*LAGP, "serve", "--port", "0"]
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder) / "stderr.txt"
        with (
            log.open("w") as errors,
            subprocess.Popen(
                command, cwd=folder, stdout=subprocess.PIPE, stderr=errors, text=True
            ) as process,
        ):
            try:
                assert process.stdout is not None
                words = process.stdout.readline().split()
                address = next(word for word in words if word.startswith("http://127.0.0.1:"))
                yield Server(address, psutil.Process(process.pid), log)
            finally:
                process.kill()
                process.wait()
                sys.stderr.write(log.read_text())
