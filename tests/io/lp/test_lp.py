"""The LP reader: what each statement means, and the line and cause of each fault and doubt."""

import gzip
import re
from math import inf

import pytest
from command import examples_on
from random_problems import contents
from sample_texts import EVERY_LP_SECTION

import expsolve
from expsolve import InputError
from expsolve.errors import InputWarning, RelaxationWarning
from expsolve.io.text import limits

# In these texts, a bar stands for a line end.
SMALL = "min|x + y|st|"  # lines 1 to 3
(EXAMPLE,) = examples_on("formats/lp.md", "lp")


@pytest.fixture
def read(tmp_path):
    def written_and_read(text, relax=False, end="|end"):
        (tmp_path / "m.lp").write_bytes((text + end).replace("|", "\n").encode())
        return expsolve.read(tmp_path / "m.lp", relax_integrality=relax)

    return written_and_read


def pairs(domain):
    return list(zip(domain.lower.tolist(), domain.upper.tolist(), strict=True))


def test_the_example_on_the_page(read):
    assert expsolve.solve(read(EXAMPLE, end="")).objective == pytest.approx(13)


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-32-be"),
        lambda text: f"\\ caf\xe9\n{text}".encode("latin-1"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.upper().encode(),
        lambda text: text.lower().rstrip().encode(),
        lambda text: text.replace(" ", "\t").encode(),
        lambda text: re.sub(r"\\.*", "", text).replace(" ", "\n").encode(),
        lambda text: re.sub(r" (?!To|free)", "", text).encode(),
        lambda text: gzip.compress(text.encode()),
    ],
)
def test_any_way_of_saving_is_known_by_its_content(read, tmp_path, saved):
    (tmp_path / "model").write_bytes(saved(EXAMPLE))
    found, clean = expsolve.read(tmp_path / "model"), read(EXAMPLE, end="")
    assert contents(found) == contents(clean)
    assert not (found.Q != clean.Q).nnz
    assert not (found.quadratic_rows.matrix != clean.quadratic_rows.matrix).nnz


def test_the_objective(read):
    problem = read("MAX 1 + 3x-y + 0.5e1z + - 2d1 + x - [x^2 - x*y] / 2 - [ y * y ]/2 + 2e + 4")
    assert problem.names.columns == ["x", "y", "z", "d1", "e"]
    assert (problem.maximize, problem.offset, problem.c.tolist()) == (True, 5, [4, -1, 5, -2, 2])
    assert problem.Q.toarray()[:2, :2].tolist() == [[-1, 0.5], [0.5, -1]]
    assert read("min|st|x >= 1").c.tolist() == [0]


@pytest.mark.parametrize(
    ("row", "coefficients", "limits"),
    [
        ("x =< 1", [1, 0], (-inf, 1)),
        ("c: x<-1", [1, 0], (-inf, -1)),
        ("c : -y => - 1", [0, -1], (-1, inf)),
        ("7: x + x - y > 1", [2, -1], (1, inf)),
        (": x == 1", [1, 0], (1, 1)),
        ("2 + x + 1 = 5", [1, 0], (2, 2)),
        ("-1 <= 2 x + 1 <= 4", [2, 0], (-2, 3)),
        ("4 >= -y >= -INF", [0, -1], (-inf, 4)),
        ("x + 1e19 <= 1e20", [1, 0], (-inf, inf)),
        ("c: >= -1", [0, 0], (-1, inf)),
        ("c: 1 <= 3", [0, 0], (-inf, 2)),
        ("Lazy Constraints|x \\ end|+|y|<=|2", [1, 1], (-inf, 2)),
    ],
)
def test_rows(read, row, coefficients, limits):
    problem = read(SMALL + row)
    assert (problem.A.toarray().tolist(), pairs(problem.rows)) == ([coefficients], [limits])


@pytest.mark.parametrize(
    ("bounds", "expected"),
    [
        ("-1 <= x <= 2", (-1, 2)),
        ("2 >= x >= -1", (-1, 2)),
        ("-1 <= x", (-1, inf)),
        ("x <= 3|x <= 4", (0, 4)),
        ("x = -2", (-2, -2)),
        ("x <= 1|x FREE", (-inf, inf)),
        ("x free|x <= -1", (-inf, -1)),
        ("-Infinity <= x <= +inf", (-inf, inf)),
        ("-1e20 <= x <= 9e19", (-inf, 9e19)),
    ],
)
def test_bounds(read, bounds, expected):
    assert pairs(read(f"{SMALL}bounds|{bounds}|new <= 5").variables)[::2] == [expected, (0, 5)]


