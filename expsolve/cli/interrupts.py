"""What Ctrl-C does in each phase of a command.

An import may swallow a KeyboardInterrupt, or turn it into an ImportError. So Ctrl-C ends the
process on the spot, and raises only where there is something to save or to clean up.
"""

import os
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import FrameType

from .exits import Exit

MESSAGE = "expsolve: interrupted"


def exit_at_once() -> None:
    _handle_with(_exit)


def ignore() -> None:
    _handle_with(signal.SIG_IGN)


@contextmanager
def raising() -> Iterator[None]:
    """Within this block Ctrl-C raises KeyboardInterrupt, as is usual in Python."""
    _handle_with(signal.default_int_handler)
    try:
        yield
    finally:
        exit_at_once()


def _handle_with(handler: Callable[[int, FrameType | None], object] | signal.Handlers) -> None:
    # A shell starts background jobs with Ctrl-C ignored, and they must stay so.
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, handler)


def _exit(number: int, frame: FrameType | None) -> None:
    with suppress(OSError):
        os.write(2, f"{MESSAGE}\n".encode())
    os._exit(Exit.INTERRUPTED)
