"""`expsolve convert`, run as a user would."""

import gzip
from pathlib import Path

import pytest
from command import ENTROPY, SOLVABLE, run
from random_problems import contents

from expsolve import read, solve


@pytest.fixture(autouse=True)
def in_a_folder_with_a_model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("model.cbf").write_text(SOLVABLE)


def test_from_file_to_compressed_file():
    done = run("convert", ENTROPY, "copy.cbf.gz")
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    assert gzip.decompress(Path("copy.cbf.gz").read_bytes()).startswith(b"VER\n2\n")
    assert contents(read("copy.cbf.gz")) == contents(read(ENTROPY))


def test_from_standard_input_to_standard_output():
    done = run("convert", "-", "-", "--format", "cbf", "--to", "SDPA", input=SOLVABLE.encode())
    assert done.stdout.startswith("2\n1\n-3\n1.0 2.0\n")
    assert not Path("-").exists()


def test_integers_are_kept_unless_relaxed():
    Path("model.cbf").write_text(SOLVABLE + "INT\n1\n0\n")
    assert run("convert", "model.cbf", "out.cbf").stderr == ""
    assert "INT\n1\n0\n" in Path("out.cbf").read_text()
    done = run("convert", "model.cbf", "out.cbf", "--relax-integrality")
    assert (done.returncode, done.stderr.count("relaxed")) == (0, 1)
    assert "INT" not in Path("out.cbf").read_text()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((ENTROPY, "out.dat-s"), "out.dat-s: SDPA cannot hold an exponential cone"),
        ((ENTROPY, "-", "--to", "sdpa"), "SDPA cannot hold an exponential cone"),
        (("model.cbf", "-"), "expsolve convert: Writing to standard output needs --to"),
        (("absent.cbf", "out.txt"), "out.txt: cannot write: no format is stated"),
        (("model.cbf", "./model.cbf"), "./model.cbf: cannot write: this is the problem's own"),
        (("model.cbf", "out.cbf", "--format", "sdpa"), "model.cbf:1: expected the number of"),
    ],
)
def test_a_refusal_writes_nothing(arguments, message):
    done = run("convert", *arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.startswith(message)
    assert [path.read_text() for path in Path().iterdir()] == [SOLVABLE]


def test_to_lp_and_back_by_content():
    text = run("convert", "model.cbf", "-", "--to", "lp").stdout
    assert text.startswith("Minimize\n")
    done = run("convert", "-", "copy.lp.xz", "--format", "LP", input=text.encode())
    assert (done.returncode, done.stderr) == (0, "")
    assert solve(read("copy.lp.xz")).objective == pytest.approx(1)


@pytest.mark.parametrize("ending", ["cbf", "dat-s", "mps"])
def test_a_warning_where_names_are_dropped(ending):
    Path("named.lp").write_text("min cost\nst\nneed: cost >= 1\nend\n")
    done = run("convert", "named.lp", f"out.{ending}")
    assert done.returncode == 0
    assert ("holds no names" in done.stderr) == (read(f"out.{ending}").names is None)


def test_a_batch_finds_what_was_converted_to_lp():
    Path("models").mkdir()
    run("convert", "model.cbf", "models/copy.LP.gz")
    assert run("batch", "models", "-o", "results").returncode == 0
    assert "copy.LP.gz,,optimal" in Path("results/summary.csv").read_text()
