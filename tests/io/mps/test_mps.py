"""The MPS reader: what each section means, and the line and cause of each fault and doubt."""

import random
import re
import warnings
from math import inf

import pytest
from command import ROOT
from random_problems import contents

import expsolve
from expsolve import InputError
from expsolve.domain import Kind
from expsolve.errors import InputWarning
from expsolve.io.mps.reader import parse
from expsolve.io.text import limits
from expsolve.io.text.source import Source

PAGE = (ROOT / "formats" / "mps.md").read_text()

# In these texts, a slash stands for a line end.
ROWS = "ROWS/ N c/ L r/ G g/"  # lines 1 to 4
SMALL = ROWS + "COLUMNS/ x c 1 r 2/ y r 3/ z c 4/"  # to line 8
EVERY_SECTION = (
    "NAME all/OBJSENSE/ MAX/OBJNAME/ c/ROWS/ L r/ N c/ G g/ N spare/ E e/COLUMNS/ x c 1 r 2/"
    " x spare 9/ y e 3/ z c 4/RHS/ b c 5 r 6/ b spare 9/RANGES/ w e -7/BOUNDS/ FR b x/ UP b y 8/"
    "QUADOBJ/ x x -2/ x y 1/ y y -2/QCMATRIX r/ z z 1/QSECTION g/ y y -1/CSECTION k .25 PPOW/ z/"
    " y/ x/"
)
FIXED = (
    "NAME          A B/ROWS/ N  my cost/  L r\xe9 1/COLUMNS/"
    "    col 1     my cost             1.   r\xe9 1                2.           CARD0001/"
    "    col 2     r\xe9 1      -3.000000000/"
    "RHS/              r\xe9 1                4./"
    "BOUNDS/ UP set 1     col 2               5./ MI set 1     col 1/"
    "QSECTION      r\xe9 1/    col 1     col 1               6./"
)


def read(text, relax=False, end="ENDATA"):
    return parse(Source((text + end).replace("/", "\n").encode(), "m.mps"), relax)


def pairs(domain):
    return list(zip(domain.lower.tolist(), domain.upper.tolist(), strict=True))


def test_the_example_on_the_page(tmp_path):
    (text,) = re.findall(r"```mps\n(.*?)```", PAGE, re.DOTALL)
    (tmp_path / "example.mps").write_text(text)
    assert "The optimum is 13." in PAGE
    assert expsolve.solve(expsolve.read(tmp_path / "example.mps")).objective == pytest.approx(13)


def test_every_section():
    problem = read(EVERY_SECTION)
    assert (problem.names.rows, problem.names.columns) == (["r", "g", "e"], ["x", "y", "z"])
    assert (problem.maximize, problem.offset, problem.c.tolist()) == (True, -5, [1, 0, 4])
    assert problem.A.toarray().tolist() == [[2, 0, 0], [0, 0, 0], [0, 3, 0]]
    assert pairs(problem.rows) == [(-inf, 6), (0, inf), (-7, 0)]
    assert pairs(problem.variables) == [(-inf, inf), (0, 8), (0, inf)]
    assert problem.Q.toarray().tolist() == [[-2, 1, 0], [1, -2, 0], [0, 0, 0]]
    terms, cones = problem.quadratic_rows, problem.variables.cones
    assert (terms.rows.tolist(), terms.columns.tolist()) == ([0, 1], [2, 1])
    assert terms.matrix.toarray().tolist() == [[2, 0], [0, -1]]
    assert (cones.members.tolist(), cones.weights.tolist()) == ([2, 1, 0], [0.25, 0.75, 0])


@pytest.mark.parametrize(
    "change",
    [
        str.lower,
        lambda text: text.replace(" ", "\t"),
        lambda text: text.replace("/", " \t/* note/ /"),
        lambda text: text.replace("OBJSENSE/ MAX/OBJNAME/", "OBJSENSE MAXIMIZE/OBJNAME"),
        lambda text: text.replace("/ MAX", "/MAX").replace("/ b ", "/ ").replace(" b ", " "),
        lambda text: text.replace("e 3", "e .3D1 $ a note").replace("FR b x", "FR x 0"),
        lambda text: text.replace(" x", " $x").replace(" y", " *y").replace(" z", " RHS"),
    ],
)
def test_other_spellings(change):
    assert contents(read(change(EVERY_SECTION))) == contents(read(EVERY_SECTION))


