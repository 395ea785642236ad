"""Runs many tasks on one shared job: on this machine's cores, or on a Dask cluster."""

import functools
import hashlib
import multiprocessing
import queue
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Protocol

from threadpoolctl import ThreadpoolController

from riskgis.engine import processes as children
from riskgis.machine import cores, keep_freed_memory, small_pages
from riskgis.version import __version__
from structural.errors import InputError
from structural.shipped import shipped_path

CONNECT_TIMEOUT_S = 5
# A process that is not forked takes a second or two to import what it needs.
_WORTH_SPAWNING = 200
# A thread cannot be interrupted, so each of ours has an event, `stop`, to look at between tasks.
_thread = threading.local()

Work = Callable[[Any, Any], Any]


class Workers(Protocol):
    def __call__(
        self, work: Work, job: Any, tasks: Iterable[Any], ordered: bool = True
    ) -> Iterator[Any]:
        """`work(job, task)` for each task: in their order, or else as each is finished."""


def one_by_one(work: Work, job: Any, tasks: Iterable[Any], ordered: bool = True) -> Iterator[Any]:
    for task in tasks:
        if hasattr(_thread, "stop") and _thread.stop.is_set():
            raise CancelledError
        yield work(job, task)


def threads(work: Work, job: Any, tasks: Iterable[Any], ordered: bool = True) -> Iterator[Any]:
    """NumPy and the FFT let go of the interpreter, and threads share the job's arrays."""
    stop = threading.Event()
    with ThreadPoolExecutor(cores(), initializer=lambda: setattr(_thread, "stop", stop)) as pool:
        try:
            futures = (pool.submit(work, job, task) for task in tasks)
            yield from _results(futures, 2 * cores(), ordered)
        finally:
            stop.set()


def processes(work: Work, job: Any, tasks: Iterable[Any], ordered: bool = True) -> Iterator[Any]:
    """For tasks that spend much of their time in the interpreter, which threads would share."""
    tasks = list(tasks)
    if cores() == 1 or len(tasks) == 1:
        yield from one_by_one(work, job, tasks)
    elif not can_fork() and len(tasks) < _WORTH_SPAWNING:
        yield from threads(work, job, tasks, ordered)
    else:
        yield from children.in_processes((work, job, tasks), cores(), ordered)


def can_fork() -> bool:
    """Whether `processes` start at once, and can be given what cannot be pickled."""
    return children.START == "fork" and cores() > 1


def is_alone() -> bool:
    """Whether a fork is safe in another's program: no other thread can be holding a lock."""
    return threading.active_count() == 1 and not multiprocessing.current_process().daemon


def _results(
    futures: Iterable[Any], ahead: int, ordered: bool, watch: Callable[[], None] = lambda: None
) -> Iterator[Any]:
    """Only a few tasks are out at once, so that finished ones do not pile up in memory.

    `watch` is called for each second in which none is finished.
    """
    waiting: list[Any] = []
    finished: queue.SimpleQueue[None] = queue.SimpleQueue()

    def take() -> Any:
        while not (ready := [each for each in waiting[: 1 if ordered else None] if each.done()]):
            try:
                finished.get(timeout=1)
            except queue.Empty:
                watch()
        future = ready[0]
        waiting.remove(future)
        return future.result()

    try:
        for future in futures:
            waiting.append(future)
            future.add_done_callback(lambda _: finished.put(None))
            if len(waiting) > ahead:
                yield take()
        while waiting:
            yield take()
    finally:
        for future in waiting:
            future.cancel()


@contextmanager
def connect(scheduler: str | None, local: Workers = threads) -> Iterator[Workers]:
    """Workers on the cluster at `scheduler`, or the `local` ones if that is None."""
    keep_freed_memory()
    # Our matrices are small. BLAS's own threads gain nothing, and stall when a core is busy.
    with _libraries().limit(limits=1), small_pages():
        if scheduler is None:
            yield local
        else:
            yield from _on_cluster(scheduler)


@functools.cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()


def _on_cluster(scheduler: str) -> Iterator[Workers]:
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

    def require_workers() -> None:
        if client.status != "running":
            raise CancelledError
        try:
            client.wait_for_workers(1, timeout=2 * CONNECT_TIMEOUT_S)
        except TimeoutError:
            raise InputError(
                f"The scheduler at {scheduler} has no workers. Start some: dask worker {scheduler}"
            ) from None

    def cluster(work: Work, job: Any, tasks: Iterable[Any], ordered: bool = True) -> Iterator[Any]:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            # Sent as a task, not scattered: the scheduler then has it for a worker that restarts.
            shared = client.submit(_same, _Sealed(job), pure=False)
        ahead = 2 * max(sum(client.nthreads().values()), 1)
        futures = (
            client.submit(_work, edition(), work, shared, _Sealed(task), pure=False)
            for task in tasks
        )
        try:
            yield from _results(futures, ahead, ordered, require_workers)
        except distributed.KilledWorker:
            raise InputError(
                f"Workers at {scheduler} keep dying. Give them more memory, or raise "
                "area.cell_size_m, and check that they have this version of riskgis."
            ) from None
        except (CancelledError, distributed.client.ClosedClientError, OSError):
            raise InputError(
                f"The scheduler at {scheduler} stopped answering. Start it again, or leave out "
                "--scheduler. A sweep keeps the earthquakes that it has finished."
            ) from None

    def ask() -> str:
        """Defined here, it is sent whole, and so runs where there is no riskgis."""
        try:
            from riskgis.engine.workers import edition

            return edition()
        except ImportError:
            return "none, or an earlier one"

    with client:
        require_workers()
        for place, theirs in {**client.run(ask), scheduler: client.run_on_scheduler(ask)}.items():
            _require_same(edition(), theirs, place)
        yield cluster


@functools.cache
def edition() -> str:
    """The version, and a checksum of code and tables: two checkouts can have one version."""
    root, digest = Path(__file__).parents[2], hashlib.sha256()
    code = [path for name in ("riskgis", "structural") for path in (root / name).rglob("*.py")]
    for paths in (code, shipped_path("data").rglob("*.csv")):
        for path in sorted(paths, key=Path.as_posix):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"{__version__} ({digest.hexdigest()[:12]})"


def _require_same(ours: str, theirs: str, place: str) -> None:
    if theirs != ours:
        raise InputError(
            f"The version of riskgis here is {ours}, but {place} has {theirs}. Install this one "
            "on the scheduler and every worker, and start them again; or leave out --scheduler."
        )


class _Sealed:
    """Keeps Dask from searching a job, and rebuilding it, for futures inside."""

    def __init__(self, content: Any) -> None:
        self.content = content


def _same(job: _Sealed) -> _Sealed:
    return job


def _work(wanted: str, work: Work, job: _Sealed, task: _Sealed) -> Any:
    _require_same(wanted, edition(), "a worker that joined later")
    return work(job.content, task.content)
