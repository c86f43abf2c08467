"""How many cores a solve may use.

The BLAS gets one thread during a solve. Its own threads slow all but the largest calls, keep
spinning on the cores that ours need, and have one count for the whole process, so that one solve
would change the rounding of another.
"""

import ctypes
import math
import threading
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any

from ._team import Team
from .resources import TooLargeError, allowed_cores, free_addresses

# The modules that link the OpenBLAS of the NumPy and SciPy wheels, and how its functions end.
BUNDLED_BLAS = {"scipy.linalg.cython_blas": "", "numpy.linalg._umath_linalg": "64_"}

# Under `ulimit -v`, in bytes: the buffers of two libraries; and what a thread must find free, so
# that the solve's arrays leave room for its buffer, stack and heap.
BLAS_BUFFERS, ADDRESSES_PER_THREAD = 2.8e8, 2e9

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
        self._threads = threads or allowed_cores()

    def __enter__(self) -> Team:
        if (free := free_addresses()) < math.inf:
            _map_blas_buffers()
            self._threads = min(self._threads, max(int(free // ADDRESSES_PER_THREAD), 1))
        self._team = Team(self._threads)
        _serial_blas.enter()
        self._own = None if _bundled_controls() else _any_blas().limit(limits=1)
        self._team.lead()
        return self._team

    def __exit__(self, *details: object) -> None:
        self._team.disband()
        if self._own is not None:  # some libraries have a count for each thread
            self._own.__exit__(*details)
        _serial_blas.leave()


@cache
def _map_blas_buffers() -> None:
    """OpenBLAS maps one at its first large call, and if it cannot, tries again for ever."""
    import numpy as np
    from scipy.linalg.blas import dgemm

    if free_addresses() < BLAS_BUFFERS:
        raise TooLargeError("the limit on addresses (ulimit -v) leaves too few for the BLAS")
    dgemm(1.0, square := np.ones((256, 256)), square @ square)


def _hold_blas() -> Callable[[], object]:
    """Give every BLAS one thread, and return what undoes that."""
    if not (controls := _bundled_controls()):
        return _hold_in_a_thread()
    counts = [(set_count, get_count()) for get_count, set_count in controls]
    for set_count, _ in counts:
        set_count(1)
    return lambda: [set_count(count) for set_count, count in counts]


def _hold_in_a_thread() -> Callable[[], object]:
    """threadpoolctl lets only the thread that set a count restore it. Solves end in any order."""
    held, released = threading.Event(), threading.Event()

    def hold() -> None:
        try:
            with blas.limit(limits=1):
                held.set()
                released.wait()
        finally:
            held.set()

    def release() -> None:
        released.set()
        keeper.join()

    blas, keeper = _any_blas(), threading.Thread(target=hold, daemon=True)
    keeper.start()
    held.wait()
    return release


@cache
def _any_blas() -> Any:
    from threadpoolctl import ThreadpoolController  # knows every BLAS, but takes 15 ms

    return ThreadpoolController().select(user_api="blas")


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
