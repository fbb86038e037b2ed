"""Run a solver over chunks of locations, on a dask.distributed cluster."""

import pickle
import uuid
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from types import ModuleType
from typing import Any
from weakref import WeakValueDictionary

from ..errors import InputError
from ..results import Prediction
from .predictor import Predictor
from .solver import Pass, Request
from .threads import Parts, Runner, Underway, chunks

# A task costs the scheduler and the client a few milliseconds.
_CHUNK_SECONDS = 0.5
_TASKS_PER_THREAD = 3

# On a worker: the solvers in its memory, by name. Each goes when its call ends or its client dies.
_HELD: WeakValueDictionary[str, Predictor] = WeakValueDictionary()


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
def on_cluster(client: Any, solver: Predictor) -> Iterator[Runner]:
    """Send `solver`'s design to each worker once, for all the passes that follow."""
    distributed = _distributed()
    if not isinstance(client, distributed.Client):
        raise InputError(f"client is a {type(client).__name__}. Give a distributed.Client.")
    # A task rather than a scatter, so that the scheduler can replace what dead workers held.
    # Protocol 4 gives back writable arrays; read-only ones would compile the kernels anew.
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        remote = client.submit(pickle.loads, pickle.dumps(solver, protocol=4), pure=False)
    # Dask's memory manager drops replicas whenever their worker idles, as it does between stages.
    # So each worker holds the solver as a result of its own, and chunks look it up by name.
    name = uuid.uuid4().hex
    holders: dict[str, Any] = {}

    def hold_on(worker: str) -> None:
        if worker not in holders or holders[worker].done():
            where = _preferably_on(worker)
            holders[worker] = client.submit(_hold, remote, name, pure=False, **where)

    def run(solver: Predictor, request: Request, keep_sites: bool, underway: Underway) -> Parts:
        threads = max(1, sum(client.nthreads().values()))
        places = chunks(solver, len(request.locations), threads, _CHUNK_SECONDS)
        running: dict[Any, slice] = {}
        finished = distributed.as_completed(loop=client.loop)

        def submit(place: slice, source: Any = name, **where: Any) -> None:
            chunk = (solver.this_pass, request.part(place), keep_sites)
            task = client.submit(_solve, source, *chunk, pure=False, **where)
            running[task] = place
            finished.add(task)

        try:
            for place in islice(places, _TASKS_PER_THREAD * threads):
                submit(place)
            for task in finished:
                place, answer = running.pop(task), task.result()
                if isinstance(answer, str):  # That worker is new, and has no solver yet.
                    hold_on(answer)
                    submit(place, remote, **_preferably_on(answer))
                    continue
                for following in islice(places, 1):
                    submit(following)
                yield place, answer
        finally:
            client.cancel(list(running))

    try:
        for worker in client.nthreads():
            hold_on(worker)
        client.gather([client.submit(bool, holder) for holder in holders.values()])
        yield run
    finally:
        client.cancel([remote, *holders.values()])


def _preferably_on(worker: str) -> dict[str, Any]:
    return {"workers": [worker], "allow_other_workers": True}


def _hold(solver: Predictor, name: str) -> Predictor:
    _HELD[name] = solver
    return solver


def _solve(
    source: Predictor | str, this_pass: Pass, request: Request, keep_sites: bool
) -> Prediction | str:
    """From a solver or its name. If this worker holds none of that name, answers its address."""
    solver = _HELD.get(source) if isinstance(source, str) else source
    if solver is None:
        return str(_distributed().get_worker().address)
    return solver.for_pass(**this_pass._asdict()).predict(request, keep_sites)


def _distributed() -> ModuleType:
    try:
        import distributed
    except ImportError as error:
        raise InputError('A cluster needs the "dask" extra: pip install distributed') from error
    return distributed
