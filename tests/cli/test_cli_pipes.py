"""The command in a shell: pipelines, readers that go away, and completion."""

import gzip
import os
import shutil
from pathlib import Path

import pytest
from command import ENTROPY, EXPSOLVE, SOLVABLE, checked_document, examples_on, run

pytestmark = pytest.mark.skipif(not shutil.which("bash"), reason="needs bash")


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def in_shell(shell, script):
    path = f"{Path(EXPSOLVE).parent}{os.pathsep}{os.environ['PATH']}"
    return run("-c", script, program=[shell], env={"PATH": path, "HOME": os.getcwd()})


def test_a_pipeline_needs_no_format_and_carries_only_the_document():
    Path("m.cbf.gz").write_bytes(gzip.compress(SOLVABLE.encode()))
    done = in_shell("bash", "set -o pipefail; gzip -dc m.cbf.gz | expsolve solve - --json | cat")
    assert done.returncode == 0 and done.stdout.count("\n") == 1
    assert checked_document(done.stdout)["objective"] == pytest.approx(1)
    assert "dual objective" in done.stderr and "\x1b" not in done.stderr


@pytest.mark.parametrize(
    "arguments", [["--version"], ["info", ENTROPY], ["convert", ENTROPY, "-", "--to", "cbf"]]
)
def test_a_reader_that_has_gone_is_not_complained_of(arguments):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "wb") as pipe:
        assert run(*arguments, stdout=pipe).stderr == ""


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is full")
def test_help_that_cannot_be_written_gives_one_line():
    with open("/dev/full", "wb") as full:
        done = run("plot", "--help", stdout=full)
    assert done.returncode == 2 and done.stderr.count("\n") == 1


COMPLETING = {
    "bash": """{setup}
        COMP_WORDS=(expsolve solve --scaling pr) COMP_CWORD=3
        _expsolve_completion expsolve; echo "${{COMPREPLY[@]}}"
    """,
    # Outside the line editor, a stand-in must take the words that zsh would offer.
    "zsh": """autoload compinit; compinit -uD; compadd() {{ echo ${{(P)@[-1]}} }}
        {setup}
        words=(expsolve solve --scaling pr) CURRENT=4; $_comps[expsolve]
    """,
    "fish": """{setup}
        complete --do-complete 'expsolve solve --scaling pr'
    """,
}


@pytest.mark.parametrize("shell", COMPLETING)
def test_completion_as_the_page_sets_it_up(shell):
    if not shutil.which(shell):
        pytest.skip(f"needs {shell}")
    lines = "".join(examples_on("docs/commands.md", "text")).splitlines()
    (setup,) = (line for line in lines if f"{shell}_source" in line)
    done = in_shell(shell, COMPLETING[shell].format(setup=setup))
    assert sorted(done.stdout.split()) == ["primal", "primal-dual"], done.stderr
