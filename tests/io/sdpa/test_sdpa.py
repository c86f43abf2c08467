"""The SDPA reader: where each entry goes, and the line and cause of each fault."""

import re
import tracemalloc
from math import inf

import pytest
from command import examples_on
from random_problems import contents
from sample_texts import MIXED_BLOCKS

import expsolve
from expsolve import InputError
from expsolve.domain import Kind
from expsolve.errors import InputWarning

# In these texts, a slash stands for a line end.
HEAD = "2/2/2 -2/1 1/"  # lines 1 to 4


@pytest.fixture
def read(tmp_path):
    def read_text(text, name="model.dat-s", encoding="utf-8", **options):
        (tmp_path / name).write_bytes(text.replace("/", "\n").encode(encoding))
        return expsolve.read(tmp_path / name, **options)

    return read_text


def test_the_example_on_the_page(read):
    (text,) = examples_on("formats/sdpa.md", "sdpa")
    result = expsolve.solve(read(text))
    assert result.objective == pytest.approx(5)
    assert result.primal.x == pytest.approx([4, 1], abs=1e-5)


def test_diagonal_blocks_come_first_and_then_lower_triangles(read):
    problem = read(MIXED_BLOCKS)
    assert problem.c.tolist() == [1.5, -2]
    assert problem.b.tolist() == [0, -4, 0, 0, -3, 0, 0]
    assert dict(problem.A.todok()) == {(5, 0): 5, (2, 0): 6, (4, 1): 7, (6, 1): 8, (0, 1): 9}
    assert problem.rows.lower.tolist() == [0] * 3 + [-inf] * 4
    assert problem.rows.upper.tolist() == [inf] * 7
    assert [list(at) for at in problem.rows.cones.members_of_each(Kind.PSD)] == [[3, 4, 5], [6]]
    assert (problem.variables.lower.tolist(), problem.maximize) == ([-inf] * 2, False)


SPELLINGS = {
    "tabs": {"text": MIXED_BLOCKS.replace(" ", "\t")},
    "blanks and CRLF": {"text": MIXED_BLOCKS.replace("/", " \r/\r/ ")},
    "no blanks": {"text": MIXED_BLOCKS.replace(" = ", "=").replace(", ", ",")},
    "comments": {"text": MIXED_BLOCKS.replace("/", "/* integer 1/")},
    "no final newline": {"text": MIXED_BLOCKS.removesuffix("/")},
    "empty list of integers": {"text": MIXED_BLOCKS + "*INTEGER*/"},
    "byte-order mark": {"text": MIXED_BLOCKS, "encoding": "utf-8-sig"},
    "UTF-16": {"text": MIXED_BLOCKS, "encoding": "utf-16"},
    "Latin-1": {"text": '"caf\xe9/' + MIXED_BLOCKS, "encoding": "latin-1"},
}


@pytest.mark.parametrize("name", ["MODEL.DAT-S", "model", "model.cbf"])
@pytest.mark.parametrize("spelling", SPELLINGS)
def test_spellings_that_mean_the_same(read, spelling, name):
    assert contents(read(**SPELLINGS[spelling], name=name)) == contents(read(MIXED_BLOCKS))


FAULTS = [
    ('"only a comment/', 1, "expected the number of variables, but the file ends"),
    ("0/1/1/", 1, "the number of variables must be from 1 to"),
    ("two/", 1, "as a whole number, found 'two'"),
    (f"1/{10**12}/", 2, "the number of blocks must be from 1 to"),
    ("1/1/", 2, "expected the sizes of the blocks"),
    ("1/2/3/1/", 3, "the size of block 2 of 2, but the line ends"),
    ("1/1/3 3/1/", 3, "more sizes than the number of blocks"),
    ("1/1/0/1/", 3, "other than 0, found '0'"),
    ("1/1/2.5/1/", 3, "found '2.5'"),
    ("1/1/2/", 3, "expected the objective"),
    ("2/1/2/1/0 1 1 1 1/", 4, "one of the 2 coefficients of the objective, but the line ends"),
    ("1/1/2/1 2/", 4, "more coefficients than the number of variables"),
    ("2/1/2/1,5 2/", 4, "write a decimal point"),
    ("1/1/2/nan/", 4, "must be a finite number"),
    (HEAD + "0 1 1 1 1,5/", 5, "write a decimal point"),
    (HEAD + "0 1 1 1/", 5, "expected a coefficient"),
    (HEAD + "0 1 1 1 1 1/", 5, "expected the end of the line"),
    (HEAD + "0 1 -1 1 1/", 5, "cannot be negative"),
    (HEAD + "0 1 1 1 1/3 1 1 1 1/", 6, "matrix 3 is out of range"),
    (HEAD + "0 0 1 1 1/", 5, "block 0 is out of range"),
    (HEAD + "0 3 1 1 1/", 5, "block 3 is out of range"),
    (HEAD + "0 1 0 1 1/", 5, "entry (0, 1) is outside block 1"),
    (HEAD + "0 2 3 3 1/", 5, "entry (3, 3) is outside block 2, of order 2"),
    (HEAD + "0 2 1 2 1/", 5, "off the diagonal of diagonal block 2"),
    (HEAD + "1 1 1 2 1/2 1 1 2 1/1 1 2 1 1/", 7, "already on line 5"),
    (HEAD + "*INTEGER*/*1/*9/", 7, "one variable a line"),
    (HEAD + "*INTEGER*/*1 1/", 6, "one variable a line"),
    (HEAD + "*RANK1/*1/", 5, "rank one"),
]


@pytest.mark.parametrize(("text", "line", "cause"), FAULTS, ids=[fault[2] for fault in FAULTS])
def test_a_fault_has_its_line_and_cause(read, text, line, cause):
    with pytest.raises(InputError, match=rf"model\.dat-s:{line}: .*{re.escape(cause)}"):
        read(text)


@pytest.mark.parametrize(
    "text",
    [f"{10**6}/1/1/1/", f"1/{10**9}/1/1/", f"1/1/{10**6}/1/", f"1/1/-{10**17}/1/"],
    ids=["variables", "blocks", "order", "diagonal"],
)
def test_a_false_header_allocates_nothing(read, text):
    read(HEAD)  # so that the imports do not count
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=r"the line ends|the limit with this much memory"):
            read(text)
        assert tracemalloc.get_traced_memory()[1] < 2 * 2**20
    finally:
        tracemalloc.stop()


def test_integers_are_relaxed_on_request_with_one_warning(read):
    with pytest.warns(InputWarning, match=r"dat-s:14: \*INTEGER\* declares .* relaxed") as caught:
        problem = read(MIXED_BLOCKS + "*INTEGER/*1/*2/", relax_integrality=True)
    assert len(caught) == 1
    assert contents(problem) == contents(read(MIXED_BLOCKS))
