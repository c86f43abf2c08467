"""`expsolve convert`, run as a user would."""

import gzip
from pathlib import Path

import pytest
from command import ENTROPY, SOLVABLE, run
from random_problems import contents

from expsolve import read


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


def test_integers_need_the_flag():
    Path("model.cbf").write_text(SOLVABLE + "INT\n1\n0\n")
    assert "--relax-integrality" in run("convert", "model.cbf", "out.cbf").stderr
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
