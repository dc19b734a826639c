"""Independent tasks, spread over this machine's cores or over a Dask cluster.

Replications, batches and experiments hand their work to `Workers`, which knows nothing of nets.
"""

import os
import warnings
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, Self, TypeVar

from petri.errors import InputError, PetriError, RunError, brief, is_count

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")

_SECONDS_TO_CONNECT = 10
_SECONDS_FOR_A_WORKER = 60


def check_jobs(jobs: int | None) -> int:
    """The number of cores to use: all of them, unless `jobs` says otherwise."""
    if jobs is None:
        if hasattr(os, "sched_getaffinity"):
            return len(os.sched_getaffinity(0))
        return os.cpu_count() or 1
    if not is_count(jobs, least=1):
        raise InputError(f"jobs must be 1 or more, not {brief(jobs)}.")
    return int(jobs)


class Workers:
    """`jobs` processes here, or the workers of the Dask scheduler at `cluster`.

    Use it in a `with` block. A task must hold all that decides its outcome, seeds too, because it
    may run anywhere, and runs again if a cluster loses the worker that had it. Work in native code
    can ask for `threads`, which start at once.
    """

    def __init__(
        self, jobs: int | None = None, cluster: str | None = None, threads: bool = False
    ) -> None:
        if cluster is not None and jobs is not None:
            raise InputError("give jobs or a cluster, not both: a cluster has its own workers.")
        self.jobs = check_jobs(jobs)
        self._cluster = cluster
        self._threads = threads
        self._client: Any = None

    def __enter__(self) -> Self:
        if self._cluster is not None:
            self._client = _connect(self._cluster)
            self.jobs = sum(self._client.nthreads().values())
        return self

    def __exit__(self, *_: object) -> None:
        if self._client is not None:
            self._client.close()
            self._client = None

    def as_finished(
        self, work: Callable[[Task], Outcome], tasks: Iterable[Task]
    ) -> Iterator[tuple[int, Outcome]]:
        """Each task's position and outcome, as soon as it is there."""
        for position, outcome in self._attempts(work, list(tasks)):
            if isinstance(outcome, PetriError):
                raise outcome
            yield position, outcome

    def in_order(self, work: Callable[[Task], Outcome], tasks: Iterable[Task]) -> Iterator[Outcome]:
        """The outcomes in the order of the tasks. An error is that of the first failing task."""
        early: dict[int, Outcome | PetriError] = {}
        turn = 0
        for position, outcome in self._attempts(work, list(tasks)):
            early[position] = outcome
            while turn in early:
                outcome = early.pop(turn)
                if isinstance(outcome, PetriError):
                    raise outcome
                yield outcome
                turn += 1

    def _attempts(
        self, work: Callable[[Task], Outcome], tasks: list[Task]
    ) -> Iterator[tuple[int, Outcome | PetriError]]:
        attempt = partial(_attempt, work)
        if self._cluster is not None:
            return _on_cluster(self._client, attempt, list(enumerate(tasks)))
        if min(self.jobs, len(tasks)) <= 1:
            return map(attempt, enumerate(tasks))
        return _on_cores(self.jobs, self._threads, attempt, enumerate(tasks))


def _attempt(
    work: Callable[[Task], Outcome], numbered: tuple[int, Task]
) -> tuple[int, Outcome | PetriError]:
    """Do one task. Its error is handed back as an outcome, so that it can be raised in its turn."""
    position, task = numbered
    try:
        return position, work(task)
    except PetriError as error:
        return position, error


def _on_cores(
    jobs: int, threads: bool, work: Callable[[Any], Any], tasks: Iterable[Any]
) -> Iterator[Any]:
    from concurrent.futures import BrokenExecutor

    from joblib import Parallel, delayed

    backend = "threading" if threads else None
    # One task at a time, so that no finished outcome waits in a batch and is lost to a kill.
    pool = Parallel(jobs, backend, return_as="generator_unordered", batch_size=1)
    outcomes = pool(map(delayed(work), tasks))
    try:
        for outcome in outcomes:  # noqa: UP028 (`yield from` would close it with a warning)
            yield outcome
    except BrokenExecutor:
        raise RunError("a worker process was killed, perhaps for lack of memory.") from None
    finally:
        with warnings.catch_warnings(action="ignore"):  # joblib reports the tasks that it drops
            outcomes.close()


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "a cluster needs Dask. In the toolkit's folder, run: pip install '.[cluster]'"
        ) from None
    if not address.strip():  # Dask would start a cluster of its own
        raise InputError("the cluster's address is empty. Write it as tcp://HOST:PORT.")
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address!r}: {error}") from None
    try:
        client.wait_for_workers(1, timeout=_SECONDS_FOR_A_WORKER)
    except TimeoutError:
        client.close()
        raise InputError(f"the Dask scheduler at {address!r} has no workers.") from None
    return client


def _on_cluster(client: Any, work: Callable[[Any], Any], tasks: list[Any]) -> Iterator[Any]:
    from concurrent.futures import CancelledError

    from distributed import KilledWorker, as_completed
    from distributed.comm import CommClosedError

    futures = client.map(work, tasks, pure=False)
    try:
        for future in as_completed(futures, loop=client.loop):
            yield future.result()
            future.release()  # or the cluster would redo it on losing the worker that holds it
    except (KilledWorker, CancelledError, CommClosedError) as error:
        raise RunError(f"the cluster could not finish the work: {error}") from None
    finally:
        for future in futures:
            future.release()