def test_fixed_columns_count_characters_and_allow_blanks_in_names():
    problem = read(FIXED)
    assert (problem.names.rows, problem.names.columns) == (["r\xe9 1"], ["col 1", "col 2"])
    assert (problem.c.tolist(), problem.A.toarray().tolist()) == ([1, 0], [[2, -3]])
    assert pairs(problem.rows) + pairs(problem.variables) == [(-inf, 4), (-inf, inf), (0, 5)]
    assert problem.quadratic_rows.matrix.toarray().tolist() == [[6]]


def test_numbers_as_names_in_bounds_without_a_set():
    problem = read("ROWS/ N c/COLUMNS/ 0 c 1/ 1 c 1/ 2 c 1/BOUNDS/ UP 1 2/ MI 2 0/")
    assert pairs(problem.variables) == [(0, inf), (0, 2), (-inf, inf)]


def test_many_names():
    count = 1000
    rows = "".join(f" E r{k}/" for k in range(count))
    columns = "".join(f" x{k} r{count - 1 - k} {k + 1}/" for k in range(count))
    problem = read(f"ROWS/{rows}COLUMNS/{columns}")
    assert problem.A.indices.tolist() == list(range(count))[::-1]
    assert not problem.c.any()


@pytest.mark.parametrize(
    ("kind", "rhs", "span", "expected"),
    [
        ("L", 5, -2, (3, 5)),
        ("G", 5, -2, (5, 7)),
        ("E", 5, 2, (5, 7)),
        ("E", 5, -2, (3, 5)),
        ("L", 5, 0, (5, 5)),
        ("E", 5, -1e20, (-inf, 5)),
        ("L", 1e20, None, (-inf, inf)),
        ("G", "-Infinity", None, (-inf, inf)),
        ("G", 9e19, None, (9e19, inf)),
    ],
)
def test_row_limits(kind, rhs, span, expected):
    ranges = "" if span is None else f"RANGES/ w r {span}/"
    assert pairs(read(f"ROWS/ {kind} r/COLUMNS/ x r 1/RHS/ b r {rhs}/{ranges}").rows) == [expected]


@pytest.mark.parametrize(
    ("bounds", "expected"),
    [
        (" UP b x 0/", (0, 0)),
        (" FX b x -2/", (-2, -2)),
        (" UP b x -1/ LO b x -2/", (-2, -1)),
        (" MI b x/", (-inf, inf)),
        (" LO b x 1/ PL b x/", (1, inf)),
        (" LO b x -1e30/ UP b x inf/", (-inf, inf)),
        (" FR b x/CSECTION k 0 ZERO/ x/", (0, 0)),
    ],
)
def test_bounds(bounds, expected):
    assert pairs(read(f"{SMALL}BOUNDS/{bounds}").variables)[0] == expected


def test_cone_types():
    kinds = ["QUAD", "RQUAD", "PEXP", "DEXP", "PPOW", "DPOW"]
    read_as = [read(f"{SMALL}CSECTION k .5 {kind}/ x/ y/ z/").variables for kind in kinds]
    assert [domain.cones.kinds[0] for domain in read_as] == list(Kind)[:6]
    assert all(pairs(domain) == [(0, inf)] * 3 for domain in read_as)


@pytest.mark.parametrize(
    ("section", "conic"),
    [
        ("QCMATRIX q/ x x -4/ y y 1/ z z 9/", True),
        ("QCMATRIX q/ x y -3/ y x -3/ z z 2/ x x 0/", True),
        ("QSECTION g/ x y 1/ z z -2/", True),
        ("QSECTION q/ x x 1/ x y -1/ y y 1/", False),
        ("QCMATRIX q/ x x -1/ y y -1/ z z 1/", None),
        ("QSECTION q/ x x -1/ y y 2/ y z 1/ z z 2/", True),
        ("QSECTION g/ x x 3/ y y -1/ y z 1/ z z -1/", True),
        ("QSECTION q/ x x -1/ y y 1/ y z 2/ z z 1/", None),
        ("QSECTION q/ x y 1/ z z 1/", None),
        ("QSECTION q/ x y -1/ x x 1/ z z 1/", None),
        ("QSECTION r/ x x -1/ z z 1/", None),
        ("RHS/ b q 1/QSECTION q/ x x -1/ z z 1/", None),
        ("BOUNDS/ LO b x -1/QSECTION q/ x x -1/ z z 1/", None),
        ("BOUNDS/ FR b x/QSECTION q/ x y -1/ z z 1/", None),
        ("BOUNDS/ FR b y/QSECTION q/ x y -1/ z z 1/", None),
    ],
)
def test_only_the_two_conic_forms_may_be_indefinite(section, conic):
    text = SMALL.replace("COLUMNS", " L q/COLUMNS") + section
    if conic is None:
        with pytest.raises(InputError, match="not convex, nor a cone"):
            read(text)
    else:
        assert read(text).quadratic_rows.conic.tolist() == [conic]


