"""What a run has found."""

from typing import NamedTuple

from ..check.vectors import Vectors
from ..result import Errors, Status


class Finding(NamedTuple):
    status: Status
    answer: Vectors
    errors: Errors
    objective: float | None = None
    dual_objective: float | None = None