@pytest.mark.parametrize(
    "name",
    [
        *["x[0,n]", "x[a[-1]].b", "a.b(1,'c#')", "~r_1", "\xe9t\xe9", "a/b", "e1", "inflow"],
        *["stock", "end_2", "st", "end", "bin", "gen", "max", "free", "bounds", "subject", "sos"],
    ],
)
def test_names(read, name):
    text = f"min 2 {name}|st|{name}: y >= 1|{name} + y <= 2|bounds|{name} free|{name} <= 3"
    with pytest.warns(RelaxationWarning):
        problem = read(f"{text}|general| {name}", relax=True)
    assert (problem.names.rows, problem.names.columns) == ([name, "r1"], [name, "y"])
    assert pairs(problem.variables) == [(-inf, 3), (0, inf)]


def test_quadratic_rows(read):
    rows = "[x^2] + y + [2 x*y + 3 y^2] <= 1|x >= 0|-[4 y^2]/2 >= -1|[x*y - 2 z[1]^2] >= 0"
    terms = read(SMALL + rows).quadratic_rows
    assert (terms.rows.tolist(), terms.conic.tolist()) == ([0, 2, 3], [False, False, True])
    assert terms.matrix.toarray()[:3, :3].tolist() == [[2, 2, 0], [2, 6, 0], [0, 0, -4]]


@pytest.mark.parametrize(
    ("text", "line", "kind", "rows", "bounds"),
    [
        ("bounds|-2 <= x <= 7|Generals|x", 7, "integer", [], (-2, 7)),
        ("bounds|-2 <= x <= 7|Binary x", 6, "integer", [], (0, 1)),
        ("bounds|x = 1|bin|x|gen|semi|sos", 7, "integer", [], (1, 1)),
        ("bounds|2 <= x <= 7|Semi-Continuous|x", 7, "semi-continuous", [], (0, 7)),
        ("SOS|s: S1:: x:1 y:2|bounds|x <= 1", 4, "SOS", [], (0, 1)),
        ("c: y = 1 -> x >= 3|x <= 2", 4, "indicator", [(-inf, inf), (-inf, 2)], (0, inf)),
    ],
)
def test_discrete_parts_are_kept_refused_or_relaxed(read, text, line, kind, rows, bounds):
    if kind == "integer":
        problem = read(SMALL + text)
        assert (problem.integers.tolist(), pairs(problem.variables)[0]) == ([0], bounds)
    else:
        with pytest.raises(InputError, match=rf"m.lp:{line}: .*{kind}.*--relax-integrality"):
            read(SMALL + text)
    with pytest.warns(RelaxationWarning, match=rf"m.lp:{line}: .*{kind}") as caught:
        problem = read(SMALL + text, relax=True)
    assert (len(caught), pairs(problem.rows), pairs(problem.variables)[0]) == (1, rows, bounds)


@pytest.mark.filterwarnings("ignore::expsolve.errors.RelaxationWarning")
@pytest.mark.parametrize(
    ("text", "line", "cause", "bounds"),
    [
        ("bounds|x <= -1", 5, "leaves the lower one at 0", (0, -1)),
        ("bounds|x >= 2|x <= 1", 6, "infeasible", (2, 1)),
        ("Integers|x", 4, "read as General", (0, inf)),
        ("general|x|Binarys|y", 6, "becomes a variable", (0, inf)),
        ("x + gen <= 1|binary|gen|x", 6, "not as a keyword", (0, 1)),
        ("end \\ fine||notes", 6, "after End", (0, inf)),
    ],
)
def test_doubts(read, text, line, cause, bounds):
    with pytest.warns(InputWarning) as caught:
        problem = read(SMALL + text, relax=True, end="" if "end" in text else "|end")
    (doubt,) = (str(w.message) for w in caught if w.category is InputWarning)
    assert re.search(rf"m.lp:{line}: .*{cause}", doubt)
    assert pairs(problem.variables)[0] == bounds


