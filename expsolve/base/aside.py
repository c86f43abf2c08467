"""Work that goes on in a thread of its own, and may turn out not to be needed."""

import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Generic, TypeVar

from ._team import Team, checkpoint, parts_for

T = TypeVar("T")

LEAST_WORK = 100  # times that which repays a part, since a thread must be started
WAKE_SECONDS = 0.05


def pays_aside(nanoseconds: float) -> bool:
    return parts_for(nanoseconds / LEAST_WORK) > 1


class Aside(Generic[T]):
    """The work begins at once, if it is long and a core is allowed for it. Otherwise it is done
    when its `result` is asked for.
    """

    _result: T
    _error: BaseException | None = None
    _thread: threading.Thread | None = None

    def __init__(self, work: Callable[[], T], nanoseconds: float) -> None:
        self._work = work
        if pays_aside(nanoseconds):
            self._team, thread = Team(1), threading.Thread(target=self._run, daemon=True)
            with suppress(RuntimeError):  # the system has no more threads
                thread.start()
                self._thread = thread

    def close(self) -> None:
        """Call it off."""
        if self._thread:
            self._team.stop(InterruptedError())
            self._thread.join()

    def result(self) -> T:
        if not self._thread:
            return self._work()
        while self._thread.is_alive():
            self._thread.join(WAKE_SECONDS)
            checkpoint()
        if self._error:
            raise self._error
        return self._result

    def _run(self) -> None:
        self._team.lead()
        try:
            self._result = self._work()
        except BaseException as error:
            self._error = error
        finally:
            self._team.disband()
