"""How many cores a solve may use, and running its kernels side by side on them.

The BLAS gets one thread during a solve. Its own threads slow all but the largest calls, keep
spinning on the cores that ours need, and have one count for the whole process, so that one solve
would change the rounding of another.
"""

import ctypes
import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import AbstractContextManager, ExitStack, contextmanager
from contextvars import copy_context
from functools import cache
from importlib import import_module

# The modules that link the OpenBLAS of the NumPy and SciPy wheels, and how its functions end.
BUNDLED_BLAS = {"scipy.linalg.cython_blas": "", "numpy.linalg._umath_linalg": "64_"}

Controls = tuple[Callable[[], int], Callable[[int], object]]


class _Team(threading.local):
    size = 1
    helpers: ThreadPoolExecutor | None = None


class _SerialBlas:
    """Holds the bundled BLAS to one thread from the first entry until the last exit."""

    def __init__(self) -> None:
        self._lock, self._users, self._undo = threading.Lock(), 0, ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            if self._users == 0:
                for get_count, set_count in _bundled_controls():
                    self._undo.callback(set_count, get_count())
                    set_count(1)
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if self._users == 0:
                self._undo.close()


_team, _serial_blas = _Team(), _SerialBlas()


@contextmanager
def limit(threads: int | None) -> Iterator[None]:
    """Let the calling thread's kernels use this many threads, or else all the cores allowed."""
    size, outer = threads or allowed_cores(), (_team.size, _team.helpers)
    # The pool starts a thread only when it is given work.
    with _one_blas_thread(), ThreadPoolExecutor(max(size - 1, 1), "expsolve") as helpers:
        _team.size, _team.helpers = size, helpers
        try:
            yield
        finally:
            _team.size, _team.helpers = outer


def available() -> int:
    """How many parts can run at once: 1 outside `limit`, and within a part."""
    return _team.size


def run_parts(function: Callable[[int], object], count: int) -> None:
    """Call `function(0)` to `function(count - 1)` side by side, and wait for all of them.

    This costs some 50 microseconds, and pays only if the function releases the GIL.
    """
    size, helpers = _team.size, _team.helpers
    if helpers is None or min(size, count) <= 1:
        for part in range(count):
            function(part)
        return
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


def _one_blas_thread() -> AbstractContextManager[object]:
    if _bundled_controls():
        return _serial_blas
    from threadpoolctl import threadpool_limits  # knows every BLAS, but takes 15 ms

    return threadpool_limits(1, user_api="blas")


@cache
def _bundled_controls() -> list[Controls]:
    """The functions that get and set each thread count. Empty unless both libraries have them."""
    try:
        return [_controls(*library) for library in BUNDLED_BLAS.items()]
    except (ImportError, OSError, AttributeError):
        return []


def _controls(module: str, ending: str) -> Controls:
    library = ctypes.CDLL(import_module(module).__file__)
    name = "scipy_openblas_{}_num_threads" + ending
    return library[name.format("get")], library[name.format("set")]
