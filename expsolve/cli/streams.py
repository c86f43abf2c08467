"""Standard output and standard error: safe text, colour, and readers that go away."""

import errno
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TextIO

import click

from ..errors import InputError


def printable(text: str) -> str:
    """Text from a user's file or its name, with anything that a terminal would act on escaped."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def styled(text: str, stream: TextIO | None, **style: Any) -> str:
    """The text in a style of `click.style`, if the stream is a terminal that wants colour."""
    wanted = not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    return click.style(text, **style) if wanted and stream and stream.isatty() else text


def labelled(entries: Iterable[tuple[str, str]]) -> list[str]:
    """The lines of a report, with the texts in one column."""
    return [f"{label:<16}{text}\n" for label, text in entries]


def output(pieces: Iterable[str]) -> bool:
    """Write a result to standard output. False if the reader has just left, as `head` does."""
    try:
        _write(sys.stdout, pieces)
    except OSError as error:
        if error.errno == errno.EPIPE or (error.errno == errno.EINVAL and os.name == "nt"):
            return False
        raise InputError(f"cannot write: {error.strerror}", "standard output") from None
    return True


def tell(line: str) -> None:
    """Write a line to standard error. A solve goes on even if nobody can hear it."""
    with suppress(OSError):
        _write(sys.stderr, [line + "\n"])


def drop_unwritable_output() -> None:
    """Click prints help by itself, and leaves in the buffer what it could not write."""
    with suppress(OSError):
        _write(sys.stdout, [])


def _write(stream: TextIO | None, pieces: Iterable[str]) -> None:
    if stream is None:  # closed before the process began
        return
    try:
        for piece in pieces:
            stream.write(piece.encode(stream.encoding, "backslashreplace").decode(stream.encoding))
        stream.flush()
    except OSError:
        # What is left in the buffer would fail again, noisily, when Python exits.
        with open(os.devnull, "wb") as sink:
            os.dup2(sink.fileno(), stream.fileno())
        raise


@contextmanager
def prints_of_libraries_dropped() -> Iterator[None]:
    """HiGHS prints stray lines from C, which must not reach `--json`."""
    import ctypes

    with open(os.devnull, "wb") as nothing:  # first, so that descriptor 1 is open
        kept = os.dup(1)
        os.dup2(nothing.fileno(), 1)
        try:
            yield
        finally:
            ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)
            os.dup2(kept, 1)
            os.close(kept)
