"""Running jobs in a worker process, which is held to their limits and replaced when it is lost."""

import math
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import IO, cast

from . import channel
from .jobs import Job, Outcome, Phase, failure

# A solve looks at the clock between iterations, so it may be this late and still be sound.
GRACE_SECONDS, GRACE_SHARE = 5.0, 0.25
_GLANCE_SECONDS = 0.02
# A solve uses threads of its own. Those of the BLAS would only take time to start.
_SERIAL_BLAS = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


class _Lost(Exception):
    """The worker will not finish its job."""

    def __init__(self, cause: str, stop: str | None = None) -> None:
        self.cause, self.stop = cause, stop


class Supervisor:
    """Keeps one worker. It belongs to one thread, since Linux ends the worker with that thread."""

    def __init__(self) -> None:
        self._worker: _Worker | None = None

    def run(self, job: Job, path: str, abandoned: Callable[[], bool]) -> Outcome:
        if self._worker is None or not self._worker.is_fit_for(job):
            self.dismiss()
            self._worker = _Worker()
        try:
            return self._worker.run(job, path, abandoned)
        except _Lost as loss:
            self.dismiss()
            return failure(job, f"{job.file.path}: {loss.cause}", loss.stop)

    def dismiss(self) -> None:
        if self._worker:
            self._worker.kill()
            self._worker = None


class _Worker:
    def __init__(self) -> None:
        self._process = subprocess.Popen(
            # -P: a stray numpy.py in the current folder must not be imported.
            [sys.executable, "-P", "-m", f"{__package__}.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | _SERIAL_BLAS,
        )
        self._pipe, self._id = cast(IO[bytes], self._process.stdin), self._process.pid
        self._inbox = SimpleQueue[Phase | Outcome | None]()  # None once the worker is gone
        threading.Thread(target=self._listen, args=(self._process.stdout,), daemon=True).start()

    def is_fit_for(self, job: Job) -> bool:
        """Memory kept from earlier files must not use up the allowance of this one."""
        if self._process.poll() is not None:
            return False
        return job.memory_limit is None or self._resident_bytes() <= job.memory_limit / 2

    def run(self, job: Job, path: str, abandoned: Callable[[], bool]) -> Outcome:
        try:
            channel.send(self._pipe, (job, path))
            deadline = math.inf
            while isinstance(message := self._next_message(job, deadline, abandoned), Phase):
                deadline = time.monotonic() + _allowed_seconds(job, message)
            return message
        except (EOFError, OSError):
            raise _Lost(f"the worker crashed: {_fate(self._process.wait())}") from None

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()
        with suppress(OSError):  # a job may be left in the buffer
            self._pipe.close()

    def _listen(self, pipe: IO[bytes]) -> None:
        try:
            self._id = channel.greeter(pipe) or self._id
            for message in channel.messages(pipe):
                self._inbox.put(message)
                del message  # it may hold a large solution
        finally:
            self._inbox.put(None)
            pipe.close()

    def _next_message(
        self, job: Job, deadline: float, abandoned: Callable[[], bool]
    ) -> Phase | Outcome:
        while True:
            message = None
            with suppress(Empty):
                if (message := self._inbox.get(timeout=_GLANCE_SECONDS)) is None:
                    raise EOFError
            if abandoned():
                raise _Lost("the batch has ended")
            if job.memory_limit and self._resident_bytes() > job.memory_limit:
                raise _Lost(f"killed at the memory limit of {job.memory_limit / 2**20:g} MiB")
            if message is not None:
                return message
            if time.monotonic() > deadline:
                raise _Lost("killed, as it did not stop at the time limit", "time_limit")

    def _resident_bytes(self) -> int:
        """A limit on address space would also count what libraries reserve and never touch."""
        import psutil  # only a batch with a memory limit waits for it

        try:
            return psutil.Process(self._id).memory_info().rss
        except psutil.NoSuchProcess:
            return 0


def _allowed_seconds(job: Job, phase: Phase) -> float:
    limit = job.variant.settings.time_limit
    if limit is None or phase == Phase.REPORTING:
        return math.inf
    return limit + GRACE_SECONDS + GRACE_SHARE * limit


def _fate(status: int) -> str:
    if status >= 0:
        return f"exit status {status}"
    return f"signal {-status} ({signal.strsignal(-status)})"
