"""How many cores a solve may use.

The BLAS gets one thread during a solve. Its own threads slow all but the largest calls, keep
spinning on the cores that ours need, and have one count for the whole process, so that one solve
would change the rounding of another.
"""

import ctypes
import os
import threading
from collections.abc import Callable
from functools import cache
from importlib import import_module

from ._team import Team

# The modules that link the OpenBLAS of the NumPy and SciPy wheels, and how its functions end.
BUNDLED_BLAS = {"scipy.linalg.cython_blas": "", "numpy.linalg._umath_linalg": "64_"}

Controls = tuple[Callable[[], int], Callable[[int], object]]


class _SerialBlas:
    """Holds the BLAS to one thread from the first entry until the last exit."""

    def __init__(self) -> None:
        self._lock, self._users = threading.Lock(), 0
        self._restore: Callable[[], object] = list

    def enter(self) -> None:
        with self._lock:
            if self._users == 0:
                self._restore = _hold_blas()
            self._users += 1

    def leave(self) -> None:
        with self._lock:
            self._users -= 1
            if self._users == 0:
                self._restore()


_serial_blas = _SerialBlas()


class limit:
    """Let the calling thread's kernels use this many threads, or else all the cores allowed."""

    def __init__(self, threads: int | None) -> None:
        self._team = Team(threads or allowed_cores())

    def __enter__(self) -> None:
        _serial_blas.enter()
        self._team.lead()

    def __exit__(self, *_: object) -> None:
        self._team.disband()
        _serial_blas.leave()


def allowed_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _hold_blas() -> Callable[[], object]:
    """Give every BLAS one thread, and return what undoes that."""
    if not (controls := _bundled_controls()):
        from threadpoolctl import threadpool_limits  # knows every BLAS, but takes 15 ms

        return threadpool_limits(1, user_api="blas").restore_original_limits
    counts = [(set_count, get_count()) for get_count, set_count in controls]
    for set_count, _ in counts:
        set_count(1)
    return lambda: [set_count(count) for set_count, count in counts]


@cache
def _bundled_controls() -> list[Controls]:
    """The functions that get and set each thread count. Empty unless both libraries have them."""
    try:
        return [_controls(*library) for library in BUNDLED_BLAS.items()]
    except (ImportError, OSError, AttributeError):
        return []


def _controls(module: str, ending: str) -> Controls:
    library = ctypes.PyDLL(import_module(module).__file__)  # too quick to let go of the GIL
    name = "scipy_openblas_{}_num_threads" + ending
    return library[name.format("get")], library[name.format("set")]
