"""`expsolve plot`, through the installed command, and the numbers behind its pictures."""

import math
import os
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from command import ENTROPY, ROOT, run

from expsolve.plots.convergence import convergence_figure
from expsolve.plots.profiles import profile_figure
from expsolve.plots.reading import costs_in, logs_in, read_files

LOG = """\
iteration,primal_residual,dual_residual,gap,mu,tau,kappa,format_version
0,0.5,0,,1,1,1,1
1,0,0,,0.1,1,1e308,1
2,0.001,0,,0.01,1,5e-324,1
"""
SUMMARY = """\
format_version,problem,variant,status,stop,objective,dual_objective,iterations,primal_error,\
dual_error,gap,seconds,message
1,a.cbf,scaling=dual,optimal,converged,1,1,10,0,0,0,1.5,
1,a.cbf,scaling=primal,near_optimal,stalled,1,1,30,0,0,0,0.75,
1,'=b.cbf,scaling=dual,primal_infeasible,converged,,,0,,0,,0.5,
1,'=b.cbf,scaling=primal,unknown,stalled,1,1,1,1,1,1,0.25,
1,c.cbf,scaling=dual,error,,,,,,,,,"c.cbf:1: no VER, or damaged"
1,d.cbf,scaling=primal,optimal,converged,1,1,7,0,0,0,2,
"""


@pytest.fixture(autouse=True)
def folder_with_samples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("log.csv").write_text(LOG)
    Path("summary.csv").write_text(SUMMARY)


def words_in(svg):
    return {element.text for element in ElementTree.parse(svg).iterfind(".//{*}text")}


def test_logs_of_both_forms_overlay_and_their_names_stay_text():
    run("solve", ENTROPY, "-o", ".", "--log", "_$x^$.jsonl")
    files = map(os.path.abspath, ["entropy.log.csv", "_$x^$.jsonl", "log.csv"])
    done = run("plot", *files, "-o", "out.svg")
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    titles = {"primal residual", "dual residual", "gap", "tau", "kappa"}
    assert words_in("out.svg") >= {*titles, "entropy.log.csv", "_$x^$.jsonl", "log.csv"}


def test_a_zero_breaks_the_line_and_is_marked():
    figure = convergence_figure(logs_in(read_files(["log.csv"])[1]))
    line, zeros = figure.axes[0].lines
    np.testing.assert_array_equal(line.get_ydata(), [0.5, math.nan, 0.001])
    assert list(zeros.get_xdata()) == [1]


def test_each_variant_of_each_summary_has_a_line():
    plain = "".join(SUMMARY.splitlines(keepends=True)[:2]).replace("scaling=dual", "")
    done = run("plot", "summary.csv", "-", "--metric=iterations", "-oout.svg", input=plain.encode())
    assert done.returncode == 0
    assert words_in("out.svg") >= {
        "Performance profile on 4 problems",
        "iterations, as a multiple of the best",
        "summary.csv: scaling=dual (2 solved)",
        "summary.csv: scaling=primal (2 solved)",
        "stdin (1 solved)",
    }


@pytest.mark.parametrize(
    ("metric", "dual", "primal"),
    [
        ("seconds", [[1, 0.25], [2, 0.5]], [[1, 0.5]]),
        ("iterations", [[1, 0.5]], [[1, 0.25], [3, 0.5]]),
    ],
)
def test_unsolved_and_missing_problems_are_failures(metric, dual, primal):
    figure = profile_figure(costs_in(read_files(["summary.csv"])[1], metric), metric)
    lines = figure.axes[0].lines
    assert [line.get_xydata()[:-1].tolist() for line in lines] == [dual, primal]
    assert [line.get_ydata()[-1] for line in lines] == [0.5, 0.5]


def test_a_summary_that_a_spreadsheet_saved_again():
    text = SUMMARY.replace(",", ";").replace(".5", ",5").replace(".75", ",75").replace("'", "")
    Path("saved.csv").write_text(text + ";;;\n", encoding="utf-8-sig", newline="\r\n")
    saved, original = (read_files([name])[1] for name in ("saved.csv", "summary.csv"))
    assert costs_in(saved, "seconds") == costs_in(original, "seconds")


@pytest.mark.parametrize(
    ("name", "start"), [("a.PNG", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.pdf", b"%PDF")]
)
def test_the_bytes_depend_on_neither_the_time_nor_the_users_settings(name, start):
    run("plot", "summary.csv", "-o", name)
    first = Path(name).read_bytes()
    Path("matplotlibrc").write_text("text.usetex: True\nbackend: TkAgg\nlines.linewidth: 9\n")
    assert run("plot", "summary.csv", "-o", name, env={"SOURCE_DATE_EPOCH": "1"}).returncode == 0
    assert first.startswith(start) and Path(name).read_bytes() == first


BAD_FILES = {
    "1: expected the columns of an iteration log": ENTROPY.read_text(),
    "1: this is an iteration log with no records": LOG.splitlines()[0],
    "2: the column tau is missing": LOG.replace("tau", "t"),
    "2: primal_residual must be a number, but is 'half'": LOG.replace("0.5", "half"),
    "2: format_version 2 needs a later release": LOG.replace(",1\n", ",2\n"),
    "4: expected 8 cells, but found 7": LOG[:-4],
    "2: expected one whole JSON object": '{"iteration": 0}\n{"itera',
    "2: seconds must be a number from 0": SUMMARY.replace("1.5", ""),
    "2: status must be one of": SUMMARY.replace("optimal", "fine"),
    "6: a.cbf appears a second time": SUMMARY.replace("c.cbf", "a.cbf"),
}


@pytest.mark.parametrize("message", BAD_FILES)
def test_a_bad_file_is_refused_at_its_line(message):
    Path("bad").write_text(BAD_FILES[message])
    done = run("plot", "bad", "-o", "out.png")
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith(f"bad:{message}")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("log.csv summary.csv -o a.png", "summary.csv:1: this is a batch summary, but log.csv is"),
        ("log.csv --metric seconds -o a.png", "expsolve plot: --metric is for batch summaries"),
        ("log.csv -o a.gif", "a.gif: cannot write: the name must end in .png, .svg or .pdf"),
        ("summary.csv -o absent/a.svg", "absent/a.svg: cannot write: No such file"),
    ],
)
def test_a_refusal_writes_nothing(arguments, message):
    done = run("plot", *arguments.split())
    assert done.returncode == 2 and done.stderr.startswith(message)
    assert sorted(os.listdir()) == ["log.csv", "summary.csv"]


def test_without_matplotlib_the_install_command_is_given():
    prelude = "import sys; sys.modules['matplotlib'] = None"
    done = run("plot", "log.csv", "-o", "out.png", prelude=prelude)
    assert done.returncode == 2 and "pip install 'expsolve[plot]'" in done.stderr


def test_stored_logs_and_summaries_still_open():
    stored = ROOT / "tests" / "stored"
    logs = logs_in(read_files([str(stored / "log1.csv"), str(stored / "log1.jsonl")])[1])
    assert logs["log1.csv"] == logs["log1.jsonl"]
    assert logs["log1.csv"]["iteration"] == list(range(8))
    assert costs_in(read_files([str(stored / "summary1.csv")])[1], "iterations") == {
        "scaling=dual": {"entropy.cbf": 17, "infeasible.cbf": 7},
        "scaling=primal-dual": {"entropy.cbf": 7, "infeasible.cbf": 4},
    }