def test_terms_that_bind_nothing_are_dropped():
    text = "ROWS/ N c/ N n/ L r/ E e/COLUMNS/ x c 1/RHS/ b r 1e30/"
    assert read(text + "QSECTION n/ x x -1/QSECTION r/ x x -1/").quadratic_rows is None
    assert read(text + "QSECTION e/ x x 0/QUADOBJ/").quadratic_rows is None


@pytest.mark.parametrize(
    ("text", "line", "expected"),
    [
        (" m 'MARKER' 'INTORG'/ i c 1/ m 'MARKER' 'INTEND'/ j c 1/", 9, [(0, 1), (0, inf)]),
        (" m 'marker' 'intorg'/ i c 1/BOUNDS/ LO b i 2/", 9, [(2, inf)]),
        (" i c 1/BOUNDS/ BV b i/", 11, [(0, 1)]),
        (" i c 1/BOUNDS/ LI b i -2/ UI b i 3/", 11, [(-2, 3)]),
    ],
)
def test_integers_are_kept_or_relaxed(text, line, expected):
    problem = read(SMALL + text)
    assert (problem.integers.tolist(), pairs(problem.variables)[3:]) == ([3], expected)
    with pytest.warns(InputWarning, match=rf"^m.mps:{line}: .*relaxed") as caught:
        assert pairs(read(SMALL + text, relax=True).variables)[3:] == expected
    assert len(caught) == 1


def test_semi_continuous_variables_are_refused_or_relaxed():
    text = SMALL + " i c 1/ j c 1/BOUNDS/ SC b i 5/ LO b i 2/ SI b j -1/ LO b j -3/"
    with pytest.raises(InputError, match=r"^m.mps:12: .*semi-continuous.*--relax-integrality"):
        read(text)
    with pytest.warns(InputWarning, match="relaxed"):
        assert pairs(read(text, relax=True).variables)[3:] == [(0, 5), (-3, 0)]


@pytest.mark.parametrize(
    ("text", "line", "cause", "meaning"),
    [
        ("BOUNDS/ UP b x -1/", 10, "negative upper", "BOUNDS/ MI b x/ UP b x -1/"),
        ("BOUNDS/ UP b x 1/ UP b x 3/ UP b x 2/", 11, "again.*1 more", "BOUNDS/ UP b x 2/"),
        ("BOUNDS/ UP a x 1/ UP b y 2/ UP a z 3/", 11, "first set", "BOUNDS/ UP x 1/ UP z 3/"),
        ("RHS/ a r 1/ b r 2 g 3/", 11, "first set", "RHS/ a r 1/"),
        ("RHS/ a r 1 r 2/", 10, "again", "RHS/ a r 2/"),
        ("QUADOBJ/ x x 4/ y y 4/ x y 1/ y x 2/", 13, "added", "QUADOBJ/ x x 4/ y y 4/ x y 3/"),
        ("ENDATA/ notes/", 10, "after ENDATA", ""),
    ],
)
def test_doubts(text, line, cause, meaning):
    with pytest.warns(InputWarning, match=rf"^m.mps:{line}: .*{cause}") as caught:
        found = read(SMALL + text)
    expected = read(SMALL + meaning)
    assert len(caught) == 1
    assert contents(found) == contents(expected)
    assert expected.Q is None or not (found.Q != expected.Q).nnz


