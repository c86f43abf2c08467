"""How large an input may be. The limits stop false headers and endless streams, not real use."""

import os
import sys
from contextlib import suppress
from pathlib import Path

MAX_COUNT = 10**9  # of variables, of rows, and of the entries of one block
MAX_TEXT_BYTES = 8 * 2**30

# A compressed file may expand to this many times its size, plus the allowance.
MAX_EXPANSION = 200
EXPANSION_ALLOWANCE = 128 * 2**20

BYTES_PER_SCALAR = 256  # less than a solve needs for each variable or row

_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def memory_bytes() -> int:
    """The memory of the machine, or of the container where that is less."""
    known = [sys.maxsize]
    with suppress(AttributeError, ValueError, OSError):
        known.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for path in _CONTAINER_LIMITS:
        with suppress(ValueError, OSError):
            known.append(int(Path(path).read_bytes()))
    return min(size for size in known if size > 0)


def largest_text() -> int:
    """In bytes. The text is held whole, beside the arrays that are made from it."""
    return min(MAX_TEXT_BYTES, memory_bytes() // 4)


def most_scalars() -> int:
    """How many variables and rows, together, a problem may have."""
    return min(MAX_COUNT, memory_bytes() // BYTES_PER_SCALAR)


def excess_of_scalars(count: float) -> str | None:
    """The end of a message, if a header brings the variables and rows to too many."""
    if count <= (most := most_scalars()):
        return None
    return f"the variables and rows to {count:,.0f}; the limit with this much memory is {most:,}"