def test_rows_get_distinct_names(read):
    with pytest.warns(InputWarning, match=":6: .*label of an earlier"):
        problem = read(SMALL + "x <= 1|r0: x <= 2|r0: x <= 3")
    assert problem.names.rows == ["r0_0", "r0", "r0_2"]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("|max: 3x + 2y;|c: x <= 1;", 2, "lp_solve"),
        ("/* goods */|min: x;", 1, "lp_solve"),
        ("x + y", 1, "expected Minimize or Maximize"),
        ("st|x >= 1", 1, "expected Minimize or Maximize"),
        ("min", 2, "no variables"),
        ("min x|max|y", 2, "second objective"),
        ("Minimize multi-objectives|a: x", 1, "not supported"),
        ("min x|x >= 1", 2, "Subject To"),
        ("min x + inf", 1, "constant must be finite"),
        ("min x + nan", 1, "found 'nan'"),
        ("min|[x^2]", 2, "followed by / 2"),
        ("min|[x^2] / 4", 2, "expected 2"),
        ("min|[x*y] / 2", 2, "not convex"),
        ("min 1e308 x|+ 1e308 x", 1, "add up"),
        (SMALL + "x y <= 1", 4, "a relation, found 'y'"),
        (SMALL + "x + <= 1", 4, "after the sign"),
        (SMALL + "x <=|c: y <= 1", 5, "a number after the relation"),
        (SMALL + "x <= y", 4, "right side as a number"),
        (SMALL + "x <= 2 y|+ x >= 1", 4, "every variable on the left"),
        (SMALL + "x <= 2 + y", 4, "every variable on the left"),
        (SMALL + "2 <= x", 4, "on its left"),
        (SMALL + "1 <= x >= 0", 4, "both be"),
        (SMALL + "x <= 1,5", 4, "comma"),
        (SMALL + "1/2x <= 1", 4, "found '1/2x'"),
        (SMALL + "1.2.3 x <= 1", 4, "found '1.2.3'"),
        (SMALL + "1e999 x <= 1", 4, "must be finite"),
        (SMALL + "x >= 1e20", 4, "finite limit"),
        (SMALL + "x + inf <= 1", 4, "must be finite"),
        (SMALL + "x\u2212y <= 1", 4, "typographic"),
        (SMALL + "2\xa0x <= 1", 4, "typographic"),
        (SMALL + "x \x01 <= 1", 4, "no place"),
        (SMALL + "x * y <= 1", 4, "square brackets"),
        (SMALL + "[x] <= 1", 4, r"\^ 2 or \*"),
        (SMALL + "[x^3] <= 1", 4, "exponent 2"),
        (SMALL + "[x*y*y] <= 1", 4, "degree"),
        (SMALL + "[x^2|<= 1", 5, r"closes the \[ of line 4"),
        (SMALL + "[1e308 x^2] <= 1", 4, "too large"),
        (SMALL + "[x^2] <= 1|[x^2] >= 1", 5, "not convex, nor a cone"),
        (SMALL + "[x^2] = 1", 4, "two limits"),
        (SMALL + "x + y = 1 -> x >= 1", 4, "one variable"),
        (SMALL + "General Constraints|g: x = MAX ( y )", 4, "not supported"),
        (SMALL + "bounds|x", 6, "'free'"),
        (SMALL + "bounds|2 x <= 1", 5, "a relation"),
        (SMALL + "bounds|x >= inf", 5, "wrong side"),
        (SMALL + "general|3", 5, "expected a variable"),
        (SMALL + "end|bounds|x <= 1", 5, "follows End"),
    ],
)
def test_faults(read, text, line, cause):
    with pytest.raises(InputError, match=rf"m.lp:{line}: .*{cause}"):
        read(text)


def test_the_limit_on_rows_and_columns(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_COUNT", 3)
    with pytest.raises(InputError, match=r":5: .*limit.* 3"):
        read(SMALL + "x <= 1|x <= 2")


def test_no_truncated_file_is_read(read):
    text = EVERY_LP_SECTION.rstrip()
    for length in range(1, len(text)):
        with pytest.raises(InputError):
            read(text[:length], relax=True, end="")