def test_further_doubts():
    with pytest.warns(InputWarning, match=":9: a column resumes"):
        assert read(SMALL + " x g 5/").A.toarray()[:, 0].tolist() == [2, 5]
    with pytest.warns(InputWarning, match=":11: .*infeasible"):
        assert pairs(read(SMALL + "BOUNDS/ LO b x 2/ UP b x 1/").variables)[0] == (2, 1)
    with pytest.warns(InputWarning, match=":1: the objective is 'd'"):
        assert read("OBJNAME d/ROWS/ N c/ N d/COLUMNS/ x c 1 d 2/").c.tolist() == [2]
    with pytest.warns(InputWarning, match=":1: .*add OBJSENSE MAX"):
        assert not read("*SENSE:Maximize/" + SMALL).maximize


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (ROWS, 5, "no columns"),
        (ROWS + " X s/", 5, "unknown row type 'X'; the types are N, L, G, E"),
        (ROWS + " E r/", 5, "declared twice, first on line 3"),
        (" " + ROWS, 1, "column 1"),
        ("OBJSENSE/" + SMALL, 2, "MIN or MAX"),
        ("OBJNAME r/" + SMALL, 1, "not a row of type N"),
        (SMALL + "ROWS/", 9, "given twice"),
        (SMALL + "w c 1/", 9, "unknown section 'w'"),
        (SMALL + "RHS r 1/", 9, "stand alone"),
        (SMALL + " w R 1/", 9, "row 'R' is not declared"),
        (SMALL + " w r/", 9, "expected a column"),
        (SMALL + " w r 1 g 1 c 1/", 9, "expected a column"),
        (SMALL + " w r 1,5/", 9, "comma"),
        (SMALL + " w r inf/", 9, "finite"),
        (SMALL + " z c 0/", 9, "column 'z' has a second coefficient in row 'c'"),
        (SMALL + " m 'MARKER' 'SOSORG'/", 9, "unknown marker"),
        (SMALL + "INDICATORS/ r z 1/", 10, "expected IF"),
        (SMALL + "RHS/ b r nan/", 10, "finite"),
        (SMALL + "RHS/ b g 1e20/", 10, "finite right-hand side"),
        (SMALL + "RHS/ b r 1e20/RANGES/ w r 1/", 10, "finite right-hand side"),
        (SMALL + "RHS/ b c inf/", 10, "constant"),
        (SMALL + "CSECTION k 0 QUAD/ w/", 10, "column 'w' is not declared"),
        (SMALL + "BOUNDS/ UP b x 1/ UP b 2/", 11, "expected a bound's"),
        (SMALL + "BOUNDS/ UP b x/", 10, "expected a bound's"),
        (SMALL + "BOUNDS/ UP x 1,5/", 10, "comma"),
        (SMALL + "BOUNDS/ XX b x 1/", 10, "unknown bound type"),
        (SMALL + "BOUNDS/ LO b x 1e30/", 10, "wrong side"),
        (SMALL + "QUADOBJ/ x y 1/", 9, "not convex"),
        (SMALL + "QUADOBJ/ x x 1/QSECTION c/ y y 1/", 11, "quadratic section already"),
        (SMALL + "QMATRIX/ x x 2/ y y 2/ x y 1/", 12, "mirror image differs"),
        (SMALL + "QCMATRIX/", 9, "name of a row"),
        (SMALL + "QCMATRIX s/", 9, "row 's' is not declared"),
        (SMALL + "QCMATRIX r/ x x 1e308/", 10, "too large"),
        (SMALL + "QCMATRIX r/ x x 1/QCMATRIX g/ x x 1/ y y 1/", 11, "not convex"),
        (SMALL + "RANGES/ w r 1/QCMATRIX r/ x x 1/", 11, "two limits"),
        (SMALL + "CSECTION k 0 CUBE/", 9, "unknown cone type"),
        (SMALL + "CSECTION k 1 PPOW/ x/ y/", 9, "between 0 and 1"),
        (SMALL + "CSECTION .5 PPOW/ x/ y/", 9, "a parameter"),
        (SMALL + "CSECTION k 0 PEXP/ x/ y/", 9, "3 members, not 2"),
        (SMALL + "CSECTION k 0 RQUAD/ x/", 9, "2 or more"),
        (SMALL + "CSECTION k 0 QUAD/ x/CSECTION l 0 QUAD/ x/", 12, "in a cone already"),
        (SMALL + "ENDATA/NAME/QUADOBJ/ x x 1/", 10, "follows ENDATA"),
        (FIXED.replace("-3.000000000", "-3.0000000001"), 7, "column 37"),
    ],
)
def test_faults(text, line, cause):
    with pytest.raises(InputError, match=rf"^m.mps:{line}: .*{cause}"):
        read(text)


