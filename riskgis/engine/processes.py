"""Tasks in other processes of this machine, which unlike threads have an interpreter each."""

import importlib
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from multiprocessing.connection import Connection, wait
from typing import Any

from threadpoolctl import threadpool_limits

# A fork shares the job's arrays and starts at once. Windows has none, and macOS's is unsafe.
START = "fork" if sys.platform == "linux" else "spawn"
_MOST_PROCESSES = 60  # that Windows can wait for

Plan = tuple[Callable[[Any, Any], Any], Any, Sequence[Any]]
# Run once in a child. It returns what answers each message from the parent.
Prepare = Callable[[Connection], Callable[[Any], Any]]


def in_processes(plan: Plan, count: int, ordered: bool) -> Iterator[Any]:
    """For a plan of `work`, `job` and `tasks`, each `work(job, task)`: in order, or as each ends.

    Unlike those of concurrent.futures, these processes can be killed at any moment.
    """
    total = len(plan[2])
    places, finished, given = iter(range(total)), {}, 0

    def hand_out(line: Connection) -> None:
        if (place := next(places, None)) is not None:
            with _deaths_noticed():
                line.send(place)

    prepare = partial(_following, plan if START == "fork" else None)
    with _children(min(count, total, _MOST_PROCESSES), prepare) as lines:
        if START != "fork":
            parcel = pickle.dumps(plan)
            with _deaths_noticed():
                for line in lines:
                    line.send_bytes(parcel)
        # A second task in hand saves waiting for the next, but would share a few unevenly.
        for line in lines * (2 if total > 8 * len(lines) else 1):
            hand_out(line)
        while given < total:
            ready: list[Any] = wait(lines)
            for line in ready:
                place, found = _answer(line)
                hand_out(line)
                finished[place if ordered else given] = found
                while given in finished:
                    yield finished.pop(given)
                    given += 1


def _following(plan: Plan | None, line: Connection) -> Callable[[int], Any]:
    if plan is None:
        plan = pickle.loads(line.recv_bytes())
        threadpool_limits(1)
    work, job, tasks = plan
    return lambda place: (place, work(job, tasks[place]))


@contextmanager
def standing_by(function: Callable[..., Any], module: str) -> Iterator[Callable[..., Any]]:
    """`function`, to be called in a forked child that meanwhile imports the module it needs."""

    def prepare(_: Connection) -> Callable[[Any], Any]:
        with suppress(Exception):  # the call will fail likewise, and tell of it
            importlib.import_module(module)
        return lambda arguments: function(*arguments)

    with _children(1, prepare) as (line,):

        def call(*arguments: Any) -> Any:
            with _deaths_noticed():
                line.send(arguments)
            return _answer(line)

        yield call


@contextmanager
def _children(count: int, prepare: Prepare) -> Iterator[list[Connection]]:
    context: Any = multiprocessing.get_context(START)
    children = {}
    try:
        with _interrupts_held():
            for _ in range(count):
                ours, theirs = context.Pipe()
                child = context.Process(target=_serve, args=(theirs, prepare), daemon=True)
                child.start()
                children[ours] = child
                theirs.close()
        yield list(children)
    finally:
        for child in children.values():
            child.kill()
        for line, child in children.items():
            child.join()
            line.close()


def _answer(line: Connection) -> Any:
    with _deaths_noticed():
        found, error = line.recv()
    if error:
        raise error
    return found


@contextmanager
def _deaths_noticed() -> Iterator[None]:
    try:
        yield
    except (EOFError, OSError):
        # Imported here, so that a spawned child need not load NumPy before it can ignore Ctrl-C.
        from structural.errors import InputError

        raise InputError(
            "One of the working processes was killed, most likely for want of memory. Close other "
            "programs, or raise area.cell_size_m. A sweep keeps the earthquakes that it has "
            "finished."
        ) from None


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Ctrl-C reaches the children too, and must wait until they have chosen to ignore it."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(line: Connection, prepare: Prepare) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    # The progress bar's thread may have held the lock of the old streams at the fork.
    with suppress(OSError):
        sys.stdout = sys.stderr = os.fdopen(2, "w", 1, errors="replace", closefd=False)
    with suppress(EOFError, OSError):  # the parent has gone
        work = prepare(line)
        while True:
            message = line.recv()
            answer: tuple[Any, Exception | None]
            try:
                answer = work(message), None
            except Exception as error:
                error.add_note(traceback.format_exc())
                answer = None, error
            line.send(answer)


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
