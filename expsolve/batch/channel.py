"""Messages between a supervisor and its worker, over plain pipes, which every system has.

Windows cannot poll a pipe, so each end reads in a thread of its own.
"""

import os
import pickle
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, Any


def greet(pipe: IO[bytes]) -> None:
    """Mark where the messages begin: a start-up script of Python's may have printed before."""
    pipe.write(b"\nexpsolve worker %d\n" % os.getpid())
    pipe.flush()


def greeter(pipe: IO[bytes]) -> int | None:
    """The id of the process that greets. On Windows the one that was started may be a launcher."""
    for line in pipe:
        if found := re.fullmatch(rb"expsolve worker (\d+)\n", line):
            return int(found[1])
    return None


def send(pipe: IO[bytes], message: object) -> None:
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()


def messages(pipe: IO[bytes]) -> Iterator[Any]:
    """Until the other end is gone, which may be in the middle of one."""
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            yield pickle.load(pipe)
