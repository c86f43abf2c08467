"""The options of a solve. This module imports no NumPy: the command line builds its help on it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

from .errors import InputError

CHOICES = {
    "method": ("mehrotra",),
    "embedding": ("simplified",),
    "scaling": ("auto", "primal-dual", "dual"),
    "init": ("auto", "central", "mehrotra"),
    "corrector": ("auto", "none", "second-order", "multiple"),
    "equilibrate": ("auto", "ruiz", "none"),
}
NEAR_FACTOR = 100  # an answer within this many times `tol` is near optimal


@dataclass(frozen=True)
class Settings:
    method: str = "mehrotra"
    embedding: str = "simplified"
    scaling: str = "auto"
    init: str = "auto"
    corrector: str = "auto"
    equilibrate: str = "auto"
    tol: float = 1e-8
    max_iter: int | None = None  # None: enough for the method
    time_limit: float | None = None
    threads: int | None = None  # None: the cores allowed
    presolve: bool = True
    relax_integrality: bool = False  # acted on by the readers

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if getattr(self, name) not in choices:
                self._refuse(name, f"one of {', '.join(choices)}")
        if not _is_number(self.tol) or not 0 < self.tol < 1:
            self._refuse("tol", "a number between 0 and 1")
        limit = self.time_limit
        if limit is not None and not (_is_number(limit) and 0 <= limit < math.inf):
            self._refuse("time_limit", "a number of seconds, at least 0")
        for name, least in (("max_iter", 0), ("threads", 1)):
            count = getattr(self, name)
            if count is not None and not (type(count) is int and count >= least):
                self._refuse(name, f"a whole number, at least {least}")
        for name in ("presolve", "relax_integrality"):
            if not isinstance(getattr(self, name), bool):
                self._refuse(name, "true or false")

    def _refuse(self, name: str, wanted: str) -> None:
        raise InputError(f"{name} must be {wanted}, not {getattr(self, name)!r}")

    @classmethod
    def from_mapping(cls, values: Mapping[str, Any]) -> Self:
        known = [field.name for field in fields(cls)]
        for key in values:
            if key not in known:
                from difflib import get_close_matches

                close = get_close_matches(str(key), known, n=1)
                hint = f"did you mean {close[0]!r}?" if close else f"known: {', '.join(known)}"
                raise InputError(f"unknown setting {key!r}; {hint}")
        return cls(**values)


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)
