"""The writer of the result document, against its page and its schema."""

import json
from dataclasses import dataclass, replace

import jsonschema
import numpy as np
import pytest
from command import ROOT, checked_document, examples_on, strict_loads
from sample_results import INFEASIBLE, SOLVED, UNBOUNDED, written

from expsolve.io.results.as_json import pieces as json_page
from expsolve.io.results.document import json_line, result_document
from expsolve.problem import Names
from expsolve.result import Errors, Primal, Status, Stop


def test_the_examples_on_the_page_are_what_is_written():
    pages = ["".join(json_page(result)) for result in (SOLVED, INFEASIBLE)]
    assert pages == examples_on("formats/result.md", "json")


@pytest.mark.parametrize("result", [SOLVED, INFEASIBLE, UNBOUNDED], ids=lambda r: r.status)
def test_the_line_and_the_page_hold_the_same_document(result):
    assert "".join(json_line(result)).count("\n") == 1
    assert written(result) == checked_document("".join(json_page(result)))


def test_the_page_names_every_key_status_and_stop():
    page = (ROOT / "formats/result.md").read_text()
    schema = json.loads((ROOT / "formats/result.schema.json").read_text())["properties"]
    assert schema["status"]["enum"] == list(Status)
    assert schema["stop"]["enum"] == list(Stop)
    assert [word for word in (*schema, *Status, *Stop) if f"`{word}`" not in page] == []


@pytest.mark.parametrize(
    ("result", "change"),
    [
        (SOLVED, {"format_version": 2}),
        (SOLVED, {"status": "primal_infeasible"}),
        (INFEASIBLE, {"status": "dual_infeasible"}),
        (INFEASIBLE, {"status": "optimal"}),
    ],
)
def test_the_schema_refuses_a_contradiction(result, change):
    with pytest.raises(jsonschema.ValidationError):
        checked_document(json.dumps(written(result) | change))


def test_the_schema_allows_keys_of_later_releases():
    schema = json.loads((ROOT / "formats/result.schema.json").read_text())
    document = written(SOLVED) | {"later": 1}
    document["dual"]["later"] = []
    assert jsonschema.Draft202012Validator(schema).is_valid(document)


def test_numbers_that_are_not_finite_become_null():
    primal = Primal(np.array([np.nan, 1.0, -np.inf]), [np.array([[np.inf]])])
    errors = Errors(np.float64("nan"), np.float64(0.5), np.inf)
    document = written(replace(SOLVED, objective=np.inf, errors=errors, primal=primal))
    assert document["objective"] is None
    assert document["errors"] == {"primal": None, "dual": 0.5, "gap": None}
    assert document["primal"] == {"x": [None, 1.0, None], "X": [[[None]]]}


@pytest.mark.parametrize("length", [0, 1, 2**14, 2**15 + 1])
def test_a_vector_keeps_every_digit(length):
    random = np.random.default_rng(length)
    x = random.normal(size=length) * 10.0 ** random.integers(-320, 300, length)
    document = strict_loads("".join(json_line(replace(SOLVED, primal=Primal(x)))))
    assert document["primal"]["x"] == x.tolist()


def test_matrices_are_nested_lists():
    matrices = [np.array([[2.0, 1.0], [1.0, 3.0]]), np.eye(1)]
    document = written(replace(SOLVED, primal=Primal(np.empty(0), matrices)))
    assert document["primal"] == {"x": [], "X": [[[2, 1], [1, 3]], [[1]]]}


def test_any_name_survives_in_printable_ascii():
    names = Names(rows=('a"\n',), columns=["größe", "\x1b[2J\x7f\udcff"])
    result = replace(SOLVED, names=names)
    line = "".join(json_line(result)).removesuffix("\n")
    assert line.isascii() and line.isprintable()
    assert written(result)["names"] == {"rows": list(names.rows), "columns": names.columns}


@pytest.mark.parametrize("result", [SOLVED, INFEASIBLE], ids=lambda r: r.status)
def test_vectors_can_be_left_out(result):
    document = written(replace(result, names=Names(["r"], ["a", "b"])), vectors=False)
    assert not {"names", "primal", "dual", "certificate"} & set(document)


def test_a_new_field_is_written_without_a_change_to_the_writer():
    @dataclass(frozen=True, eq=False)
    class Wider(Primal):
        extra: float = 7.0

    document = result_document(replace(SOLVED, primal=Wider(np.empty(0))))
    assert document["primal"]["extra"] == 7.0
