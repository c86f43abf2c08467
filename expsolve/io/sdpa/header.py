"""The first four lines of an SDPA file: two counts, the sizes of the blocks, and the objective."""

import re
from typing import NamedTuple

import numpy as np

from ...base.arrays import Floats, Indices
from ...errors import InputError
from ..text import limits
from ..text._tokenizer import Tokenizer, quoted
from ..text.source import Source

_FOUR_LINES = re.compile(rb'(?:(?:\s+|["*].*)*+.*){4}\n?')

# Punctuation counts as blanks, and the two marks of a comment become one.
_PLAIN = bytes.maketrans(b',(){}="', b"      *")

_SIZE = re.compile(r"[-+]?[1-9][0-9]{0,17}")
_START_OF_NUMBER = re.compile(r"[-+.0-9]")


class Header(NamedTuple):
    c: Floats
    sizes: Indices  # negative for a diagonal block
    last_line: int


def read_header(source: Source) -> Header:
    text = next(_FOUR_LINES.finditer(source.text))[0]
    tokens = Tokenizer(text.translate(_PLAIN), source.file, b"*")
    variables, blocks = _count(tokens, "variables"), _count(tokens, "blocks")

    _go_to(tokens, "the sizes of the blocks")
    sizes = np.array(
        [_size(tokens, f"the size of block {k + 1} of {blocks}") for k in range(blocks)]
    )
    if _number_follows(tokens):
        raise tokens.error(f"this line has more sizes than the number of blocks, {blocks}")
    rows = np.where(sizes < 0, -sizes, sizes * (sizes + 1.0) / 2).sum()
    if excess := limits.excess_of_scalars(variables + rows):
        raise tokens.error(f"these blocks bring {excess}")

    _go_to(tokens, "the objective")
    what = f"one of the {variables} coefficients of the objective"
    c = np.fromiter((tokens.real(what) for _ in range(variables)), float)
    if _number_follows(tokens):
        cause = f"the objective has more coefficients than the number of variables, {variables}"
        hint = "; a comma separates numbers, so write a decimal point"
        raise tokens.error(cause + (hint if b"," in text.splitlines()[-1] else ""))
    return Header(c, sizes, tokens.line)


def _go_to(tokens: Tokenizer, what: str) -> None:
    if not tokens.next_line():
        raise tokens.error(f"expected {what}, but the file ends")


def _count(tokens: Tokenizer, noun: str) -> int:
    what = f"the number of {noun}"
    _go_to(tokens, what)
    count = tokens.integer(what)
    if not 0 < count <= limits.MAX_COUNT:
        raise tokens.error(f"{what} must be from 1 to {limits.MAX_COUNT:,}, not {count:,}")
    return count


def _size(tokens: Tokenizer, what: str) -> int:
    word = tokens.word(what)
    if not _SIZE.fullmatch(word):
        raise tokens.error(f"expected {what} as a whole number other than 0, found {quoted(word)}")
    return int(word)


def _number_follows(tokens: Tokenizer) -> bool:
    """Words such as `= bLOCKsTRUCT` may end a line, but another number may not."""
    try:
        return bool(_START_OF_NUMBER.match(tokens.word("a remark")))
    except InputError:
        return False
