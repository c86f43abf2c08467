"""The CBF reader: what each block means, and the line and cause of each fault."""

import csv
import re
from collections.abc import Callable
from math import exp, inf
from pathlib import Path

import pytest
from command import ROOT
from random_problems import contents
from sample_texts import EVERY_BLOCK

import expsolve
from expsolve import InputError, Problem
from expsolve.domain import Kind
from expsolve.errors import InputWarning
from expsolve.io.text import limits

CONFORMANCE = ROOT.parent / "shared" / "conformance"
PAGE = (ROOT / "formats" / "cbf.md").read_text()

# In these texts, a slash stands for a line end.
HEAD = "VER/4/OBJSENSE/MIN/"  # lines 1 to 4
SMALL = HEAD + "VAR/3 1/F 3/CON/2 1/L= 2/"  # to line 10
MATRICES = HEAD + "PSDVAR/1/2/PSDCON/1/2/"  # to line 10
WEIGHTED = HEAD + "POWCONES/1 2/2/1/3/"  # to line 9

Reader = Callable[[str], Problem]
without_coefficients = pytest.mark.filterwarnings("ignore:.*rows but no coefficients")


@pytest.fixture
def read(tmp_path: Path) -> Reader:
    def read_text(text: str) -> Problem:
        path = tmp_path / "model.cbf"
        path.write_bytes(text.replace("/", "\n").encode())
        return expsolve.read(path)

    return read_text


def test_the_example_on_the_page(read: Reader) -> None:
    (text,) = re.findall(r"```cbf\n(.*?)```", PAGE, re.DOTALL)
    problem = read(text)
    assert problem.A.toarray().tolist() == [[0, 1, 0], [0, 0, 1]]
    assert problem.b.tolist() == [-1, -2]
    assert expsolve.solve(problem).objective == pytest.approx(exp(2) + 1)


def test_the_page_states_the_limits() -> None:
    assert f"| {limits.MAX_COUNT:,}, and one per {limits.BYTES_PER_SCALAR} bytes" in PAGE
    assert f"| {limits.MAX_TEXT_BYTES >> 30} GiB" in PAGE
    assert f"{limits.EXPANSION_ALLOWANCE >> 20} MiB plus {limits.MAX_EXPANSION} times" in PAGE


@without_coefficients
@pytest.mark.parametrize(("block", "side"), [("VAR", "variables"), ("VAR/0 0/CON", "rows")])
def test_linear_cones_become_limits_and_others_cones(read: Reader, block: str, side: str) -> None:
    cones = "F 1/L+ 1/Q 2/L- 1/QR 2/L= 1/EXP 3/EXP* 3/GMEANABS* 2"
    domain = getattr(read(f"{HEAD}{block}/16 9/{cones}"), side)
    assert domain.lower.tolist() == [-inf, 0, *[-inf] * 5, 0, *[-inf] * 8]
    assert domain.upper.tolist() == [*[inf] * 4, 0, inf, inf, 0, *[inf] * 8]
    kinds = [Kind.SECOND_ORDER, Kind.ROTATED, Kind.EXP, Kind.EXP_DUAL, Kind.POWER_DUAL]
    assert domain.cones.kinds.tolist() == kinds
    assert domain.cones.sizes.tolist() == [2, 2, 3, 3, 2]
    assert domain.cones.members.tolist() == [2, 3, 5, 6, *range(8, 16)]


def test_weights_are_kept_as_written(read: Reader) -> None:
    problem = read(EVERY_BLOCK)
    assert problem.variables.cones.weights.tolist() == [0.5, 0.25, 2, 0, 0, 7, 9, 0, 0, 0, 0, 0]
    assert problem.rows.cones.weights.tolist() == [1, 1, 0, 0, 0, 0]


def test_matrices_follow_the_scalars_as_lower_triangles(read: Reader) -> None:
    problem = read(EVERY_BLOCK)
    variables, rows = problem.variables.cones, problem.rows.cones
    assert [list(at) for at in variables.members_of_each(Kind.PSD)] == [[9], [10, 11, 12]]
    assert [list(at) for at in rows.members_of_each(Kind.PSD)] == [[4, 5, 6]]
    assert problem.c.tolist() == [*[0] * 8, -1, 0, 0, 6, 4]
    assert dict(problem.A.todok()) == {(3, 11): 10, (0, 9): 6, (3, 0): 7, (0, 8): 8, (5, 2): 10}
    assert problem.b.tolist() == [0, 0, 9, 0, 0, 11, 12]
    assert (problem.maximize, problem.offset, problem.name) == (True, 2.5, "model.cbf")


