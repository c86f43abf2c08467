"""Results written in each format and read back."""

import csv
import gzip
import io
import json
import random
import re
from contextlib import suppress
from dataclasses import replace

import numpy as np
import pytest
import yaml
from command import ROOT, checked_document, examples_on

from expsolve import InputError, Problem
from expsolve.io.results.document import json_line
from expsolve.io.results.files import read_result, result_text
from expsolve.problem import Names
from expsolve.result import Dual, Errors, Primal, Result, Seconds, Status, Stop

ENDINGS = [".json", ".yaml", ".csv", ".sol"]
STORED = ROOT / "tests" / "stored"  # written by earlier releases: add files, but never change one
MATRIX = np.array([[2.0, 0.5], [0.5, 1.0]])
SOLVED = Result(
    problem="my model.mps",
    status=Status.OPTIMAL,
    stop=Stop.CONVERGED,
    objective=1 / 3,
    dual_objective=-2e-7,
    iterations=5,
    errors=Errors(2e-10, 0.0, 3e-9),
    seconds=Seconds(0.001, 0.002, 0.004),
    settings={"method": "mehrotra", "tol": 1e-8, "threads": None, "relax_integrality": False},
    names=Names(["no", "1e3"], ["steel", "=1+1"]),
    primal=Primal(np.array([0.1 + 0.2, -1e-300]), [MATRIX, np.eye(1)]),
    dual=Dual(
        y=np.array([1e22, 0.0]),
        s=np.array([5e-324, -0.0]),
        Y=[3 * MATRIX],
        S=[-MATRIX, np.zeros((1, 1))],
        s_cone=np.array([1.0, 2.0]),
        tangents=np.array([7.0]),
    ),
)
RAY = replace(SOLVED, objective=None, dual_objective=None, primal=None, dual=None)
RESULTS = {
    "solved": SOLVED,
    "infeasible": replace(RAY, status=Status.PRIMAL_INFEASIBLE, certificate=SOLVED.dual),
    "unbounded": replace(RAY, status=Status.DUAL_INFEASIBLE, certificate=SOLVED.primal, names=None),
    "not finite": replace(SOLVED, objective=np.nan, primal=Primal(np.array([np.nan, np.inf]))),
    "empty": replace(SOLVED, names=None, primal=Primal(np.zeros(0)), dual=Dual(*np.zeros((2, 0)))),
}
AWKWARD = [
    *("no", "1e3", "null", "TRUE", "~", "007", "", " ", "end", "[]", "[a]", "#a", "a b", "a: b"),
    *("=1+1", "+a", "-a", "@a", "\t=a", "\r=a", "a;=b", "a,=b", "'a", '"a', "a\nb", "a\\", "a "),
    *("\\u{41}", "größe", "\U0001f600", "\x1b[2J", "\0", "\x7f\x85\u2028\u202e\ufeff\xa0"),
]


def text_of(result, ending):
    return "".join(result_text(result, ending))


def document_of(result):
    """As text, which tells -0.0 from 0.0 and 1 from true."""
    return "".join(json_line(result))


def with_names(names):
    zeros = np.zeros(len(names))
    vectors = {"primal": Primal(zeros), "dual": Dual(zeros, zeros)}
    return replace(SOLVED, problem="=A1", names=Names(names, names), **vectors)


@pytest.fixture
def reread(tmp_path):
    def reread(content):
        path = tmp_path / "result"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_result(path)

    return reread


@pytest.mark.parametrize("ending", ENDINGS)
class TestEveryFormat:
    @pytest.mark.parametrize("name", RESULTS)
    def test_the_whole_result_comes_back(self, reread, ending, name):
        result = RESULTS[name]
        assert document_of(reread(text_of(result, ending))) == document_of(result)

    def test_a_stored_file_still_opens(self, ending):
        assert document_of(read_result(STORED / f"version1{ending}")) == document_of(SOLVED)

    def test_every_digit_of_a_long_vector_is_kept(self, reread, ending):
        rng = np.random.default_rng(0)
        x = rng.normal(size=2**14 + 2) * 10.0 ** rng.integers(-320, 300, 2**14 + 2)
        assert (reread(text_of(replace(SOLVED, primal=Primal(x)), ending)).primal.x == x).all()

    def test_any_name_comes_back_and_none_acts_on_a_terminal(self, reread, ending):
        text = text_of(with_names(AWKWARD), ending)
        assert text.replace("\n", "").isprintable()
        assert reread(text).names == Names(AWKWARD, AWKWARD)

    def test_a_file_name_that_is_not_utf8(self, reread, ending):
        assert reread(text_of(replace(SOLVED, problem="a\udcff"), ending)).problem[0] == "a"

    def test_a_file_that_was_saved_again_and_compressed(self, reread, ending):
        content = gzip.compress(text_of(SOLVED, ending).replace("\n", "\r\n").encode("utf-16"))
        assert document_of(reread(content)) == document_of(SOLVED)

    @pytest.mark.parametrize(
        ("old", "new", "cause"),
        [
            ("1", "2", "format version 2.*upgrade"),
            ("optimal", "splendid", "status must be one of optimal"),
            ("iterations", "later_key", "iterations is missing"),
            ("dual_objective", "objective", "'objective' is given twice"),
            ("0.30000000000000004", "true", "a number"),
        ],
    )
    def test_damage_is_named(self, reread, ending, old, new, cause):
        with pytest.raises(InputError, match=rf"result(:\d+)?: .*{cause}"):
            reread(text_of(SOLVED, ending).replace(old, new, 1))

    def test_unknown_keys_are_ignored(self, reread, ending):
        assert reread(text_of(SOLVED, ending).replace("tangents", "later")).dual.tangents is None

    def test_no_mutation_raises_anything_else(self, reread, ending):
        text, rng = text_of(SOLVED, ending), random.Random(0)
        for _ in range(200):
            at = rng.randrange(len(text))
            patch = rng.choice(["", *"[]{}\n,.:\"'-0 9&*!\x01", "null", "9" * 400])
            with suppress(InputError):
                reread(text[:at] + patch + text[at + rng.choice([0, 1, 5, 40, 9999]) :])


