"""The program of a worker process. Its standard input is a socket to its supervisor."""

import ctypes
import gc
import os
import signal
import sys
import threading
import time
from multiprocessing.connection import Connection

from .jobs import Announce, Job, Outcome, failure

_PR_SET_PDEATHSIG = 1


def serve(supervisor: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the supervisor's business
    _die_with(supervisor)
    gc.set_threshold(200_000)  # imports make many objects and no garbage
    connection = Connection(sys.stdin.fileno())
    while True:
        job, path = connection.recv()
        # Each announcement wakes the supervisor, which needs them only to keep a time limit.
        timed = job.variant.settings.time_limit is not None
        connection.send(_attempt(job, path, connection.send if timed else lambda phase: None))
        gc.collect()  # cycles may hold a large problem's arrays
        gc.freeze()  # what is left stays, and need not be searched again


def _attempt(job: Job, path: str, announce: Announce) -> Outcome:
    try:
        from .solving import outcome_of  # here, so that a failure to load is reported too

        return outcome_of(job, path, announce)
    except MemoryError:
        return failure(job, f"{job.file.path}: out of memory")
    except Exception as error:
        return failure(job, f"{job.file.path}: the solver failed: {error!r}")


def _die_with(supervisor: int) -> None:
    """A supervisor that is killed has no chance to stop its worker."""

    def watch() -> None:
        while os.getppid() == supervisor:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
    if sys.platform == "linux":  # at once, and even in a kernel that holds the GIL
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


if __name__ == "__main__":
    serve(int(sys.argv[1]))
