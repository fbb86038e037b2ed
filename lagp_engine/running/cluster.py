"""Run a solver over chunks of locations, on a dask.distributed cluster."""

import dataclasses
import pickle
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from types import ModuleType
from typing import Any

from ..errors import InputError
from ..results import Prediction
from .solver import Request, Solver
from .threads import Parts, Runner, chunks

# A task costs the scheduler and the client a few milliseconds.
_CHUNK_SECONDS = 0.5
_TASKS_PER_THREAD = 3


def connect(address: str, timeout: float = 10.0) -> Any:
    """A `distributed.Client` for the scheduler at `address`."""
    distributed = _distributed()
    try:
        return distributed.Client(address, timeout=timeout, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address!r} ({error}). Start one with "
            "`dask scheduler`, and give the address that it prints."
        ) from error


@contextmanager
def on_cluster(client: Any, solver: Solver) -> Iterator[Runner]:
    """Send `solver`'s design to each worker once, for all the passes that follow."""
    distributed = _distributed()
    if not isinstance(client, distributed.Client):
        raise InputError(f"client is a {type(client).__name__}. Give a distributed.Client.")
    # A task rather than a scatter, so that the scheduler can replace what dead workers held.
    # Protocol 4 gives back writable arrays; read-only ones would compile the kernels anew.
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        remote = client.submit(pickle.loads, pickle.dumps(solver, protocol=4), pure=False)
    client.submit(bool, remote).result()  # Only what is in memory can be replicated.
    client.replicate(remote)

    def run(solver: Solver, request: Request, keep_sites: bool) -> Parts:
        threads = max(1, sum(client.nthreads().values()))
        places = chunks(solver, len(request.locations), threads, _CHUNK_SECONDS)
        running: dict[Any, slice] = {}
        finished = distributed.as_completed(loop=client.loop)

        def submit(count: int) -> None:
            for place in islice(places, count):
                part = request.part(place)
                task = client.submit(_solve, remote, solver.searches, part, keep_sites, pure=False)
                running[task] = place
                finished.add(task)

        try:
            submit(_TASKS_PER_THREAD * threads)
            for task in finished:
                submit(1)
                yield running.pop(task), task.result()
        finally:
            client.cancel(list(running))

    try:
        yield run
    finally:
        remote.release()


def _solve(solver: Solver, searches: bool, request: Request, keep_sites: bool) -> Prediction:
    return dataclasses.replace(solver, searches=searches).predict(request, keep_sites)


def _distributed() -> ModuleType:
    try:
        import distributed
    except ImportError as error:
        raise InputError('A cluster needs the "dask" extra: pip install distributed') from error
    return distributed
