"""From a path to clean text: the one place that knows of compression, encodings and line ends."""

import codecs
import io
import os
import re
import sys
from dataclasses import dataclass
from importlib import import_module
from typing import BinaryIO

from ...errors import InputError
from . import limits

_CHUNK = 2**20

# Name, first bytes, module.
_COMPRESSIONS = (
    ("gzip", rb"\x1f\x8b", "gzip"),
    ("bzip2", rb"BZh[1-9]", "bz2"),
    ("xz", rb"\xfd7zXZ\x00", "lzma"),
)
_OTHER_ARCHIVES = (
    ("zip", rb"PK\x03\x04"),
    ("Zstandard", rb"\x28\xb5\x2f\xfd"),
    ("7z", rb"7z\xbc\xaf"),
    ("tar", rb"(?s).{257}ustar(?:\x00|  \x00)"),
)
# A byte-order mark, or else the zero bytes of two plain characters. UTF-32 must be tried first.
_WIDE_ENCODINGS = (
    ("UTF-32LE", rb"\xff\xfe\0\0|(?:[^\0]\0\0\0){2}"),
    ("UTF-32BE", rb"\0\0\xfe\xff|(?:\0\0\0[^\0]){2}"),
    ("UTF-16LE", rb"\xff\xfe|(?:[^\0]\0){2}"),
    ("UTF-16BE", rb"\xfe\xff|(?:\0[^\0]){2}"),
)


@dataclass(frozen=True)
class Source:
    text: bytes  # UTF-8, with no byte-order mark and with LF for every line end
    file: str  # as messages show it

    @property
    def name(self) -> str:
        return os.path.basename(self.file)


def display_name(path: str | os.PathLike[str]) -> str:
    return "stdin" if os.fspath(path) == "-" else os.fsdecode(path)


def load(path: str | os.PathLike[str]) -> Source:
    """The text of a file, or of standard input for `-`."""
    file = display_name(path)
    text = _with_plain_line_ends(_as_utf8(_expanded(_stored_bytes(path, file), file), file))
    if not text or text.isspace():
        raise InputError("the file is empty", file, 1)
    if (zero := text.find(b"\0")) >= 0:
        line = text.count(b"\n", 0, zero) + 1
        raise InputError("found a zero byte: the file is damaged, or is not text", file, line)
    return Source(text, file)


def _stored_bytes(path: str | os.PathLike[str], file: str) -> bytes:
    most = limits.largest_text()
    try:
        if os.fspath(path) == "-":
            if not hasattr(sys.stdin, "buffer"):
                raise InputError("there is no standard input to read", file)
            data = _read_up_to(most, sys.stdin.buffer)
        elif "\0" in file:
            raise InputError("a file name cannot hold a zero byte", repr(file))
        elif os.path.isdir(path):
            raise InputError("this is a directory, not a file", file)
        else:
            with open(path, "rb") as stream:
                too_long = os.fstat(stream.fileno()).st_size > most
                data = None if too_long else _read_up_to(most, stream)
    except FileNotFoundError:
        raise InputError("no such file", file) from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}", file) from None
    if data is None:
        raise InputError(f"the file is larger than the limit of {most >> 20} MiB", file)
    return data


def _read_up_to(most: int, stream: BinaryIO) -> bytes | None:
    """The whole stream, or None as soon as it proves longer than `most` bytes."""
    gathered = io.BytesIO()
    while chunk := stream.read(_CHUNK):
        gathered.write(chunk)
        if gathered.tell() > most:
            return None
    return gathered.getvalue()


def _expanded(data: bytes, file: str) -> bytes:
    most = min(limits.EXPANSION_ALLOWANCE + limits.MAX_EXPANSION * len(data), limits.largest_text())
    # A download can come wrapped a second time, by the server.
    for _ in range(2):
        for name, magic, module in _COMPRESSIONS:
            if re.match(magic, data):
                data = _decompressed(data, name, module, most, file)
                break
    for name, magic, *_module in (*_COMPRESSIONS, *_OTHER_ARCHIVES):
        if re.match(magic, data):
            raise InputError(f"this holds a {name} archive; unpack it first", file)
    return data


def _decompressed(data: bytes, name: str, module: str, most: int, file: str) -> bytes:
    try:
        with import_module(module).open(io.BytesIO(data)) as stream:
            text = _read_up_to(most, stream)
    except ImportError:
        raise InputError(f"this Python cannot read {name}; unpack the file first", file) from None
    except EOFError:
        raise InputError(f"the {name} archive is cut short", file) from None
    except MemoryError:
        raise
    except Exception as error:  # the three modules' errors share no narrower base
        raise InputError(f"the {name} archive is damaged: {error}", file) from None
    if text is None:
        cause = f"the {name} archive expands past the limit of {most >> 20} MiB for its size"
        raise InputError(f"{cause}; if that is intended, unpack it first", file)
    return text


def _as_utf8(data: bytes, file: str) -> bytes:
    for encoding, opening in _WIDE_ENCODINGS:
        if re.match(opening, data):
            try:
                return data.decode(encoding).removeprefix("\ufeff").encode()
            except UnicodeDecodeError as error:
                line = data[: error.start].decode(encoding).count("\n") + 1
                raise InputError(f"the {encoding} text is damaged", file, line) from None
    data = data.removeprefix(codecs.BOM_UTF8)
    if not data.isascii():
        try:
            data.decode()
        except UnicodeDecodeError:
            # Such bytes can only be in comments and names, so a wrong guess changes no number.
            return data.decode("latin-1").encode()
    return data


def _with_plain_line_ends(text: bytes) -> bytes:
    if b"\r" in text:
        text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return text.removesuffix(b"\x1a")  # the end-of-file mark of DOS programs
