"""Workers on a Dask cluster. Files travel as bytes, so no disk need be shared.

Each of Dask's threads supervises a worker process, as a thread of the local pool does. So the
limits hold there too, and a crash does not cost Dask's own worker.
"""

import logging
import pickle
import pkgutil
import tempfile
import threading
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, Self

import distributed

from .. import __version__
from ..errors import InputError, InputWarning
from .jobs import Job, Outcome, failure
from .supervisor import Supervisor


class Cluster:
    def __init__(self, address: str, most_under_way: int | None) -> None:
        self._address, self._most_under_way = address, most_under_way
        self._checked: set[str] = set()  # the addresses of workers
        # Dask logs tracebacks of the faults that it also raises, and warns of every large file.
        logging.disable()
        warnings.filterwarnings("ignore", "Sending large graph")

    def __enter__(self) -> Self:
        with self._blaming("cannot reach the scheduler"):
            self._client = distributed.Client(self._address)
        self._executor = self._client.get_executor(pure=False)
        try:
            threads = self._checked_threads()
        except BaseException:
            self._client.close()
            raise
        if not threads:
            warnings.warn(
                f"{self._address}: waiting for the first worker", InputWarning, stacklevel=1
            )
        return self

    def __exit__(self, *_: object) -> None:
        self._client.close()  # the scheduler then cancels what is left

    def capacity(self) -> int:
        threads = self._checked_threads()
        return self._most_under_way or 2 * max(threads, 1)

    def submit(self, job: Job) -> Future[Outcome]:
        try:
            content = Path(job.file.path).read_bytes()
        except OSError as error:
            unread = Future[Outcome]()
            unread.set_result(failure(job, f"{job.file.path}: cannot be read: {error.strerror}"))
            return unread
        with self._blaming("lost the scheduler"):
            # Dask would search plain arguments for its own keys and collections.
            task = partial(pickle.loads, pickle.dumps(_SolvedOnLoading(job, content)))
            return self._executor.submit(task)

    def outcome(self, job: Job, future: Future[Outcome]) -> Outcome:
        try:
            return future.result()
        except CancelledError:
            raise InputError("lost the scheduler", self._address) from None
        except Exception as error:  # whatever went wrong on the other machine
            self._checked_threads()  # a worker that has just joined may be at fault
            return failure(job, f"{job.file.path}: the cluster failed: {error}")

    def _checked_threads(self) -> int:
        """How many threads the workers have. Each must have this very version of expsolve."""
        with self._blaming("lost the scheduler"):
            threads, versions = self._client.nthreads(), {}
            if new := sorted(threads.keys() - self._checked):
                # A function of the standard library, since any worker can load that.
                versions = self._client.run(
                    pkgutil.resolve_name, "expsolve:__version__", workers=new, on_error="return"
                )
        faults = [
            f"the worker {worker} {fault}"
            for worker, version in sorted(versions.items())
            if (fault := _fault(version))
        ]
        if faults:
            others = f", and {len(faults) - 1} more cannot be used" if faults[1:] else ""
            advice = f"install expsolve {__version__} on every worker"
            raise InputError(f"{faults[0]}{others}; {advice}", self._address)
        self._checked.update(worker for worker in versions if versions[worker] == __version__)
        return sum(threads.values())

    @contextmanager
    def _blaming(self, cause: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # Dask's errors share no narrower base
            raise InputError(f"{cause}: {error}", self._address) from None


def _fault(version: object) -> str | None:
    """`version` is a worker's answer, or the error that it gave."""
    if version == __version__ or isinstance(version, OSError):  # the latter has just left
        return None
    if isinstance(version, Exception):
        return f"cannot load expsolve ({version})"
    return f"has expsolve {version}"


class _SolvedOnLoading(NamedTuple):
    """A worker dies of a task that it cannot unpickle, but survives one that fails to."""

    job: Job
    content: bytes

    def __reduce__(self) -> tuple[Any, ...]:
        return _solve_copy, (self.job, self.content, __version__)


class _PerThread(threading.local):
    def __init__(self) -> None:
        self.supervisor = Supervisor()


_per_thread = _PerThread()


def _solve_copy(job: Job, content: bytes, version: str) -> Outcome:
    """The task that Dask runs. It may reach a new worker before the check does."""
    if version != __version__:
        raise RuntimeError(f"a worker has expsolve {__version__}, not {version}")
    host = distributed.get_worker()
    task = host.state.tasks[host.get_current_task()]
    with tempfile.TemporaryDirectory(dir=host.local_directory) as folder:
        copy = Path(folder, Path(job.file.path).name)  # the name helps to tell the format
        copy.write_bytes(content)
        return _per_thread.supervisor.run(job, str(copy), lambda: task.state == "cancelled")
