"""What a worker is asked to do, and what comes back."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import asdict, dataclass, field
from enum import Enum, auto
from itertools import islice
from typing import Any, Protocol

from ..status import ERROR, Status
from .files import ProblemFile
from .sweeps import Variant

CHECKED = tuple(status.value for status in Status if status.is_verdict)

SOLUTION, CERTIFICATE, LOG = OUTPUT_ENDINGS = ("solution.json", "certificate.json", "log.csv")

_LONGEST_WAIT = 0.5  # seconds

Document = dict[str, Any]  # the result document, without its vectors


@dataclass(frozen=True)
class Job:
    """One file under one variant."""

    file: ProblemFile
    variant: Variant
    format: str | None
    default_threads: int
    memory_limit: int | None  # in bytes
    wants_outputs: bool


@dataclass(frozen=True)
class Outcome:
    document: Document
    outputs: dict[str, bytes] = field(default_factory=dict)  # by their endings
    warnings: tuple[str, ...] = ()


class Phase(Enum):
    """What a worker announces, so that its supervisor knows when to run the clock."""

    READING = auto()
    SOLVING = auto()
    REPORTING = auto()


class Backend(Protocol):
    def capacity(self) -> int:
        """How many jobs to keep under way."""

    def submit(self, job: Job) -> Future[Outcome]: ...

    def outcome(self, job: Job, future: Future[Outcome]) -> Outcome: ...


Announce = Callable[[Phase], None]


def failure(job: Job, message: str, stop: str | None = None) -> Outcome:
    """The outcome of a job that gave no result. Its document has all the usual keys."""
    return Outcome(
        {
            "format_version": 1,
            "problem": job.file.name,
            "status": ERROR,
            "stop": stop,
            "objective": None,
            "dual_objective": None,
            "iterations": None,
            "errors": dict.fromkeys(("primal", "dual", "gap")),
            "seconds": dict.fromkeys(("read", "setup", "solve")),
            "settings": asdict(job.variant.settings),
            "message": message,
        }
    )


def solving_seconds(document: Document) -> float | None:
    seconds = document["seconds"]
    return None if document["status"] == ERROR else seconds["setup"] + seconds["solve"]


def as_finished(jobs: Iterable[Job], backend: Backend) -> Iterator[tuple[Job, Outcome]]:
    """Only a few jobs are under way at a time, since each may hold a whole file or solution."""
    waiting, under_way = iter(jobs), dict[Future[Outcome], Job]()
    while True:
        room = max(backend.capacity() - len(under_way), 0)
        under_way |= {backend.submit(job): job for job in islice(waiting, room)}
        if not under_way:
            return
        # Windows does not let Ctrl-C end a wait, and a cluster may gain workers meanwhile.
        finished = wait(under_way, _LONGEST_WAIT, return_when=FIRST_COMPLETED).done
        for future in [future for future in under_way if future in finished]:
            job = under_way.pop(future)
            yield job, backend.outcome(job, future)