@pytest.mark.parametrize(
    "text",
    [
        EVERY_BLOCK.lower(),
        EVERY_BLOCK.replace(" ", "\t"),
        EVERY_BLOCK.replace("/", " \t\r/  "),
        EVERY_BLOCK.replace("/", " # a note//# another/"),
        EVERY_BLOCK.removesuffix("/"),
        EVERY_BLOCK + "INT/0/",
    ],
    ids=["lower case", "tabs", "blanks", "comments", "no final newline", "no integers"],
)
def test_spellings_that_mean_the_same(read: Reader, text: str) -> None:
    assert contents(read(text)) == contents(read(EVERY_BLOCK))


@without_coefficients
def test_change_ends_the_problem(read: Reader) -> None:
    with pytest.warns(InputWarning, match=r"model\.cbf:11: only the first instance"):
        problem = read(SMALL + "CHANGE/OBJBCOORD/5/")
    assert problem.offset == 0


FAULTS = [
    ("# only a comment/", 1, "without the required VER"),
    ("OBJSENSE/MIN/", 1, "must start with VER"),
    ("VER 3/", 1, "VER must stand alone"),
    ("VER/5/", 2, "VER 5 is not supported"),
    ("VER/3/VAR/1 1/F 1/", 5, "without the required OBJSENSE"),
    ("VER/3/OBJSENSE/UP/", 4, "MIN or MAX, not 'UP'"),
    (HEAD, 4, "without a VAR or PSDVAR"),
    (HEAD + "OBJSENSE/MAX/", 5, "twice, first on line 3"),
    (HEAD + "VARS/", 5, "unknown keyword 'VARS'"),
    (HEAD + "VAR/", 5, "ends right after VAR"),
    (HEAD + "VAR/3/F 3/", 6, "expected the number of cones"),
    (HEAD + "VAR/4 1/F 3/", 6, "declares 4 scalars, but its cones cover 3"),
    (HEAD + "VAR/3 2/F 3/", 7, "ends after 1 of the 2 entries of VAR"),
    (HEAD + "VAR/3 1/F 3/F 1/", 8, "VAR on line 5 has too many lines"),
    (HEAD + "VAR/3 1/CUBE 3/", 7, "unknown cone 'CUBE'"),
    (HEAD + "VAR/3 1/SVECPSD 3/", 7, "'SVECPSD' is not supported"),
    (HEAD + "VAR/3 1/@0:POWH* 3/", 7, "'@0:POWH*' is not supported"),
    (HEAD + "VAR/5 2/F 1/EXP* 4/", 8, "EXP* must have size 3, not 4"),
    (HEAD + "VAR/1 1/QR 1/", 7, "QR must have size 2 or more"),
    (HEAD + "VAR/3 1/POW 3/", 7, "as in @0:POW"),
    (HEAD + "VAR/3 1/@0:Q 3/", 7, "Q takes no weights"),
    (HEAD + f"VAR/{10**12} 1/F {10**12}/", 6, "the limit is 1,000,000,000"),
    (HEAD + f"VAR/{10**30} 1/", 6, "too large for the number of scalars"),
    (HEAD + f"PSDVAR/1/{2**32}/", 6, "the limit with this much memory"),
    (HEAD + "PSDCON/2/1/0/", 8, "order 0"),
    (HEAD + "POWCONES/1 2/2/1/0/", 9, "must be positive"),
    (HEAD + "POWCONES/1 0/0/", 7, "at least one weight"),
    (HEAD + "POWCONES/1 1/2/1/1/", 7, "1 weights in all, but lists more"),
    (HEAD + "POWCONES/1 3/2/1/1/", 6, "3 weights in all, but lists 2"),
    (HEAD + "OBJACOORD/1/0 1/", 7, "no VAR block before OBJACOORD"),
    (WEIGHTED + "VAR/3 1/@1:POW 3/", 12, "@1:POW is out of range"),
    (WEIGHTED + "VAR/3 1/@0:POW* 3/", 12, "needs a POW*CONES block"),
    (WEIGHTED + "VAR/1 1/@0:POW 1/", 12, "more weights than its size"),
    (SMALL + "ACOORD/2/0 0 1/2 0 1/", 14, "row 2 is out of range"),
    (SMALL + "ACOORD/1/0 3 1/", 13, "variable 3 is out of range"),
    (SMALL + "ACOORD/1/-1 0 1/", 13, "cannot be negative"),
    (SMALL + "ACOORD/1/0 1.0 1/", 13, "whole number, found '1.0'"),
    (SMALL + "ACOORD/4/1 1 1/0 0 1/1 1 0/0 0 1/", 15, "position 1 1 twice, first on line 13"),
    (SMALL + "ACOORD/2/0 0/1 1 1 1/", 13, "expected a coefficient, but the line ends"),
    (SMALL + "ACOORD/1/0 0 1 000/", 13, "expected the end of the line"),
    (SMALL + "ACOORD/2/0 0 1/BCOORD/", 14, "found 'BCOORD' (ACOORD, entry 2 of 2)"),
    (SMALL + "ACOORD/999999999/0 0 1/", 13, "ends after 1 of the 999999999"),
    (SMALL + "ACOORD/1/0 0", 13, "but the file ends"),
    (SMALL + "BCOORD/1/0 NaN/", 13, "must be a finite number"),
    (SMALL + "BCOORD/1/0 -inf/", 13, "must be a finite number"),
    (SMALL + "BCOORD/1/0 1e999/", 13, "too large for double precision"),
    (SMALL + "BCOORD/1/0 1,5/", 13, "write a decimal point"),
    (SMALL + "BCOORD/1/0 \u22121/", 13, r"found '\u22121'"),
    (SMALL + "OBJBCOORD/1/2.5/", 13, "OBJBCOORD on line 11 has too many lines"),
    (MATRICES + "DCOORD/1/1 0 0 1/", 13, "PSD constraint 1 is out of range"),
    (MATRICES + "DCOORD/1/0 0 2 1/", 13, "outside a matrix of order 2"),
    (MATRICES + "DCOORD/2/0 1 0 1/0 0 1 1/", 14, "first as its transpose on line 13"),
    (MATRICES + "OBJFCOORD/1/0 1 0 1e308/", 13, "counts twice"),
]


