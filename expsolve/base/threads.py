"""How many cores a solve may use, and running its kernels side by side on them.

The BLAS gets one thread during a solve. Its own threads slow all but the largest calls, keep
spinning on the cores that ours need, and have one count for the whole process, so that one solve
would change the rounding of another.
"""

import ctypes
import os
import threading
from collections.abc import Callable
from contextvars import copy_context
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from concurrent.futures import ThreadPoolExecutor

# The modules that link the OpenBLAS of the NumPy and SciPy wheels, and how its functions end.
BUNDLED_BLAS = {"scipy.linalg.cython_blas": "", "numpy.linalg._umath_linalg": "64_"}

Controls = tuple[Callable[[], int], Callable[[int], object]]


class _Team(threading.local):
    size = 1
    helpers: "ThreadPoolExecutor | None" = None  # made when they are first given work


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


_team, _serial_blas = _Team(), _SerialBlas()


class limit:
    """Let the calling thread's kernels use this many threads, or else all the cores allowed."""

    def __init__(self, threads: int | None) -> None:
        self._size = threads or allowed_cores()

    def __enter__(self) -> None:
        _serial_blas.enter()
        self._outer = _team.size, _team.helpers
        _team.size, _team.helpers = self._size, None

    def __exit__(self, *_: object) -> None:
        helpers, (_team.size, _team.helpers) = _team.helpers, self._outer
        try:
            if helpers is not None:
                helpers.shutdown()
        finally:
            _serial_blas.leave()


def available() -> int:
    """How many parts can run at once: 1 outside `limit`, and within a part."""
    return _team.size


def run_parts(function: Callable[[int], object], count: int) -> None:
    """Call `function(0)` to `function(count - 1)` side by side, and wait for all of them.

    This costs some 50 microseconds, and pays only if the function releases the GIL.
    """
    size = _team.size
    if min(size, count) <= 1:
        for part in range(count):
            function(part)
        return
    from concurrent.futures import ThreadPoolExecutor, wait

    helpers = _team.helpers = _team.helpers or ThreadPoolExecutor(size - 1, "expsolve")
    # The context carries NumPy's handling of floating-point errors.
    others = [helpers.submit(copy_context().run, function, part) for part in range(1, count)]
    _team.size = 1
    try:
        function(0)
        for part, other in enumerate(others, 1):
            if other.cancel():  # no helper has begun it, as on a busy machine
                function(part)
    finally:
        _team.size = size
        begun = [other for other in others if not other.cancel()]
        wait(begun)
    for other in begun:
        other.result()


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
