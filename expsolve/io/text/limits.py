"""How large an input may be. The limits stop false headers and endless streams, not real use."""

from ...base.resources import memory_bytes

MAX_COUNT = 10**9  # of variables, of rows, and of the entries of one block
MAX_TEXT_BYTES = 8 * 2**30

# A compressed file may expand to this many times its size, plus the allowance.
MAX_EXPANSION = 200
EXPANSION_ALLOWANCE = 128 * 2**20

BYTES_PER_SCALAR = 256  # less than a solve needs for each variable or row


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
