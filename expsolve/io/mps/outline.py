"""What an MPS file says, section by section, before it is given a meaning."""

from collections import defaultdict
from collections.abc import Callable
from math import isnan
from typing import NamedTuple

from ...domain import Kind
from ...errors import InputError
from ..named._scanner import Records
from ..text._numbers import to_float
from ..text._tokenizer import quoted, why_not_real
from ..text.source import Source
from ._sections import Sections

ZERO = -1  # no `Kind`: its members are fixed through their bounds
CONE_TYPES: dict[str, int] = {
    "ZERO": ZERO,
    "QUAD": Kind.SECOND_ORDER,
    "RQUAD": Kind.ROTATED,
    "PEXP": Kind.EXP,
    "DEXP": Kind.EXP_DUAL,
    "PPOW": Kind.POWER,
    "DPOW": Kind.POWER_DUAL,
}
_SENSES = {"MIN": False, "MINIMIZE": False, "MAX": True, "MAXIMIZE": True}
_REPEATABLE = ("QSECTION", "QCMATRIX", "CSECTION")
_BLANKS = " \t\f\v"  # other white space may be part of a name


class QuadraticHeader(NamedTuple):
    keyword: str
    row: str  # empty for the objective
    line: int
    size: int


class ConeHeader(NamedTuple):
    kind: int
    parameter: float
    line: int
    size: int


