"""Running jobs in a worker process, which is held to their limits and replaced when it is lost."""

import math
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from multiprocessing.connection import Pipe
from pathlib import Path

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
        self._connection, theirs = Pipe()
        with theirs:
            self._process = subprocess.Popen(
                # -P: a stray numpy.py in the current folder must not be imported.
                [sys.executable, "-P", "-m", f"{__package__}.worker", str(os.getpid())],
                stdin=theirs.fileno(),
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                env=os.environ | _SERIAL_BLAS,
            )

    def is_fit_for(self, job: Job) -> bool:
        """Memory kept from earlier files must not use up the allowance of this one."""
        if self._process.poll() is not None:
            return False
        return job.memory_limit is None or self._resident_bytes() <= job.memory_limit / 2

    def run(self, job: Job, path: str, abandoned: Callable[[], bool]) -> Outcome:
        try:
            self._connection.send((job, path))
            deadline = math.inf
            while isinstance(message := self._next_message(job, deadline, abandoned), Phase):
                deadline = time.monotonic() + _allowed_seconds(job, message)
            return message
        except (EOFError, OSError):
            raise _Lost(f"the worker crashed: {_fate(self._process.wait())}") from None

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()
        self._connection.close()

    def _next_message(
        self, job: Job, deadline: float, abandoned: Callable[[], bool]
    ) -> Phase | Outcome:
        while True:
            ready = self._connection.poll(_GLANCE_SECONDS)
            if abandoned():
                raise _Lost("the batch has ended")
            if job.memory_limit and self._resident_bytes() > job.memory_limit:
                raise _Lost(f"killed at the memory limit of {job.memory_limit / 2**20:g} MiB")
            if ready:
                return self._connection.recv()
            if time.monotonic() > deadline:
                raise _Lost("killed, as it did not stop at the time limit", "time_limit")

    def _resident_bytes(self) -> int:
        """A limit on address space would also count what libraries reserve and never touch."""
        pages = Path(f"/proc/{self._process.pid}/statm").read_text().split()[1]
        return int(pages) * os.sysconf("SC_PAGE_SIZE")


def _allowed_seconds(job: Job, phase: Phase) -> float:
    limit = job.variant.settings.time_limit
    if limit is None or phase == Phase.REPORTING:
        return math.inf
    return limit + GRACE_SECONDS + GRACE_SHARE * limit


def _fate(status: int) -> str:
    if status >= 0:
        return f"exit status {status}"
    return f"signal {-status} ({signal.strsignal(-status)})"
