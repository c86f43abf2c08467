"""Files that appear whole or not at all."""

import errno
import os
import stat
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ...errors import InputError


def write_atomically(path: Path, pieces: Iterable[str]) -> None:
    write_bytes_atomically(path, map(str.encode, pieces))


def write_bytes_atomically(path: Path, pieces: Iterable[bytes]) -> None:
    """Write the bytes beside `path`, then rename it. On any failure, `path` stays as it was.

    The outcome is that of a plain write: a link is followed, a new file's permissions come from
    the umask, and an old file keeps its own.
    """
    mode = _writable_mode(path)
    if mode is not None and not stat.S_ISREG(mode):
        with path.open("wb") as stream:  # a pipe or a device must not be replaced
            stream.writelines(pieces)
        return
    target = path.resolve()
    with _draft_beside(target) as draft:
        with draft.open("xb") as stream:
            if mode is not None:
                draft.chmod(stat.S_IMODE(mode))
            stream.writelines(pieces)
        draft.replace(target)


def protect_source(source: str, target: str | Path) -> None:
    """Refuse to write over the problem file that is being read, under whatever name."""
    with suppress(OSError):
        if source != "-" and os.path.samefile(source, target):
            raise InputError("cannot write: this is the problem's own file", str(target))


def check_writable(path: Path) -> None:
    """Raise the OSError that `write_atomically` would, as far as it can be foreseen."""
    mode = _writable_mode(path)
    if mode is None or stat.S_ISREG(mode):
        with _draft_beside(path.resolve()) as draft:
            draft.touch(exist_ok=False)


def checked_ending(path: Path, known: Collection[str]) -> str:
    if path.suffix.lower() not in known:
        *others, last = known
        cause = f"cannot write: the name must end in {', '.join(others)} or {last}"
        raise InputError(cause, str(path))
    return path.suffix.lower()


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Turn a failure to write into a message that names the path."""
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write: {error.strerror}", str(path)) from None


def _writable_mode(path: Path) -> int | None:
    """The mode of what is at `path`, if anything. A rename alone would not respect it."""
    try:
        mode = path.stat().st_mode
    except FileNotFoundError:
        return None
    if stat.S_ISDIR(mode) or not os.access(path, os.W_OK):
        code = errno.EISDIR if stat.S_ISDIR(mode) else errno.EACCES
        raise OSError(code, os.strerror(code), str(path))
    return mode


@contextmanager
def _draft_beside(target: Path) -> Iterator[Path]:
    draft = target.with_name(f".expsolve-{os.urandom(8).hex()}.tmp")
    try:
        yield draft
    finally:
        draft.unlink(missing_ok=True)
