"""How much of the machine this process may use."""

import math
import os
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

if sys.platform == "linux":
    import resource

CONTROL_GROUP = Path("/sys/fs/cgroup")
_MEMORY_LIMITS = ("memory.max", "memory/memory.limit_in_bytes")
_CPU_QUOTAS = (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"])
WORTH_CHECKING, SPARE_ADDRESSES = 2e8, 1e8  # bytes


class TooLargeError(MemoryError):
    """Raised before the memory is asked for, since the system would grant it and then kill us."""


def shortage(error: MemoryError) -> str:
    """What to tell the user. Only our own refusals have a cause that means something to them."""
    return f"out of memory: {error}" if isinstance(error, TooLargeError) else "out of memory"


def allowed_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, cpu_quota())


@cache
def cpu_quota() -> int:
    """A container's, in cores. Rounding up would spend it on threads that spin."""
    for names in _CPU_QUOTAS:
        with suppress(OSError, ValueError):
            words = " ".join((CONTROL_GROUP / name).read_text() for name in names).split()
            quota, period = map(int, words)
            if quota > 0 < period:
                return max(quota // period, 1)
    return sys.maxsize


def memory_bytes() -> int:
    """The memory of the machine, or of the container where that is less."""
    known = [sys.maxsize]
    with suppress(AttributeError, ValueError, OSError):
        known.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for name in _MEMORY_LIMITS:
        with suppress(ValueError, OSError):
            known.append(int((CONTROL_GROUP / name).read_bytes()))
    return min(size for size in known if size > 0)


def free_addresses() -> float:
    """What `ulimit -v` leaves, in bytes."""
    if sys.platform != "linux":  # where it is not enforced
        return math.inf
    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    return math.inf if limit == resource.RLIM_INFINITY else limit - _in_use()[0]


def require(size: float, cause: str) -> None:
    """Refuse what needs so many more bytes, if they are not to be had."""
    if size < WORTH_CHECKING:
        return
    if size > (free := min(memory_bytes() - _in_use()[1], free_addresses() - SPARE_ADDRESSES)):
        need, left = (f"{max(amount, 0) / 1e9:,.1f} GB" for amount in (size, free))
        raise TooLargeError(f"{cause} would need {need} of memory, and {left} is left")


def _in_use() -> tuple[int, int]:
    """The addresses and the resident memory of this process, where the system tells them."""
    with suppress(OSError, ValueError):
        addresses, resident = Path("/proc/self/statm").read_text().split()[:2]
        page = os.sysconf("SC_PAGE_SIZE")
        return int(addresses) * page, int(resident) * page
    return 0, 0
