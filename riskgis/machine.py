"""The cores and memory of the machine that riskgis runs on."""

import ctypes
import math
import os
import platform
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from structural.errors import InputError

# A container's limit, under each version of cgroups.
_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")
_M_ARENA_MAX = -8  # from glibc's malloc.h
_PR_SET_THP_DISABLE, _PR_GET_THP_DISABLE = 41, 42  # from Linux's prctl.h


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def memory_bytes() -> float:
    """Infinite where the system does not say."""
    sizes = [math.inf]
    if hasattr(os, "sysconf"):
        sizes.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    for path in filter(Path.is_file, map(Path, _LIMITS)):
        if (text := path.read_text().strip()).isdigit():
            sizes.append(int(text))
    return min(sizes)


def keep_freed_memory() -> None:
    """Otherwise glibc hands each large array back to the system, and the next one waits for it.

    Once a block has been freed, it keeps those up to that size: see M_MMAP_THRESHOLD in mallopt(3).
    """
    bytes(30_000_000)


@contextmanager
def small_pages() -> Iterator[None]:
    """NumPy asks Linux for huge pages, which some virtual machines supply at only 100 MB a second.

    See PR_SET_THP_DISABLE in prctl(2).
    """
    if sys.platform != "linux":
        yield
        return
    prctl = ctypes.CDLL(None).prctl
    prctl.argtypes = [ctypes.c_int, *[ctypes.c_ulong] * 4]
    before = prctl(_PR_GET_THP_DISABLE, 0, 0, 0, 0)
    prctl(_PR_SET_THP_DISABLE, 1, 0, 0, 0)
    try:
        yield
    finally:
        prctl(_PR_SET_THP_DISABLE, before > 0, 0, 0, 0)


def share_one_heap() -> None:
    """Otherwise glibc gives new threads heaps of their own, and each keeps what it has freed.

    Call it before any thread starts: see M_ARENA_MAX in mallopt(3).
    """
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


def require_memory(needed_bytes: float, what: str, remedy: str) -> None:
    if needed_bytes > (present := memory_bytes()):
        raise InputError(
            f"{what} needs about {needed_bytes / 1e9:,.1f} GB of memory, and this machine has "
            f"{present / 1e9:,.1f} GB. {remedy}."
        )
