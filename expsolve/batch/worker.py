"""The program of a worker process. Jobs come on standard input, and outcomes leave on output."""

import ctypes
import gc
import os
import signal
import sys
import threading
from functools import partial
from queue import SimpleQueue
from typing import IO

from ..base.resources import shortage
from . import channel
from .jobs import Announce, Job, Outcome, failure

_PR_SET_PDEATHSIG = 1


def serve() -> None:
    # A terminal or a job scheduler signals every process, but stopping is the batch's business.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    if sys.platform == "linux":  # die with the supervisor even in a kernel that holds the GIL
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    gc.set_threshold(200_000)  # imports make many objects and no garbage
    incoming, outgoing = _taken_over(0, "rb"), _taken_over(1, "wb")
    jobs, reply = SimpleQueue[tuple[Job, str]](), partial(channel.send, outgoing)
    threading.Thread(target=_listen, args=(incoming, jobs), daemon=True).start()
    channel.greet(outgoing)
    while True:
        job, path = jobs.get()
        # Each announcement wakes the supervisor, which needs them only to keep a time limit.
        timed = job.variant.settings.time_limit is not None
        reply(_attempt(job, path, reply if timed else lambda phase: None))
        gc.collect()  # cycles may hold a large problem's arrays
        gc.freeze()  # what is left stays, and need not be searched again


def _attempt(job: Job, path: str, announce: Announce) -> Outcome:
    try:
        from .solving import outcome_of  # here, so that a failure to load is reported too

        return outcome_of(job, path, announce)
    except MemoryError as error:
        return failure(job, f"{job.file.path}: {shortage(error)}")
    except Exception as error:
        return failure(job, f"{job.file.path}: the solver failed: {error!r}")


def _taken_over(descriptor: int, mode: str) -> IO[bytes]:
    """The pipe of a standard stream, out of the reach of any library that prints or reads."""
    pipe = os.fdopen(os.dup(descriptor), mode)
    with open(os.devnull, mode) as nothing:
        os.dup2(nothing.fileno(), descriptor)
    return pipe


def _listen(pipe: IO[bytes], jobs: SimpleQueue[tuple[Job, str]]) -> None:
    """A supervisor that is killed cannot stop its worker, but its end of the pipe closes."""
    try:
        for message in channel.messages(pipe):
            jobs.put(message)
    finally:
        os._exit(1)


if __name__ == "__main__":
    try:
        serve()
    finally:
        os._exit(1)  # an orderly exit would wait for the pipe that the listener holds
