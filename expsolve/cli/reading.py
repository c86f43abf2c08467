"""Reading a problem for a solve, with what the reader's warnings reveal."""

import time
import warnings
from typing import TYPE_CHECKING, Any, NamedTuple

from ..errors import RelaxationWarning
from ..io import read

if TYPE_CHECKING:
    from ..problem import Problem


class Reading(NamedTuple):
    problem: "Problem"
    seconds: float
    relaxed: bool  # whether the file had integer variables, of which a `Problem` keeps no trace


def timed_read(file: str, format: str | None, relax_integrality: bool) -> Reading:
    show, heard = warnings.showwarning, []

    def overhear(message: Warning | str, *origin: Any, **more: Any) -> None:
        heard.append(message)
        show(message, *origin, **more)

    start, warnings.showwarning = time.perf_counter(), overhear
    try:
        problem = read(file, format=format, relax_integrality=relax_integrality)
    finally:
        warnings.showwarning = show
    relaxed = any(isinstance(message, RelaxationWarning) for message in heard)
    return Reading(problem, time.perf_counter() - start, relaxed)