@pytest.mark.parametrize(("text", "line", "cause"), FAULTS, ids=[fault[2] for fault in FAULTS])
def test_a_fault_has_its_line_and_cause(read: Reader, text: str, line: int, cause: str) -> None:
    with pytest.raises(InputError, match=rf"model\.cbf:{line}: .*{re.escape(cause)}"):
        read(text)


def test_a_header_must_fit_the_memory(read: Reader, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(limits, "memory_bytes", lambda: 4 * limits.BYTES_PER_SCALAR)
    with pytest.raises(InputError, match=":9: CON brings the variables and rows to 5; the limit"):
        read(SMALL)


def test_integers_are_relaxed_on_request_with_one_warning(tmp_path: Path) -> None:
    path = tmp_path / "model.cbf"
    path.write_text((SMALL + "INT/2/0/2/OBJBCOORD/5/ACOORD/1/0 0 1/").replace("/", "\n"))
    with pytest.warns(InputWarning, match=r"cbf:11: INT declares .* relaxed") as caught:
        problem = expsolve.read(path, relax_integrality=True)
    assert (len(caught), problem.offset) == (1, 5)

    path.write_text((SMALL + "INT/1/3/").replace("/", "\n"))
    with pytest.raises(InputError, match=":13: variable 3 is out of"):
        expsolve.read(path, relax_integrality=True)


def conformance_cases(folder: str) -> list[object]:
    listing = CONFORMANCE / "expected.csv"
    rows = csv.DictReader(listing.read_text().splitlines()) if listing.exists() else []
    return [
        pytest.param(CONFORMANCE / row["file"], row["note"], id=row["file"])
        for row in rows
        if row["file"].startswith(f"{folder}/cbf_")
    ]


@pytest.mark.filterwarnings("ignore::expsolve.errors.InputWarning")
@pytest.mark.parametrize(("path", "note"), conformance_cases("valid"))
def test_valid_conformance_files_are_read(path: Path, note: str) -> None:
    assert len(expsolve.read(path).c) > 0, note


@pytest.mark.parametrize(("path", "note"), conformance_cases("invalid"))
def test_invalid_conformance_files_are_refused_at_their_line(path: Path, note: str) -> None:
    with pytest.raises(InputError) as caught:
        expsolve.read(path)
    assert re.match(rf"line {caught.value.line}\b", note)


def test_rows_without_coefficients_get_a_warning(tmp_path):
    (tmp_path / "cut.cbf").write_text("VER\n1\nOBJSENSE\nMIN\nVAR\n1 1\nF 1\nCON\n1 1\nL+ 1\n")
    with pytest.warns(InputWarning, match=r"cut.cbf:8: .*no coefficients.*cut short"):
        assert expsolve.read(tmp_path / "cut.cbf").A.shape == (1, 1)