def test_the_limit_on_rows_and_columns(monkeypatch):
    monkeypatch.setattr(limits, "MAX_COUNT", 5)
    with pytest.raises(InputError, match=r":8: .*limit.* 5"):
        read(SMALL)


def test_no_truncated_file_is_read():
    text = EVERY_SECTION + "ENDATA"
    for length in range(1, len(text)):
        with pytest.raises(InputError):
            read(text[:length], end="")


@pytest.mark.parametrize("text", [EVERY_SECTION, FIXED])
def test_mutated_files_are_read_or_refused_with_a_line(text, seed=0, count=400):
    rng = random.Random(seed)
    words = re.findall(r"[^ /]+|.", text)
    spares = [
        *words,
        "",
        "1e308",
        "-1e308",
        "1e20",
        "inf",
        "0",
        "$",
        "\xa0",
        "\f",
        "'MARKER'",
        "BV",
    ]
    for _ in range(count):
        mutated = list(words)
        for _ in range(rng.randint(1, 2)):
            mutated[rng.randrange(len(words))] = rng.choice(spares)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)
            try:
                read("".join(mutated), relax=True)
            except InputError as error:
                assert error.line


GLPK = "* Problem:/* Class:      LP/* Rows:       2/* Format:     {} MPS/*/"


@pytest.mark.parametrize(
    "header", [GLPK.format("Free"), GLPK.format("Fixed"), "*<meta creator='lp_solve v5.5'>/"]
)
def test_the_constant_as_glpk_and_lp_solve_write_it(header):
    with pytest.warns(InputWarning, match=r"constant is \+10, as (GLPK|lp_solve) wrote"):
        assert read(f"{header}{SMALL}RHS/ b c 10/").offset == 10
    assert read(header + SMALL).offset == 0
    assert read(f"* Problem: from GLPK or lp_solve/{SMALL}RHS/ b c 10/").offset == -10


@pytest.mark.parametrize(
    ("text", "name", "bounds"),
    [
        ("BOUNDS/ UP b w 1/", "w", (0, 1)),
        ("BOUNDS/ UP w 1/", "w", (0, 1)),
        ("BOUNDS/ FR b w/", "w", (-inf, inf)),
        ("BOUNDS/ FR b 7/", "7", (-inf, inf)),
        ("QUADOBJ/ w w 2/", "w", (0, inf)),
        ("QCMATRIX r/ w w 2/", "w", (0, inf)),
    ],
)
def test_a_column_that_columns_lacks(text, name, bounds):
    with pytest.warns(InputWarning, match=":10: .*COLUMNS lacks"):
        problem = read(SMALL + text)
    assert (problem.names.columns[3:], pairs(problem.variables)[3:]) == ([name], [bounds])


def test_lazy_rows_are_rows():
    assert contents(read(SMALL.replace("/ L r", "/LAZYCONS/ L r"))) == contents(read(SMALL))


def test_comments():
    text = SMALL.replace("N c", "N c * the cost").replace("r 2", "r 2 *g 1/$ x g 1")
    assert contents(read("$ first/" + text.replace("r 3", "r 3 * g 7"))) == contents(read(SMALL))
    noted = FIXED.replace("-3.000000000", "-3.000000000   $ a note across the fields")
    assert contents(read(noted)) == contents(read(FIXED))


@pytest.mark.parametrize(
    ("text", "line", "kind", "limits"),
    [
        ("SOS/ S1 SOS s 1/ x 1/ y 2/", 9, "SOS", (-inf, 0)),
        ("INDICATORS/ IF r z 1/", 10, "indicator", (-inf, inf)),
    ],
)
def test_sets_and_indicators_are_refused_or_relaxed(text, line, kind, limits):
    with pytest.raises(InputError, match=rf"^m.mps:{line}: .*{kind}.*--relax-integrality"):
        read(SMALL + text)
    with pytest.warns(InputWarning, match=rf"^m.mps:{line}: .*{kind}"):
        assert pairs(read(SMALL + text, relax=True).rows) == [limits, (0, inf)]