@pytest.mark.parametrize("ending", [".json", ".csv", ".sol"])
def test_a_file_that_lacks_its_last_line_is_cut_short(reread, ending):
    with pytest.raises(InputError, match=r"result:\d+: .*cut short"):
        reread("\n".join(text_of(SOLVED, ending).splitlines()[:-1]))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("VER\n3\n", "not a result"),
        ("".join(json_line(SOLVED, vectors=False)), "no vectors"),
        ('{"a": ' + "[" * 10**5, "nested too deeply"),
        ("format_version: " + "[" * 99 + "]" * 99, "nested too deeply"),
        (text_of(SOLVED, ".json").replace("[[1.0]]", "[[1.0, 2.0]]"), r"X\[1\] must be a square"),
        (text_of(SOLVED, ".csv").replace("primal.x,1", "primal.x,2"), "expected index 1"),
        (text_of(SOLVED, ".sol").replace("0.300", "0,300"), "decimal point"),
    ],
    ids=range(7),
)
def test_other_faults(reread, content, cause):
    with pytest.raises(InputError, match=cause):
        reread(content)


@pytest.mark.parametrize("result", [*RESULTS.values(), with_names(AWKWARD)])
def test_a_yaml_1_1_reader_sees_the_json_document(result):
    loaded = yaml.safe_load(text_of(result, ".yaml"))
    assert loaded == checked_document(document_of(result))
    assert json.dumps(loaded) + "\n" == document_of(result)


@pytest.mark.parametrize("separator", ",;\t")
def test_no_csv_cell_is_a_formula(separator):
    rows = csv.reader(io.StringIO(text_of(with_names(AWKWARD), ".csv")), delimiter=separator)
    suspects = {cell for row in rows for cell in row if cell.lstrip().startswith(tuple("=+-@"))}
    assert suspects <= {str(SOLVED.dual_objective)}


def with_floats(rows):
    """As a data frame saves a column of whole numbers that has gaps."""
    return [[f"{cell}.0" if cell.isdigit() else cell for cell in row] for row in rows]


def with_case(change):
    return lambda rows: [
        [cell if k == 4 or row[0] == "problem" else change(cell) for k, cell in enumerate(row)]
        for row in rows
    ]


RESAVINGS = {
    "floats": with_floats,
    "upper case": with_case(str.upper),
    "lower case": with_case(str.lower),
    "titles": lambda rows: [[cell.title() for cell in rows[0]], *rows[1:]],
    "reordered": lambda rows: [row[::-1] for row in rows],
    "numbered": lambda rows: [[str(k or ""), *row] for k, row in enumerate(rows)],
    "blank lines": lambda rows: [line for row in rows for line in ([], [" "], [""] * 6, row)],
    "a title": lambda rows: [["My plan"], *rows],
}


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize("name", ["solved", "infeasible", "empty"])
@pytest.mark.parametrize("resaving", RESAVINGS)
def test_a_csv_file_that_was_saved_again(reread, resaving, name, separator):
    rows, saved = list(csv.reader(io.StringIO(text_of(RESULTS[name], ".csv")))), io.StringIO()
    csv.writer(saved, delimiter=separator).writerows(RESAVINGS[resaving](rows))
    assert document_of(reread(saved.getvalue())) == document_of(RESULTS[name])


def test_decimal_commas_are_read_between_semicolons(reread):
    text = re.sub(r"(?<=\d)\.", ",", text_of(SOLVED, ".csv").replace(",", ";"))
    assert document_of(reread(text)) == document_of(SOLVED)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("name,", "label,", "result:3: the column 'name' is missing"),
        ("name,", "name,Value,", "result:3: the column 'value' is given twice"),
        ("primal.x,1,", "primal.x,1.5,", "result:22: expected index 1"),
        ("0.30000000000000004", "0,3", "result:21: expected 6 cells"),
    ],
)
def test_a_csv_file_that_cannot_be_understood(reread, old, new, cause):
    with pytest.raises(InputError, match=cause):
        reread("\n\n" + text_of(SOLVED, ".csv").replace(old, new, 1))


def test_any_name_is_safe_beside_its_limits(reread):
    result = with_names(AWKWARD)
    problem = Problem(result.primal.x, np.eye(len(AWKWARD)), names=result.names)
    text = "".join(result_text(result, ".sol", problem))
    assert "[rows]" in text and text.replace("\n", "").isprintable()
    assert document_of(reread(text)) == document_of(result)


@pytest.mark.parametrize("language", ["csv", "sol"])
def test_the_examples_on_the_page_are_what_is_written(language):
    (example,) = examples_on("formats/solution.md", language)
    written = iter(text_of(SOLVED, f".{language}").splitlines())
    assert [line for line in example.splitlines() if line not in written] == []
