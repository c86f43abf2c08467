"""The comparison with other solvers, with whichever of them are installed."""

import json
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

from command import ROOT

MODULES = {"expsolve": "expsolve", "clarabel": "clarabel", "ecos": "ecos", "highs": "highspy"}
SOLVERS = {
    "problems/production_lp.cbf": ["expsolve", "clarabel", "ecos", "highs"],
    "problems/entropy.cbf": ["expsolve", "clarabel", "ecos"],
}


def test_compare_runs_and_checks_each_solver_that_takes_a_file(tmp_path: Path) -> None:
    saved = tmp_path / "figures.json"
    command = [sys.executable, "benchmarks/compare.py", *SOLVERS, "--save", str(saved)]
    command += ["--peers", "clarabel", "ecos", "highs"]
    output = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout

    assert "solved: expsolve 2/2" in output
    instances = json.loads(saved.read_text())["instances"]
    for name, solvers in SOLVERS.items():
        assert list(instances[name]) == [s for s in solvers if find_spec(MODULES[s])]
        for trial in instances[name].values():
            assert trial.keys() == {"verdict", "iterations", "seconds", "error"}
            assert trial["verdict"] == "solved"
            assert trial["error"] <= 1e-6


def test_compare_checks_both_kinds_of_certificate() -> None:
    files = ["problems/infeasible.cbf", "problems/unbounded.cbf"]
    command = [sys.executable, "benchmarks/compare.py", *files, "--peers", "clarabel"]
    output = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout

    assert "solved: expsolve 2/2" in output
