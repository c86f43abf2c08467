"""`expsolve verify`, on what `expsolve solve` wrote."""

import json
from pathlib import Path

import pytest
from command import ENTROPY, INFEASIBLE, SOLVABLE, run, strict_loads

import expsolve
from expsolve.io.results.document import json_line


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def document():
    return json.loads("".join(json_line(expsolve.solve(expsolve.read(ENTROPY)))))


def verdict_on(document, *options):
    done = run("verify", ENTROPY, "-", "--json", *options, input=json.dumps(document).encode())
    verdict = strict_loads(done.stdout)
    assert done.returncode == (0 if verdict["holds"] else 1)
    return verdict


def test_a_true_solution_holds_with_the_errors_measured_again(document):
    verdict = verdict_on(document | {"errors": {"primal": 1, "dual": 1, "gap": 1}})
    assert verdict["holds"]
    assert verdict["errors"] == pytest.approx(document["errors"])


def test_a_changed_entry_is_caught_whatever_tolerance_the_result_states(document):
    document["primal"]["x"][0] += 1e-4
    document["settings"]["tol"] = 0.1
    verdict = verdict_on(document)
    assert not verdict["holds"] and max(verdict["errors"].values()) > 1e-6
    assert verdict_on(document, "--tol", 0.1)["holds"]


@pytest.mark.parametrize("change", [{"objective": 123.0}, {"status": "primal_infeasible"}], ids=str)
def test_a_changed_claim_is_caught(document, change):
    verdict = verdict_on(document | change)
    assert not verdict["holds"] and verdict["reason"]


def test_a_certificate_holds_for_its_own_problem_only():
    Path("model.cbf").write_text(INFEASIBLE)
    run("solve", "model.cbf", "--solution", "ray.csv")
    done = run("verify", "model.cbf", "ray.csv")
    assert done.returncode == 0
    assert "Errors          dual " in done.stdout and "Verdict         holds" in done.stdout
    done = run("verify", ENTROPY, "ray.csv")
    assert done.returncode == 1 and "does not hold: " in done.stdout


def test_a_damaged_result_is_bad_input():
    done = run("verify", ENTROPY, "-", input=b'{"format_version": 1,\n"sta')
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr == "stdin:2: the JSON is cut short\n"


def test_a_relaxation_is_announced_only_if_there_were_integers():
    Path("model.cbf").write_text(SOLVABLE.replace("CON\n", "INT\n1\n0\nCON\n"))
    done = run("solve", "model.cbf", "-q", "--relax-integrality", "--solution", "model.sol")
    assert "Relaxation" in done.stdout and done.stderr.startswith("warning: model.cbf:")
    assert run("verify", "model.cbf", "model.sol", "--relax-integrality").returncode == 0
    done = run("solve", ENTROPY, "--relax-integrality")
    assert done.returncode == 0 and "Relaxation" not in done.stdout
