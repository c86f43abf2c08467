"""The answer as a person sees it: the summary's variables, and the readable solution."""

from pathlib import Path

import numpy as np
import pytest
from command import SOLVABLE, examples_on, run

import expsolve
from expsolve import Cone, Problem

PLAN = """NAME plan
ROWS
 N cost
 G demand
 L storage
COLUMNS
 steel cost 3 demand 1
 steel storage 1
 oil cost 5 demand 2
RHS
 b demand 10 storage 40
BOUNDS
 UP b oil 4
ENDATA
"""
DISC = """NAME disc
ROWS
 N cost
 L disc
COLUMNS
 x cost -1 disc 2
RHS
 b disc 15
QCMATRIX disc
 x x 1
ENDATA
"""


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def listed(*arguments, **more):
    text = run("solve", "-q", *arguments, **more).stdout.partition("Variables")[2]
    return [line.split() for line in text.splitlines()]


def readable(model):
    """The printed solution, which must read back."""
    Path("model").write_text(model)
    text = run("solve", "model", "--solution", "-").stdout
    assert run("verify", "model", "-", input=text.encode()).returncode == 0
    return text


def table(text, key):
    titles, *lines = text.split(f"[{key}]\n")[1].split("\n\n")[0].splitlines()
    return [dict(zip(titles.split(), line.split(), strict=True)) for line in lines]


def figures(row):
    return pytest.approx([float(cell) for cell in list(row.values())[-4:]], abs=1e-4)


def test_the_summary_names_the_variables_as_plain_text():
    model = PLAN.replace("oil", "[red]\x1bc").encode()
    assert listed("-", input=model) == [["steel", "2"], [r"[red]\x1bc", "4"]]


@pytest.mark.parametrize(("flags", "count"), [([], 20), (["--show", 3], 3)])
def test_a_long_list_is_cut_short(flags, count):
    expsolve.write(Problem(np.ones(25), np.eye(25), -np.arange(25)), "model.cbf")
    *lines, last = listed("model.cbf", *flags)
    assert lines == [[f"x[{k}]", str(k)] for k in range(count)]
    assert last[:3] == ["and", str(25 - count), "more:"]


def test_show_gives_all_or_none():
    assert len(listed("-", "--show", 10**30, input=PLAN.encode())) == 2
    assert listed("-", "--show", 0, input=PLAN.encode()) == []


def test_a_matrix_is_listed_by_entries_and_counts_in_activities():
    variables = [Cone("F", 1), Cone("PSD", 2)]
    expsolve.write(Problem(np.ones(4), np.eye(4), [-7, -2, -1, -3], variables=variables), "m.cbf")
    values = {name: float(value) for name, value in listed("m.cbf")}
    assert values == pytest.approx({"x[0]": 7, "X[0][0,0]": 2, "X[0][1,0]": 1, "X[0][1,1]": 3})
    rows = table(readable(Path("m.cbf").read_text()), "rows")
    assert [float(row["activity"]) for row in rows] == pytest.approx([7, 2, 1, 3])


def test_the_readable_solution_has_activities_and_limits():
    text = readable(PLAN)
    (_, oil), (demand, storage) = table(text, "variables"), table(text, "rows")
    assert (oil["name"], figures(oil)) == ("oil", [0, 4, 4, -1])
    assert (demand["name"], figures(demand)) == ("demand", [10, 10, np.inf, 3])
    assert (storage["name"], figures(storage)) == ("storage", [-np.inf, 2, 40, 0])
    run("solve", "model", "--solution", "model.sol")
    (example,) = examples_on("formats/solution.md", "text")
    assert example in Path("model.sol").read_text()


@pytest.mark.parametrize(
    ("model", "expected"),
    [(SOLVABLE, [1, 1, np.inf, 1]), (DISC, [-np.inf, 15, 15, -1 / 8])],
    ids=["constant", "quadratic"],
)
def test_an_activity_has_every_term_but_the_constant(model, expected):
    (row,) = table(readable(model), "rows")
    assert figures(row) == expected


def test_a_member_of_a_cone_keeps_its_constant():
    expsolve.write(Problem([1], [[1], [0]], [0, 5], rows=[Cone("Q", 2)]), "m.cbf")
    rows = table(readable(Path("m.cbf").read_text()), "rows")
    assert [row["cone"] for row in rows] == ["Q", "Q"]
    assert [float(row["activity"]) for row in rows] == pytest.approx([5, 5])
