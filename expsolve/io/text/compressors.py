"""Compression of the files that are written, chosen by their ending."""

from collections.abc import Iterable, Iterator
from importlib import import_module

from ...errors import InputError

# Ending: module, the compressor in it, and its options. With these bits zlib writes a gzip file,
# and one with no date in it, so that the same problem gives the same bytes.
COMPRESSORS: dict[str, tuple[str, str, dict[str, int]]] = {
    ".gz": ("zlib", "compressobj", {"wbits": 31}),
    ".bz2": ("bz2", "BZ2Compressor", {}),
    ".xz": ("lzma", "LZMACompressor", {}),
}


def compressed(pieces: Iterable[bytes], ending: str) -> Iterator[bytes]:
    """The pieces as they are, if the ending is not that of a compressed file."""
    if ending not in COMPRESSORS:
        yield from pieces
        return
    module, name, options = COMPRESSORS[ending]
    try:
        compressor = getattr(import_module(module), name)(**options)
    except ImportError:
        raise InputError(f"this Python cannot write {ending} files") from None
    yield from map(compressor.compress, pieces)
    yield compressor.flush()
