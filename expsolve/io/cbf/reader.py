"""The Conic Benchmark Format, block by block. `formats/cbf.md` states the contract."""

import warnings
from collections.abc import Callable

from ...errors import InputError, InputWarning
from ...problem import Problem
from ..integrality import refuse_or_relax
from ..text import limits
from ..text._tokenizer import Table, Tokenizer, quoted
from ..text.source import Source
from ._lists import read_weight_list
from .cones import CONE_NAMES, WEIGHT_BLOCKS, ConeList, Space, Weights
from .data import DATA_BLOCKS, MATRIX_BLOCKS, assemble, check_indices, read_entries

_VERSIONS = range(1, 5)


def parse(source: Source, relax_integrality: bool) -> Problem:
    reader = _Reader(Tokenizer(source.text, source.file, b"#"), relax_integrality)
    reader.read_blocks()
    return reader.problem(source.name)


class _Reader:
    """What the blocks so far have said. Nothing is allocated on the word of a header alone."""

    def __init__(self, tokens: Tokenizer, relax_integrality: bool) -> None:
        self.tokens = tokens
        self.relax_integrality = relax_integrality
        self.seen: dict[str, int] = {}  # keyword: line
        self.maximize = False
        self.offset = 0.0
        self.weights: dict[str, Weights] = {}
        self.tables: dict[str, Table] = {}
        variables, rows = Space(), Space()
        self.spaces = {"VAR": variables, "PSDVAR": variables, "CON": rows, "PSDCON": rows}
        self.scalars = 0.0  # variables and rows together

    def read_blocks(self) -> None:
        tokens = self.tokens
        while tokens.next_line():
            keyword = self._keyword()
            if keyword == "CHANGE":
                cause = "only the first instance is read; CHANGE and what follows are ignored"
                warnings.warn(str(tokens.error(cause)), InputWarning, stacklevel=4)
                break
            self.seen[keyword] = tokens.line
            if not tokens.next_line():
                raise tokens.error(f"the file ends right after {keyword}")
            _BLOCKS[keyword](self, keyword)
        for required in ("VER", "OBJSENSE"):
            if required not in self.seen:
                raise tokens.error(f"the problem ends without the required {required} block")
        if "VAR" not in self.seen and "PSDVAR" not in self.seen:
            raise tokens.error("the problem ends without a VAR or PSDVAR block")

    def problem(self, name: str) -> Problem:
        rows, variables = self.spaces["CON"].domain(), self.spaces["VAR"].domain()
        c, A, b = assemble(self.tokens, self.tables, self.spaces, len(rows), len(variables))
        if len(rows) and not A.nnz:
            cause = "there are rows but no coefficients for them, so the file may be cut short"
            line = self.seen.get("CON") or self.seen["PSDCON"]
            warnings.warn(str(self.tokens.error(cause, line)), InputWarning, stacklevel=4)
        self.tables.clear()  # frees their memory before Problem makes its copies
        return Problem(
            c,
            A,
            b,
            rows=rows,
            variables=variables,
            offset=self.offset,
            maximize=self.maximize,
            name=name,
        )

    def _keyword(self) -> str:
        word = self.tokens.word("a keyword")
        keyword = word.upper()
        if not self.seen and keyword != "VER":
            raise self.tokens.error(f"a CBF file must start with VER, not {quoted(word)}")
        if keyword in self.seen:
            raise self.tokens.error(f"{keyword} is given twice, first on line {self.seen[keyword]}")
        if keyword not in _BLOCKS and keyword != "CHANGE":
            raise self.tokens.error(self._why_not_keyword(word))
        try:
            self.tokens.end_line()
        except InputError:
            raise self.tokens.error(f"{keyword} must stand alone on its line") from None
        return keyword

    def _why_not_keyword(self, word: str) -> str:
        if word[0] in "0123456789+-.@" or word.upper() in CONE_NAMES:
            block, line = next(reversed(self.seen.items()))
            surplus = f"{block} on line {line} has too many lines"
            return f"expected a keyword, found {quoted(word)}: {surplus}"
        return f"unknown keyword {quoted(word)}; the keywords are {', '.join(_BLOCKS)}, CHANGE"

    def _counts(self, block: str, *nouns: str) -> list[int]:
        """The header line of a block."""
        counts = [self.tokens.integer(f"the number of {noun} of {block}") for noun in nouns]
        self.tokens.end_line()
        for count, noun in zip(counts, nouns, strict=True):
            if count > limits.MAX_COUNT:
                cause = f"{block} declares {count:,} {noun}; the limit is {limits.MAX_COUNT:,}"
                raise self.tokens.error(cause)
        return counts

    def _claim(self, block: str, scalars: float, line: int) -> None:
        self.scalars += scalars
        if excess := limits.excess_of_scalars(self.scalars):
            raise self.tokens.error(f"{block} brings {excess}", line)

    def _version(self, block: str) -> None:
        version = self.tokens.integer("the version")
        self.tokens.end_line()
        if version not in _VERSIONS:
            known = f"{_VERSIONS[0]} to {_VERSIONS[-1]}"
            raise self.tokens.error(f"{block} {version} is not supported; the versions are {known}")

    def _sense(self, block: str) -> None:
        word = self.tokens.word("MIN or MAX")
        self.tokens.end_line()
        if word.upper() not in ("MIN", "MAX"):
            raise self.tokens.error(f"{block} must be MIN or MAX, not {quoted(word)}")
        self.maximize = word.upper() == "MAX"

    def _weights(self, block: str) -> None:
        count, total = self._counts(block, "entries", "weights")
        self.weights[block] = Weights(*read_weight_list(self.tokens, block, count, total))

    def _cones(self, block: str) -> None:
        header = self.tokens.line
        scalars, count = self._counts(block, "scalars", "cones")
        self._claim(block, scalars, header)
        cones = ConeList.read(self.tokens, block, count)
        covered = cones.sizes.sum(dtype=float)  # a sum of integers could wrap around
        if covered != scalars:
            cause = f"{block} declares {scalars} scalars, but its cones cover {covered:.0f}"
            raise self.tokens.error(cause, header)
        space = self.spaces[block]
        space.codes, space.sizes = cones.codes, cones.sizes
        space.weights = cones.weights(self.weights)

    def _matrices(self, block: str) -> None:
        header = self.tokens.line
        (count,) = self._counts(block, "matrices")
        table = self.tokens.table(block, count, ["the order of a matrix"], valued=False)
        orders = table.indices[0]
        if not orders.all():
            raise self.tokens.error("a matrix cannot have order 0", table.lines[orders.argmin()])
        self._claim(block, (orders * (orders + 1.0) / 2).sum(), header)
        self.spaces[block].orders = orders

    def _integers(self, block: str) -> None:
        (count,) = self._counts(block, "variables")
        if count:
            finding = self.tokens.error(f"{block} declares integer variables", self.seen[block])
            refuse_or_relax(finding, self.relax_integrality)
        table = self.tokens.table(block, count, ["a variable index"], valued=False)
        check_indices(self.tokens, block, table, ("VAR",), self.spaces)

    def _offset(self, block: str) -> None:
        self.offset = self.tokens.real(f"the constant of {block}")
        self.tokens.end_line()

    def _entries(self, block: str) -> None:
        (count,) = self._counts(block, "entries")
        self.tables[block] = read_entries(self.tokens, block, count, self.spaces)


_BLOCKS: dict[str, Callable[[_Reader, str], None]] = {
    "VER": _Reader._version,
    "OBJSENSE": _Reader._sense,
    **dict.fromkeys(WEIGHT_BLOCKS.values(), _Reader._weights),
    **dict.fromkeys(("VAR", "CON"), _Reader._cones),
    **dict.fromkeys(MATRIX_BLOCKS, _Reader._matrices),
    "INT": _Reader._integers,
    "OBJBCOORD": _Reader._offset,
    **dict.fromkeys(DATA_BLOCKS, _Reader._entries),
}
