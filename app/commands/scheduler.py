"""The flag for a Dask cluster."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


def add_scheduler_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--scheduler", metavar="ADDRESS", help="predict on this Dask cluster")


@contextmanager
def cluster(args: argparse.Namespace) -> Iterator[tuple[Any, list[str]]]:
    """The client, or None without the flag; and notes on it."""
    if not args.scheduler:
        yield None, []
        return
    from lagp_engine.data.tables.table import count_of
    from lagp_engine.running.cluster import connect

    with connect(args.scheduler) as client:
        if threads := sum(client.nthreads().values()):
            note = f"The cluster has {count_of(threads, 'worker thread')}."
        else:
            note = f"Waiting for a worker. Start one with `dask worker {client.scheduler.address}`."
        yield client, [note]
