"""The output directory: each job's files, and the record that lets a later batch skip the job."""

import hashlib
import json
import os
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import NamedTuple

from .. import __version__
from ..errors import InputError
from ..io.text.atomic import blaming, check_writable, write_atomically, write_bytes_atomically
from ..status import ERROR
from .jobs import OUTPUT_ENDINGS, Document, Job, Outcome


class _Record(NamedTuple):
    inputs: str  # a digest of all that decides the result
    outputs: dict[str, str]  # the digest of each file, by its path in the directory
    document: Document


class Store:
    def __init__(self, directory: Path) -> None:
        """Try the directory now, so that no solve is lost for want of a place."""
        self._directory = directory
        self._records, self._summary = directory / ".resume", directory / "summary.csv"
        self._content_of = cache(_file_digest)
        with blaming(directory):
            self._records.mkdir(parents=True, exist_ok=True)
        with blaming(self._summary):
            check_writable(self._summary)
            self._summary.unlink(missing_ok=True)  # it would not describe a batch that is killed

    def noting_content(self, jobs: Iterable[Job]) -> Iterator[Job]:
        """A file's digest must be taken before its solve, or a change meanwhile would be missed."""
        for job in jobs:
            self._content_of(job.file.path)
            yield job

    def finished(self, job: Job) -> Document | None:
        """The result of an earlier batch, if its inputs and its outputs are unchanged."""
        record = self._record(job)
        if record is None or record.inputs != self._inputs(job):
            return None
        return record.document if self._intact(record) == list(record.outputs) else None

    def save(self, job: Job, outcome: Outcome) -> None:
        """The record is written last, so that a job that is cut short here is done again."""
        outputs = {_output(job, ending): data for ending, data in outcome.outputs.items()}
        self._forget(job, keep=outputs)
        faults = []
        for name, data in outputs.items():
            try:
                with blaming(path := self._directory / name):
                    path.parent.mkdir(parents=True, exist_ok=True)
                    write_bytes_atomically(path, [data])
            except InputError as fault:  # the others may still be written
                faults.append(fault)
        if faults:
            raise faults[0]
        if outcome.document["status"] != ERROR:
            digests = {name: _digest(data) for name, data in outputs.items()}
            record = _Record(self._inputs(job), digests, outcome.document)
            with blaming(path := self._record_path(job)):
                write_atomically(path, [json.dumps(record._asdict())])

    def save_summary(self, lines: Iterable[str]) -> None:
        with blaming(self._summary):
            write_atomically(self._summary, lines)

    def _forget(self, job: Job, keep: Iterable[str]) -> None:
        """Remove what an earlier batch left, since it could contradict this one."""
        stale = {_output(job, ending) for ending in OUTPUT_ENDINGS}
        if record := self._record(job):
            stale.update(self._intact(record))  # they may have had another stem
        paths = [self._directory / name for name in stale.difference(keep)]
        for path in filter(os.path.isfile, [self._record_path(job), *paths]):
            with blaming(path):
                path.unlink()

    def _inputs(self, job: Job) -> str:
        content, settings = self._content_of(job.file.path), asdict(job.variant.settings)
        return _digest(repr((__version__, content, job.format, job.file.stem, settings)).encode())

    def _intact(self, record: _Record) -> list[str]:
        """The outputs that are still as they were written, and lie in the directory."""
        return [
            name
            for name, digest in record.outputs.items()
            if not (os.path.isabs(name) or os.pardir in Path(name).parts)
            and _file_digest(self._directory / name) == digest
        ]

    def _record(self, job: Job) -> _Record | None:
        try:
            return _Record(**json.loads(self._record_path(job).read_bytes()))
        except (OSError, ValueError, TypeError):  # missing or damaged
            return None

    def _record_path(self, job: Job) -> Path:
        return self._records / _digest(ascii((job.file.name, job.variant.label)).encode())


def _output(job: Job, ending: str) -> str:
    return os.path.join(job.variant.label.replace(" ", ","), f"{job.file.stem}.{ending}")


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _file_digest(path: str | Path) -> str | None:
    try:
        with open(path, "rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError:
        return None
