"""What an LP file says, section by section, before it is given a meaning."""

import re

from ..named._scanner import Records
from ..text.source import Source
from ._statements import Statements
from .keywords import KEYWORD

_SPACE = rb"(?:\s|\\.*)*+"
_LP_SOLVE = re.compile(
    _SPACE + rb"(/[*/]|(?:min|max)(?:imi[sz]e|imum)?[ \t]*:|[^\\\n]*;[ \t]*$)", re.I | re.M
)
_LINE_OF_A_SECTION = re.compile(rb"^[ \t]*(?:%s)[ \t]*$" % KEYWORD.pattern, re.I | re.M)


class Outline:
    def __init__(self, source: Source) -> None:
        self.statements = statements = Statements(source.text, source.file)
        self.integers, self.binaries, self.switched = Records(), Records(), Records()
        self.sets_line: int | None = None
        self.maximize = self._opening(source.text) == "maximize"
        statements.read_objective()
        while (section := self._next_section()) != "end":
            self._read_section(section)
        if not len(statements.columns):
            raise statements.error("the problem has no variables")
        self._check_the_rest(source.text)

    def _opening(self, text: bytes) -> str:
        statements = self.statements
        if found := _LP_SOLVE.match(text):
            cause = (
                "this is the LP format of lp_solve, and only that of CPLEX is supported;"
                " lp_solve's option -wfmps converts it to MPS"
            )
            raise statements.error(cause, text.count(b"\n", 0, found.start(1)) + 1)
        statements.advance()
        section, keyword = self._keyword("Minimize or Maximize")
        if section not in ("minimize", "maximize"):
            raise statements.error(f"expected Minimize or Maximize, found {keyword}")
        return section

    def _next_section(self) -> str:
        section, keyword = self._keyword("End")
        if section in ("minimize", "maximize"):
            raise self.statements.error(f"{keyword} opens a second objective; there can be one")
        return section

    def _keyword(self, wanted: str) -> tuple[str, str]:
        section, keyword = self.statements.keyword(wanted)
        if section == "unsupported":
            raise self.statements.error(f"the section {keyword} is not supported")
        return section, keyword

    def _read_section(self, section: str) -> None:
        statements, line = self.statements, self.statements.line
        if section in ("rows", "lazy"):
            statements.read_rows()
        elif section == "bounds":
            statements.read_bounds()
        elif section == "sos":
            if statements.skip_section():
                self.sets_line = self.sets_line or line
        else:
            members = {"binary": self.binaries, "semi": self.switched}.get(section, self.integers)
            before = len(members)
            statements.read_list(members)
            if section == "integer" and len(members) > before:
                cause = "this section is read as General, though CPLEX adds the upper bound 1"
                statements.doubt(cause, [line])

    def _check_the_rest(self, text: bytes) -> None:
        statements = self.statements

        def line_at(place: int) -> int:
            return statements.line + text.count(b"\n", statements.at, place)

        if found := _LINE_OF_A_SECTION.search(text, statements.at):
            cause = f"a section follows End on line {statements.line}"
            raise statements.error(
                f"{cause}; a file holds one problem, and ends there", line_at(found.start())
            )
        if found := re.compile(_SPACE + rb"\S").match(text, statements.at):
            statements.doubt("text after End is ignored", [line_at(found.end())])
