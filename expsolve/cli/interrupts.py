"""What Ctrl-C and SIGTERM do in each phase of a command.

An import may swallow a KeyboardInterrupt, or turn it into an ImportError. So they end the process
on the spot, and raise only where there is something to save or to clean up.
"""

import os
import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import FrameType

from .exits import Exit

MESSAGE = "expsolve: interrupted"
_STATUSES = {signal.SIGINT: Exit.INTERRUPTED, signal.SIGTERM: Exit.TERMINATED}
_received: list[int] = []

Handler = Callable[[int, FrameType | None], object] | signal.Handlers


def status() -> Exit:
    """For a command that was interrupted."""
    return _STATUSES[signal.Signals(_received[0])] if _received else Exit.INTERRUPTED


def exit_at_once() -> None:
    if not _received:
        _handle_with(_exit)


def ignore() -> None:
    _handle_with(signal.SIG_IGN)


@contextmanager
def raising() -> Iterator[None]:
    """Within this block the first signal raises KeyboardInterrupt."""
    if not _received:
        _handle_with(_raise)
    try:
        yield
    finally:
        exit_at_once()


def _handle_with(handler: Handler) -> None:
    # A shell starts background jobs with Ctrl-C ignored, and they must stay so.
    for number in _STATUSES:
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, handler)


def _raise(number: int, frame: FrameType | None) -> None:
    """A second Ctrl-C is left to the system. SIGTERM may come twice, as it does from `timeout`."""
    _received.append(number)
    _handle_with(signal.SIG_DFL)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    raise KeyboardInterrupt


def _exit(number: int, frame: FrameType | None) -> None:
    with suppress(OSError):
        os.write(2, f"{MESSAGE}\n".encode())
    os._exit(_STATUSES[signal.Signals(number)])
