"""Runs many tasks on one shared job: on this machine's cores, or on a Dask cluster."""

import collections
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, Protocol

from threadpoolctl import threadpool_limits

from riskgis.io.machine import cores
from structural.errors import InputError

CONNECT_TIMEOUT_S = 5


class Workers(Protocol):
    def __call__(
        self, work: Callable[[Any, Any], Any], job: Any, tasks: Iterable[Any]
    ) -> Iterator[Any]:
        """`work(job, task)` for each task, in order."""


def one_by_one(work: Callable[[Any, Any], Any], job: Any, tasks: Iterable[Any]) -> Iterator[Any]:
    return (work(job, task) for task in tasks)


def threads(work: Callable[[Any, Any], Any], job: Any, tasks: Iterable[Any]) -> Iterator[Any]:
    """NumPy and the FFT let go of the interpreter, and threads share the job's arrays."""
    with threadpool_limits(1), ThreadPoolExecutor(cores()) as pool:
        yield from _in_order(lambda task: pool.submit(work, job, task), tasks, 2 * cores())


def _in_order(submit: Callable[[Any], Any], tasks: Iterable[Any], ahead: int) -> Iterator[Any]:
    """Only a few tasks are out at once, so that finished ones do not pile up in memory."""
    waiting: collections.deque[Any] = collections.deque()
    try:
        for task in tasks:
            waiting.append(submit(task))
            if len(waiting) > ahead:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()
    finally:
        for future in waiting:
            future.cancel()


@contextmanager
def connect(scheduler: str | None, otherwise: Workers = threads) -> Iterator[Workers]:
    """Workers on the cluster at `scheduler`, or the local ones if that is None."""
    if scheduler is None:
        yield otherwise
        return
    try:
        import distributed
    except ImportError:
        raise InputError(
            '--scheduler needs Dask. In the riskgis folder, run: pip install ".[cluster]"'
        ) from None
    try:
        client = distributed.Client(scheduler, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f'No Dask scheduler answers at "{scheduler}" ({error}). Check the address, as in '
            "tcp://host:8786, or leave out --scheduler to use this machine."
        ) from None

    def cluster(work: Callable[[Any, Any], Any], job: Any, tasks: Iterable[Any]) -> Iterator[Any]:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            # Sent as a task, not scattered: the scheduler then has it for a worker that restarts.
            shared = client.submit(_same, _Sealed(job), pure=False)
        ahead = 2 * max(sum(client.nthreads().values()), 1)
        try:
            yield from _in_order(
                lambda task: client.submit(_work, work, shared, _Sealed(task), pure=False),
                tasks,
                ahead,
            )
        except distributed.KilledWorker:
            raise InputError(
                f"Workers at {scheduler} keep dying. Give them more memory, or raise "
                "area.cell_size_m, and check that they have this version of riskgis."
            ) from None

    with client:
        try:
            client.wait_for_workers(1, timeout=2 * CONNECT_TIMEOUT_S)
        except TimeoutError:
            raise InputError(
                f"The scheduler at {scheduler} has no workers. Start some: dask worker {scheduler}"
            ) from None
        yield cluster


class _Sealed:
    """Keeps Dask from searching a job, and rebuilding it, for futures inside."""

    def __init__(self, content: Any) -> None:
        self.content = content


def _same(job: _Sealed) -> _Sealed:
    return job


def _work(work: Callable[[Any, Any], Any], job: _Sealed, task: _Sealed) -> Any:
    return work(job.content, task.content)
