"""Integer variables through the installed command."""

import csv
from pathlib import Path

import pytest
from command import checked_document, examples_on, run, strict_loads

NO_ROOM = "min\n x\nst\n 2 x = 1\ngeneral\n x\nend\n"


@pytest.fixture(autouse=True)
def folder_with_models(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("tiles.lp").write_text(examples_on("docs/integers.md", "lp")[0])
    Path("none.lp").write_text(NO_ROOM)


def test_the_example_of_the_manual():
    done = run("solve", "tiles.lp")
    assert done.returncode == 0 and "Integer variables: 2" in done.stderr
    assert done.stderr.split("\n\n")[1].split()[:5] == ["round", "best", "value", "bound", "gap"]
    for line in examples_on("docs/integers.md", "text")[0].splitlines():
        assert line in done.stdout


@pytest.mark.parametrize("ending", ["json", "yaml", "csv", "sol"])
@pytest.mark.parametrize(("file", "status"), [("tiles.lp", 0), ("none.lp", 1)])
def test_stored_results_are_verified_as_far_as_they_can_be(ending, file, status):
    done = run("solve", file, "--json", "--solution", f"s.{ending}")
    assert done.returncode == 0 and checked_document(done.stdout)["search"]["rounds"] >= 1
    done = run("verify", file, f"s.{ending}")
    assert done.returncode == status and "is not checked" in done.stdout


def test_the_summary_says_what_rests_on_the_search():
    assert "is not checked" in run("solve", "none.lp").stdout
    done = run("solve", "tiles.lp", "--time-limit", 0)
    assert done.returncode == 1 and "no point with whole integers" in done.stdout


def test_what_highs_prints_stays_out_of_the_json():
    prelude = (
        "import ctypes\n"
        "from expsolve.integer.master import Master\n"
        "def noisy(self, run=Master._run):\n"
        "    ctypes.CDLL(None).puts(b'stray')\n"
        "    return run(self)\n"
        "Master._run = noisy\n"
    )
    done = run("solve", "tiles.lp", "--json", "--mip-gap", "1e-7", prelude=prelude)
    assert checked_document(done.stdout)["search"]["gap"] <= 1e-7


def test_info_batch_and_plot():
    assert strict_loads(run("info", "tiles.lp", "--json").stdout)["sizes"]["integers"] == 2
    assert run("batch", "tiles.lp", "none.lp", "-o", "out").returncode == 0
    rows = csv.DictReader(Path("out/summary.csv").read_text().splitlines())
    assert {row["status"] for row in rows} == {"optimal", "primal_infeasible"}
    for drawn in (["tiles.log.csv", "none.log.csv"], ["summary.csv"]):
        assert run("plot", *(f"out/{name}" for name in drawn), "-o", "p.svg").returncode == 0
