"""Names that any reader of a format takes as they are."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...problem import Problem

Words = NDArray[np.object_]


class Spelling(NamedTuple):
    """What a format's names must avoid, as patterns."""

    unsafe: str  # the inside of a class of characters
    misleading: str  # at the start of a name

    def labels(self, names: Sequence[str], stem: str) -> list[str]:
        """Any name that is safe is kept, at the first place that has it."""
        listed = "\n".join([*names, ""])
        safe_list = rf"(?m)(?:(?!{self.misleading})[^{self.unsafe}]++\n)*+"
        if len(set(names)) == len(names) == listed.count("\n") and re.fullmatch(safe_list, listed):
            return list(names)
        faults = re.compile(rf"[{self.unsafe}]|^(?={self.misleading})")
        return distinct(names, [faults.sub("_", name) for name in names], stem)

    def of_problem(self, problem: Problem, columns: int) -> tuple[Words, Words]:
        """For the rows and then the objective, and for that many columns, the last ones slacks."""
        names, (m, n) = problem.names, problem.A.shape
        slacks = [f"slack{number}" for number in range(columns - n)]
        return (
            self._extended(names.rows if names else None, m, "r", ["obj"]),
            self._extended(names.columns if names else None, n, "x", slacks),
        )

    def _extended(
        self, given: Sequence[str] | None, count: int, stem: str, added: Sequence[str]
    ) -> Words:
        if given is None:
            return np.array([*(f"{stem}{number}" for number in range(count)), *added], np.object_)
        if len(given) != count:
            raise InputError(f"the problem has {len(given)} names for {count} rows or columns")
        return np.array(self.labels([*map(str, given), *added], stem), np.object_)


def distinct(given: Sequence[str], wanted: Sequence[str], stem: str) -> list[str]:
    """The wanted names, numbered where they are empty or taken. Unchanged names come first."""
    names, taken, kept = [], set(given), set()
    for number, (original, name) in enumerate(zip(given, wanted, strict=True)):
        if name and name == original and name not in kept:
            kept.add(name)
        else:
            name = name or f"{stem}{number}"
            while name in taken:
                name = f"{name}_{number}"
            taken.add(name)
        names.append(name)
    return names