class Outline:
    """Nothing in a file says if it is free or fixed, so `read` tries both."""

    def __init__(self, source: Source, fixed: bool) -> None:
        self.sections = Sections(source.text, source.file, fixed)
        self.seen: dict[str, int] = {}  # keyword: line
        self.records: defaultdict[str, Records] = defaultdict(Records)
        self.maximize = False
        self.objective_name = ""
        self.quadratics: list[QuadraticHeader] = []
        self.cones: list[ConeHeader] = []
        self.sets_line: int | None = None

    @classmethod
    def read(cls, source: Source) -> "Outline":
        faults = []
        for fixed in (False, True):
            outline = cls(source, fixed)
            try:
                outline._read_sections()
            except InputError as fault:
                faults.append(fault.with_traceback(None))  # lets go of the records
            else:
                return outline
        # The form that got further is the likelier one.
        raise max(faults, key=lambda fault: fault.line or 0)

    def _read_sections(self) -> None:
        sections = self.sections
        while "ENDATA" not in self.seen:
            keyword, rest = self._header()
            self.seen[keyword] = sections.line
            SECTIONS[keyword](self, keyword, rest)
        if not len(sections.columns):
            raise sections.error("the problem has no columns", self.seen["ENDATA"])

    def _header(self) -> tuple[str, str]:
        error = self.sections.error
        line = self.sections.next_line()
        if not line:
            raise error("the file ends without ENDATA, so it may be cut short")
        word = _first_word(line)
        keyword = word.upper()
        if not word:
            raise error(f"expected the name of a section in column 1, found {quoted(line)}")
        if keyword not in SECTIONS:
            known = f"the sections are {', '.join(SECTIONS)}"
            raise error(
                f"unknown section {quoted(word)}; data lines start with a blank, and {known}"
            )
        if keyword in self.seen and keyword not in _REPEATABLE:
            raise error(f"{keyword} is given twice, first on line {self.seen[keyword]}")
        return keyword, line[len(word) :].strip(_BLANKS)

    def _alone(self, keyword: str, rest: str) -> None:
        if rest:
            raise self.sections.error(f"{keyword} must stand alone, but {quoted(rest)} follows")

    def _name(self, keyword: str, rest: str) -> None:
        """A problem is known by its file's name."""

    def _sense(self, keyword: str, rest: str) -> None:
        word = rest or self.sections.next_line().strip()
        if word.upper() not in _SENSES:
            raise self.sections.error(f"{keyword} must be MIN or MAX, not {quoted(word)}")
        self.maximize = _SENSES[word.upper()]

    def _objective_name(self, keyword: str, rest: str) -> None:
        self.objective_name = rest or self.sections.next_line().strip(_BLANKS)

    def _table(self, keyword: str, rest: str) -> None:
        self._alone(keyword, rest)
        records = self.records["ROWS" if keyword == "LAZYCONS" else keyword]
        if keyword in ("ROWS", "LAZYCONS"):
            self.sections.read_rows(records)
        elif keyword == "COLUMNS":
            self.sections.read_columns(records, self.records["MARKER"])
        elif keyword == "BOUNDS":
            self.sections.read_bounds(records)
        elif keyword == "INDICATORS":
            self.sections.read_indicators(records)
        else:
            self.sections.read_row_values(records)

    def _ordered_sets(self, keyword: str, rest: str) -> None:
        if self.sections.skip_section():
            self.sets_line = self.sets_line or self.seen[keyword]

    def _quadratic(self, keyword: str, row: str) -> None:
        if keyword in ("QUADOBJ", "QMATRIX"):
            self._alone(keyword, row)
        elif not row:
            raise self.sections.error(f"{keyword} must be followed by the name of a row")
        products = self.records["QSECTION"]
        before = len(products)
        self.sections.read_products(products)
        size = len(products) - before
        self.quadratics.append(QuadraticHeader(keyword, row, self.seen[keyword], size))

    def _cone(self, keyword: str, rest: str) -> None:
        error = self.sections.error
        words = rest.split()
        incomplete = f"{keyword} must be followed by a name, a parameter and a type"
        if len(words) < 2:
            raise error(incomplete)
        kind = CONE_TYPES.get(words[-1].upper())
        if kind is None:
            known = ", ".join(CONE_TYPES)
            raise error(f"unknown cone type {quoted(words[-1])}; the types are {known}")
        parameter = 0.0
        if kind in (Kind.POWER, Kind.POWER_DUAL):
            if len(words) < 3:
                raise error(incomplete)
            parameter = to_float(words[-2].encode())
            if isnan(parameter):
                raise error(why_not_real(words[-2], "the parameter"))
            if not 0 < parameter < 1:
                raise error(f"the parameter of {words[-1]} must lie strictly between 0 and 1")
        members = self.records[keyword]
        before = len(members)
        self.sections.read_members(members)
        size = len(members) - before
        least = 1 if kind in (ZERO, Kind.SECOND_ORDER) else 2
        if kind in (Kind.EXP, Kind.EXP_DUAL) and size != 3:
            raise error(f"{words[-1]} must have 3 members, not {size}", self.seen[keyword])
        if size < least:
            cause = f"{words[-1]} must have {least} or more members, not {size}"
            raise error(cause, self.seen[keyword])
        self.cones.append(ConeHeader(kind, parameter, self.seen[keyword], size))

    def _end(self, keyword: str, rest: str) -> None:
        self._alone(keyword, rest)
        ignored = []
        while line := self.sections.next_line():
            # Some writers append the quadratic part as if it were a second file.
            if _first_word(line.lstrip()).upper() in SECTIONS.keys() - {keyword}:
                cause = f"a section follows ENDATA on line {self.seen[keyword]}"
                raise self.sections.error(f"{cause}; a file holds one problem, and ends there")
            ignored.append(self.sections.line)
        self.sections.doubt("text after ENDATA is ignored", ignored[:1])


def _first_word(line: str) -> str:
    """Empty if the line starts with a blank."""
    return line.replace("\t", " ").partition(" ")[0]


SECTIONS: dict[str, Callable[[Outline, str, str], None]] = {
    "NAME": Outline._name,
    "OBJSENSE": Outline._sense,
    "OBJNAME": Outline._objective_name,
    **dict.fromkeys(("ROWS", "LAZYCONS", "COLUMNS", "RHS", "RANGES", "BOUNDS"), Outline._table),
    **dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX"), Outline._quadratic),
    "CSECTION": Outline._cone,
    "INDICATORS": Outline._table,
    **dict.fromkeys(("SOS", "SETS"), Outline._ordered_sets),
    "ENDATA": Outline._end,
}
