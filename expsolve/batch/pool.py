"""Workers on this machine, each with a thread to supervise it."""

import threading
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Self

from .jobs import Job, Outcome
from .supervisor import Supervisor


class Pool:
    def __init__(self, size: int) -> None:
        self._size = size
        self._threads = ThreadPoolExecutor(size, "supervisor")
        self._supervisors: dict[int, Supervisor] = {}  # by thread
        self._closing = threading.Event()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._closing.set()
        self._threads.shutdown(cancel_futures=True)
        for supervisor in self._supervisors.values():
            supervisor.dismiss()

    def capacity(self) -> int:
        return 2 * self._size  # so that no worker waits while results are written

    def submit(self, job: Job) -> Future[Outcome]:
        return self._threads.submit(self._run, job)

    def outcome(self, job: Job, future: Future[Outcome]) -> Outcome:
        return future.result()

    def _run(self, job: Job) -> Outcome:
        supervisor = self._supervisors.setdefault(threading.get_ident(), Supervisor())
        return supervisor.run(job, job.file.path, self._closing.is_set)
