"""Finding the problem files of a batch, and giving each a name of its own."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple, NoReturn

from ..errors import InputError
from ..io import FORMATS, format_by_name, split_name


class ProblemFile(NamedTuple):
    path: str  # as the user would type it
    name: str  # its path below the folder that holds the whole batch, such as `lp/m.cbf.gz`
    stem: str  # how the paths of its outputs begin, such as `lp/m`


def find(paths: Sequence[str], output: Path | None) -> list[ProblemFile]:
    """The given files, and those in the given folders, each once."""
    visited = {os.path.realpath(output)} if output else set()
    found: dict[tuple[str, str], str] = {}
    for path in paths:
        for file in _files_at(path, visited):
            folder, name = os.path.split(file)
            found.setdefault((os.path.realpath(folder), name), file)
    if not found:
        endings = ", ".join(ending for known in FORMATS.values() for ending in known.endings)
        raise InputError(f"no problem files found ({endings}, compressed or not)", " ".join(paths))
    try:
        root = os.path.commonpath([_folder_of(path) for path in paths])
    except ValueError:  # on Windows
        raise InputError("the files of a batch must be on one drive", " ".join(paths)) from None
    names = [os.path.relpath(file, root) for file in found.values()]
    return list(map(ProblemFile, found.values(), names, _distinct_stems(names)))


def _files_at(path: str, visited: set[str]) -> Iterator[str]:
    if os.path.isdir(path):
        yield from _files_below(path, visited)
    elif os.path.isfile(path) and path != "-":
        yield path
    elif os.path.exists(path) or path == "-":
        raise InputError("a batch reads files and directories, not pipes or devices", path)
    else:
        raise InputError("no such file or directory", path)


def _files_below(top: str, visited: set[str]) -> Iterator[str]:
    """Links are followed, but no folder in `visited` is entered from above."""
    for folder, subfolders, names in os.walk(top, onerror=_refuse, followlinks=True):
        if folder != top and os.path.realpath(folder) in visited:
            subfolders.clear()
            continue
        visited.add(os.path.realpath(folder))
        subfolders[:] = _visible(subfolders)
        for name in filter(format_by_name, _visible(names)):
            path = os.path.join(folder, name)
            # A broken link deserves its error; a pipe would block its worker for ever.
            if os.path.isfile(path) or not os.path.exists(path):
                yield path


def _visible(names: list[str]) -> list[str]:
    return sorted(name for name in names if not name.startswith("."))


def _refuse(error: OSError) -> NoReturn:
    raise InputError(f"cannot be read: {error.strerror}", error.filename)


def _folder_of(path: str) -> str:
    return os.path.abspath(path if os.path.isdir(path) else os.path.dirname(path))


def _distinct_stems(names: list[str]) -> list[str]:
    """A name loses its endings, unless another file could lay claim to what is left."""
    stems = [split_name(name)[0] for name in names]
    claims = Counter(claim.casefold() for claim in stems + names)
    return [
        stem if claims[stem.casefold()] == 1 else name
        for stem, name in zip(stems, names, strict=True)
    ]
