"""The files that a solve was asked to write."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from ..io import split_name
from ..io.results.files import RESULT_FORMATS, result_text
from ..io.results.logs import LOG_FORMATS
from ..io.text.atomic import (
    blaming,
    check_writable,
    checked_ending,
    protect_source,
    write_atomically,
)
from ..problem import Problem
from ..result import Result


class Written(NamedTuple):
    paths: list[Path]
    faults: list[InputError]
    lacks_result: bool  # a file of the result was asked for, and none could be written


class Destinations:
    """Where the results for the problem file `source` go. An unknown ending is refused at once."""

    def __init__(
        self, source: str, directory: Path | None, solution: Path | None, log: Path | None
    ) -> None:
        self._source, self._directory = source, directory
        self._solution, self._log = solution, log
        if solution:
            checked_ending(solution, RESULT_FORMATS)
        if log:
            checked_ending(log, LOG_FORMATS)

    def prepare(self) -> None:
        """Make the directory and try every path, so that no solve is lost for want of a place."""
        if self._directory:
            with blaming(self._directory):
                if self._directory.exists() and not self._directory.is_dir():
                    raise InputError("cannot write: Not a directory", str(self._directory))
                self._directory.mkdir(parents=True, exist_ok=True)
        results = self._paths(self._solution, "solution.json", "certificate.json")
        logs = self._paths(self._log, "log.csv")
        for path in results:
            if os.path.realpath(path) in map(os.path.realpath, logs):
                raise InputError("cannot write: the log goes to the same file", str(path))
        for path in results + logs:
            protect_source(self._source, path)
            with blaming(path):
                check_writable(path)

    def write(self, problem: Problem, result: Result) -> Written:
        """Write every file that can be written."""
        kind, other = "solution.json", "certificate.json"
        if result.certificate is not None:
            kind, other = other, kind
        results, logs = self._paths(self._solution, kind), self._paths(self._log, "log.csv")
        paths, faults = list[Path](), list[InputError]()
        for path in results + logs:
            with _noting(faults, path):
                if path in results:
                    text = result_text(result, checked_ending(path, RESULT_FORMATS), problem)
                else:
                    text = LOG_FORMATS[checked_ending(path, LOG_FORMATS)](result.log)
                write_atomically(path, text)
                paths.append(path)
        # An earlier run's answer of the other kind would contradict this one.
        for path in self._paths(None, other):
            with _noting(faults, path):
                if path.is_file() and not any(map(path.samefile, paths)):
                    path.unlink()
        return Written(paths, faults, bool(results) and set(results).isdisjoint(paths))

    def _paths(self, named: Path | None, *endings: str) -> list[Path]:
        """The file that the user named, and those with these endings in the directory."""
        paths = [named] if named else []
        if self._directory:
            stem, _ = split_name("stdin" if self._source == "-" else Path(self._source).name)
            paths += [self._directory / f"{stem}.{ending}" for ending in endings]
        return list(dict.fromkeys(paths))


@contextmanager
def _noting(faults: list[InputError], path: Path) -> Iterator[None]:
    try:
        with blaming(path):
            yield
    except InputError as fault:
        faults.append(fault)
    except MemoryError:
        faults.append(InputError("cannot write: out of memory", str(path)))
