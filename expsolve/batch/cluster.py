"""Workers on a Dask cluster. Files travel as bytes, so no disk need be shared.

Each of Dask's threads supervises a worker process, as a thread of the local pool does. So the
limits hold there too, and a crash does not cost Dask's own worker.
"""

import logging
import tempfile
import threading
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Self

import distributed

from ..errors import InputError, InputWarning
from .jobs import Job, Outcome, failure
from .supervisor import Supervisor


class Cluster:
    def __init__(self, address: str, most_under_way: int | None) -> None:
        self._address, self._most_under_way = address, most_under_way
        # Dask logs tracebacks of the faults that it also raises, and warns of every large file.
        logging.disable()
        warnings.filterwarnings("ignore", "Sending large graph")

    def __enter__(self) -> Self:
        with self._blaming("cannot reach the scheduler"):
            self._client = distributed.Client(self._address)
        self._executor = self._client.get_executor(pure=False)
        if not self._threads():
            warnings.warn(
                f"{self._address}: waiting for the first worker", InputWarning, stacklevel=1
            )
        return self

    def __exit__(self, *_: object) -> None:
        self._client.close()  # the scheduler then cancels what is left

    def capacity(self) -> int:
        return self._most_under_way or 2 * max(self._threads(), 1)

    def submit(self, job: Job) -> Future[Outcome]:
        try:
            content = Path(job.file.path).read_bytes()
        except OSError as error:
            unread = Future[Outcome]()
            unread.set_result(failure(job, f"{job.file.path}: cannot be read: {error.strerror}"))
            return unread
        with self._blaming("lost the scheduler"):
            # Dask would search plain arguments for its own keys and collections.
            return self._executor.submit(partial(_solve_copy, job, content))

    def outcome(self, job: Job, future: Future[Outcome]) -> Outcome:
        try:
            return future.result()
        except CancelledError:
            raise InputError("lost the scheduler", self._address) from None
        except Exception as error:  # whatever went wrong on the other machine
            return failure(job, f"{job.file.path}: the cluster failed: {error}")

    def _threads(self) -> int:
        with self._blaming("lost the scheduler"):
            return sum(self._client.nthreads().values())

    @contextmanager
    def _blaming(self, cause: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # Dask's errors share no narrower base
            raise InputError(f"{cause}: {error}", self._address) from None


class _PerThread(threading.local):
    def __init__(self) -> None:
        self.supervisor = Supervisor()


_per_thread = _PerThread()


def _solve_copy(job: Job, content: bytes) -> Outcome:
    """The task that Dask runs."""
    host = distributed.get_worker()
    task = host.state.tasks[host.get_current_task()]
    with tempfile.TemporaryDirectory(dir=host.local_directory) as folder:
        copy = Path(folder, Path(job.file.path).name)  # the name helps to tell the format
        copy.write_bytes(content)
        return _per_thread.supervisor.run(job, str(copy), lambda: task.state == "cancelled")
