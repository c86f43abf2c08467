"""`expsolve solve`, through the installed command."""

import bz2
import csv
import gzip
import lzma
import os
import pty
import re
import signal
import sys
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

import pytest
from command import (
    ENTROPY,
    INFEASIBLE,
    ROOT,
    SOLVABLE,
    UNBOUNDED,
    checked_document,
    examples_on,
    run,
    strict_loads,
)

import expsolve
from expsolve.cli.program import program
from expsolve.settings import CHOICES, Settings


@pytest.fixture(autouse=True)
def folder_with_a_model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("model.cbf").write_text(SOLVABLE)


def at_event(event, subject, action):
    """A prelude that runs `action` at an audit event whose first argument ends in `subject`."""
    return (
        "import signal, sys\n"
        "def hook(event, arguments):\n"
        f"    if event == {event!r} and str(arguments[0]).endswith({subject!r}):\n"
        f"        {action}\n"
        "sys.addaudithook(hook)\n"
    )


def at_iteration(number, action):
    """A prelude that runs `action` when the table is about to show this iteration."""
    return (
        "import signal\n"
        "from expsolve.cli import progress\n"
        "def row(iteration, show=progress.row):\n"
        f"    if iteration.iteration == {number}:\n"
        f"        {action}\n"
        "    return show(iteration)\n"
        "progress.row = row\n"
    )


CTRL_C, SIGTERM = (f"signal.raise_signal(signal.{name})" for name in ("SIGINT", "SIGTERM"))
TWICE = f"exec('try: {SIGTERM}\\nfinally: {SIGTERM}')"


class TestAnswers:
    def test_the_summary_and_the_table_have_their_own_streams(self):
        done = run("solve", ENTROPY)
        assert done.returncode == 0
        assert "Status          optimal\n" in done.stdout
        assert "p.res" in done.stderr and "p.res" not in done.stdout
        text = done.stdout.split("\n", 1)[1] + done.stderr  # a name may be of any length
        assert max(map(len, text.splitlines())) <= 80
        assert "\x1b" not in text

    def test_the_header_tells_the_sizes_before_the_table(self):
        lines = run("solve", "model.cbf", "--threads", 1).stderr.splitlines()
        assert lines[0] == f"expsolve {expsolve.__version__} on 1 thread"
        assert lines[1] == "Minimizing with 2 variables, 1 row, 2 nonzeros"
        assert lines[2].startswith("Presolve removed") and lines[3].startswith("The factor has")

    def test_json_is_one_line_and_agrees_with_python(self):
        done = run("solve", ENTROPY, "--json", "--quiet")
        assert (done.returncode, done.stderr, done.stdout.count("\n")) == (0, "", 1)
        document, result = checked_document(done.stdout), expsolve.solve(expsolve.read(ENTROPY))
        assert document["primal"]["x"] == pytest.approx(result.primal.x)
        assert document["seconds"]["read"] > 0

    @pytest.mark.parametrize(("text", "index"), [(SOLVABLE, 0), (INFEASIBLE, 1)], ids=["x", "y"])
    def test_the_examples_of_the_result_page_are_true(self, text, index):
        Path("model.cbf").write_text(text)
        found = checked_document(run("solve", "model.cbf", "--json").stdout)
        shown = checked_document(examples_on("formats/result.md", "json")[index])
        assert list(found) == list(shown)
        assert (found["problem"], found["status"]) == (shown["problem"], shown["status"])
        assert found["objective"] == pytest.approx(shown["objective"], abs=1e-6)
        for key, vector in shown.get("certificate", shown)["dual"].items():
            assert found.get("certificate", found)["dual"][key] == pytest.approx(vector, abs=1e-6)

    def test_a_certificate_is_a_checked_answer(self):
        done = run("solve", "-", "--solution", "ray.json", input=UNBOUNDED.encode())
        assert done.returncode == 0
        assert "dual infeasible" in done.stdout
        x = checked_document(Path("ray.json").read_text())["certificate"]["primal"]["x"]
        assert -x[0] + 2 * x[1] == pytest.approx(-1)

    @pytest.mark.parametrize(
        ("option", "value", "stop"),
        [
            ("--max-iter", 0, "iteration_limit"),
            ("--max-iter", 1, "iteration_limit"),
            ("--time-limit", 0, "time_limit"),
        ],
    )
    def test_a_limit_gives_the_best_iterate(self, option, value, stop):
        done = run("solve", ENTROPY, "--json", option, value)
        document = checked_document(done.stdout)
        assert (done.returncode, document["status"], document["stop"]) == (1, "unknown", stop)
        assert document["iterations"] == value
        assert document["primal"]["x"]

    def test_every_setting_reaches_the_solver(self):
        settings = {name: choices[-1] for name, choices in CHOICES.items()} | {"method": "mehrotra"}
        settings |= {"tol": 1e-6, "max_iter": 90, "time_limit": 900.0, "threads": 1}
        options = [f"--{name.replace('_', '-')}={value}" for name, value in settings.items()]
        done = run("solve", ENTROPY, "--json", *options)
        assert checked_document(done.stdout)["settings"] == asdict(Settings(**settings))


class TestInput:
    @pytest.mark.parametrize(("ending", "module"), [("gz", gzip), ("bz2", bz2), ("xz", lzma)])
    def test_a_compressed_file(self, ending, module):
        Path(f"a.b.cbf.{ending}").write_bytes(module.compress(SOLVABLE.encode()))
        assert run("solve", f"a.b.cbf.{ending}", "-o", "out").returncode == 0
        assert sorted(os.listdir("out")) == ["a.b.log.csv", "a.b.solution.json"]

    @pytest.mark.parametrize("pack", [bytes, gzip.compress])
    def test_standard_input(self, pack):
        done = run("solve", "-", "--format", "cbf", "-o", ".", input=pack(SOLVABLE.encode()))
        assert done.returncode == 0
        document = checked_document(Path("stdin.solution.json").read_text())
        assert document["objective"] == pytest.approx(1)

    @pytest.mark.parametrize(
        ("content", "start"),
        [
            (SOLVABLE.replace("MIN", "\x1b[2J").encode(), "model.cbf:4: "),
            (gzip.compress(SOLVABLE.encode())[:-20], "model.cbf:"),
            (b"", "model.cbf:"),
        ],
        ids=["keyword", "truncated", "empty"],
    )
    def test_a_bad_file_gives_one_line_and_no_output(self, content, start):
        Path("model.cbf").write_bytes(content)
        done = run("solve", "model.cbf", "--json", "-o", "out")
        assert (done.returncode, done.stdout) == (2, "")
        assert done.stderr.startswith(start) and done.stderr[:-1].isprintable()
        assert os.listdir() == ["model.cbf"]

    @pytest.mark.parametrize(
        ("arguments", "cause"),
        [
            ([], "Usage"),
            (["solve"], "FILE"),
            (["slove", "model.cbf"], "No such command"),
            (["absent.mps"], "absent.mps: no such file"),
            (["solve", "model.cbf", "--show", "-1"], "--show"),
            (["solve", "model.cbf", "--json", "--solution", "-"], "Only one of"),
            (["solve", "absent.cbf"], "absent.cbf: "),
            (["solve", "."], ".: "),
            (["solve", "model.cbf", "--tol", "nan"], "--tol"),
            (["solve", "model.cbf", "--threads", "0"], "--threads"),
            (["solve", "model.cbf", "--scaling", "best"], "primal-dual"),
            (["solve", "model.cbf", "--format", "doc"], "cbf"),
            (["solve", "model.cbf", "\x1b[2J"], r"\x1b[2J"),
        ],
    )
    def test_bad_usage_names_the_cause(self, arguments, cause):
        done = run(*arguments)
        assert (done.returncode, done.stdout) == (2, "")
        assert cause in done.stderr

    def test_a_warning_is_a_plain_line(self):
        warn = "import warnings, expsolve.errors as e; warnings.warn('odd\\x07', e.InputWarning)"
        prelude = at_event("open", "model.cbf", warn)
        done = run("solve", "model.cbf", "-q", prelude=prelude, env={"PYTHONWARNINGS": "error"})
        assert (done.returncode, done.stderr) == (0, "warning: odd\\x07\n")

    def test_a_name_stays_text_in_any_encoding(self):
        name = "[red]é\x1b[2J.cbf"
        Path(name).write_text(SOLVABLE)
        done = run("solve", name, "-o", "out", env={"PYTHONIOENCODING": "ascii"})
        assert done.returncode == 0
        assert r"[red]\xe9\x1b[2J.cbf" in done.stdout
        assert "\x1b" not in done.stdout + done.stderr


class TestFiles:
    def test_all_outputs_agree(self):
        options = ["-o", "a/b", "--solution", "s.JSON", "--log", "l.jsonl", "--json"]
        document = checked_document(run("solve", "model.cbf", *options).stdout)
        for name in ("s.JSON", "a/b/model.solution.json"):
            assert checked_document(Path(name).read_text()) == document
        records = [strict_loads(line) for line in Path("l.jsonl").read_text().splitlines()]
        rows = csv.DictReader(Path("a/b/model.log.csv").read_text().splitlines())
        assert [float(row["mu"]) for row in rows] == [record["mu"] for record in records]
        assert (records[0]["iteration"], records[-1]["iteration"]) == (0, document["iterations"])

    def test_a_certificate_takes_the_place_of_an_earlier_solution(self):
        run("solve", "model.cbf", "-o", "out")
        Path("model.cbf").write_text(INFEASIBLE)
        run("solve", "model.cbf", "-o", "out")
        assert sorted(os.listdir("out")) == ["model.certificate.json", "model.log.csv"]

    @pytest.mark.parametrize(
        ("option", "path", "cause"),
        [
            ("--solution", "out.txt", ".json, .yaml, .yml, .csv or .sol"),
            ("--log", "out.json", ".csv or .jsonl"),
            ("--solution", "absent/out.json", "No such file"),
            ("--solution", "folder.json", "Is a directory"),
            ("--log", "link.csv", "own file"),
            ("--log", "x" * 300 + ".csv", "too long"),
            ("-o", "model.cbf", "Not a directory"),
            ("-o", "model.cbf/out", "Not a directory"),
        ],
        ids=lambda value: value[:16],
    )
    def test_an_unwritable_path_is_refused_before_the_solve(self, option, path, cause):
        Path("folder.json").mkdir()
        Path("link.csv").symlink_to("model.cbf")
        done = run("solve", "model.cbf", option, path)
        assert (done.returncode, done.stdout) == (2, "")
        assert done.stderr.startswith(f"{path}: cannot write: ") and cause in done.stderr

    def test_the_log_may_not_replace_the_result(self):
        done = run("solve", "model.cbf", "--solution", "a.csv", "--log", Path("a.csv").resolve())
        assert done.returncode == 2 and "same file" in done.stderr

    def test_a_write_that_fails_halfway_leaves_nothing(self):
        limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (99, 99))"
        done = run("solve", "model.cbf", "-q", "-o", "out", prelude=at_event("open", ".tmp", limit))
        assert (done.returncode, os.listdir("out")) == (2, [])
        assert done.stderr.startswith("out/model.solution.json: cannot write: ")

    @pytest.mark.parametrize("flags", [[], ["--json"]])
    def test_an_output_that_fails_costs_no_other(self, flags):
        Path("gone").mkdir()
        prelude = at_iteration(1, "import os; os.rmdir('gone')")
        files = ["--solution", "gone/s.json", "-o", "out"]
        done = run("solve", "model.cbf", *files, *flags, prelude=prelude)
        assert done.returncode == 2 and "optimal" in done.stdout and "gone" not in done.stdout
        assert done.stderr.splitlines()[-1].startswith("gone/s.json: cannot write: ")
        assert sorted(os.listdir("out")) == ["model.log.csv", "model.solution.json"]
        assert not flags or checked_document(done.stdout)["objective"] == pytest.approx(1)

    def test_a_result_that_no_file_holds_is_printed_whole(self):
        Path("gone").mkdir()
        prelude = at_iteration(1, "import os; os.rmdir('gone')")
        done = run("solve", ENTROPY, "--solution", "gone/s.json", prelude=prelude)
        summary, solution = done.stdout.split("\n\n", 1)
        assert done.returncode == 2 and "Status          optimal" in summary
        assert run("verify", ENTROPY, "-", input=solution.encode()).returncode == 0

    def test_a_folder_that_is_named_like_a_file_gets_a_warning(self):
        done = run("solve", "model.cbf", "-q", "-o", "out.json")
        assert done.returncode == 0 and Path("out.json/model.solution.json").exists()
        assert done.stderr.startswith("warning: ") and "--solution out.json" in done.stderr
        assert run("solve", "model.cbf", "-q", "-o", "out.json").stderr == ""


class TestMishaps:
    @pytest.mark.parametrize(("action", "status"), [(CTRL_C, 130), (SIGTERM, 143), (TWICE, 143)])
    def test_a_signal_during_the_iterations_gives_the_best_iterate(self, action, status):
        done = run("solve", ENTROPY, "--json", "-o", "out", prelude=at_iteration(1, action))
        document = checked_document(done.stdout)
        assert (done.returncode, document["stop"]) == (status, "interrupted")
        assert document["primal"]["x"]
        assert checked_document(Path("out/entropy.solution.json").read_text()) == document

    @pytest.mark.parametrize(
        ("event", "subject"),
        [("import", "click"), ("import", "numpy"), ("open", "model.cbf"), ("os.rename", ".tmp")],
    )
    @pytest.mark.parametrize(("action", "status"), [(CTRL_C, 130), (SIGTERM, 143)])
    def test_a_signal_at_another_moment_ends_cleanly(self, event, subject, action, status):
        done = run("solve", "model.cbf", "-o", "out", prelude=at_event(event, subject, action))
        assert (done.returncode, done.stdout) == (status, "")
        assert done.stderr.endswith("expsolve: interrupted\n")
        assert list(Path().glob("out/*")) == []

    def test_a_second_ctrl_c_ends_the_process_at_once(self):
        action = TWICE.replace("SIGTERM", "SIGINT")
        done = run("solve", ENTROPY, "-o", "out", prelude=at_iteration(1, action))
        assert (done.returncode, done.stdout) == (-signal.SIGINT, "")
        assert list(Path().glob("out/*")) == []

    @pytest.mark.parametrize("ending", ["json", "sol", "csv"])
    def test_a_time_limit_in_the_set_up_still_gives_a_result(self, ending):
        prelude = (
            "from expsolve.run import solving, watch\n"
            "def late(*arguments):\n"
            "    raise watch.OutOfTimeError\n"
            "solving.Run = late\n"
        )
        done = run("solve", "model.cbf", "-o", "out", "--solution", f"s.{ending}", prelude=prelude)
        assert done.returncode == 1 and "time limit" in done.stdout
        assert "unknown" in Path(f"s.{ending}").read_text()
        assert checked_document(Path("out/model.solution.json").read_text())["stop"] == "time_limit"

    @pytest.mark.parametrize("command", ["solve", "batch"])
    def test_a_problem_too_large_is_refused_with_the_need_and_the_cause(self, command):
        Path("large.dat-s").write_text("1\n1\n1500\n1\n1 1 1 1 1\n")
        prelude = (
            "from expsolve.base import resources\n"
            "resources.free_addresses = lambda: 3e8 + resources.SPARE_ADDRESSES\n"
        )
        done = run(command, "large.dat-s", "--no-presolve", prelude=prelude)
        assert done.returncode == 1
        assert re.search(r"out of memory: .* order 1,500, would need \d\.\d GB", done.stderr)

    def test_running_out_of_memory(self):
        done = run("solve", ENTROPY, prelude=at_iteration(1, "bytearray(1 << 62)"))
        assert (done.returncode, done.stdout) == (1, "")
        assert done.stderr.endswith("expsolve: out of memory\n")

    def test_a_library_that_cannot_be_loaded(self):
        done = run("solve", ENTROPY, prelude=at_event("import", "scipy", "raise ImportError('no')"))
        assert (done.returncode, done.stderr) == (1, "expsolve: cannot load a module: no\n")

    @pytest.mark.parametrize("stream", ["stdout", "stderr"])
    def test_a_closed_pipe_changes_nothing_else(self, stream):
        reader, writer = os.pipe()
        os.close(reader)
        with open(writer, "wb") as pipe:
            done = run("solve", "model.cbf", "--json", "--solution", "s.json", **{stream: pipe})
        assert done.returncode == 0
        assert "pipe" not in done.stderr
        assert checked_document(Path("s.json").read_text())["status"] == "optimal"

    @pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is full")
    def test_a_full_standard_output(self):
        with open("/dev/full", "wb") as full:
            done = run("solve", "model.cbf", "-q", stdout=full)
        assert done.returncode == 2
        assert done.stderr == "standard output: cannot write: No space left on device\n"


class TestProgram:
    @pytest.mark.parametrize(
        ("env", "coloured"), [({}, True), ({"NO_COLOR": "1"}, False), ({"TERM": "dumb"}, False)]
    )
    def test_colour_on_a_terminal(self, env, coloured):
        screen, terminal = pty.openpty()
        with open(terminal, "wb") as stdout:
            done = run("solve", "model.cbf", env=env, stdout=stdout)
        shown = b""
        with open(screen, "rb", buffering=0) as reader, suppress(OSError):  # the end, on Linux
            while piece := reader.read(4096):
                shown += piece
        assert b"optimal" in shown
        assert (b"\x1b[" in shown) == coloured
        assert "\x1b" not in done.stderr

    @pytest.mark.parametrize(
        ("arguments", "unneeded"),
        [
            (["--help"], {"numpy", "scipy", "rich", "yaml"}),
            (["solve", "--help"], {"numpy", "scipy", "rich", "yaml"}),
            (
                ["solve", ENTROPY, "--json"],
                {"rich", "yaml", "expsolve.io.results.reader", "scipy.optimize", "scipy.special"},
            ),
        ],
    )
    def test_nothing_needless_is_imported(self, arguments, unneeded):
        prelude = "import atexit, sys; atexit.register(lambda: print(*sys.modules, flush=True))"
        done = run(*arguments, prelude=prelude)
        imported = set(done.stdout.splitlines()[-1].split())
        assert done.returncode == 0 and "click" in imported
        assert not imported & unneeded

    def test_the_blas_starts_no_threads(self, monkeypatch):
        monkeypatch.delenv("OPENBLAS_NUM_THREADS", raising=False)
        counts = "{pool['num_threads'] for pool in threadpoolctl.threadpool_info()}"
        prelude = f"import atexit, threadpoolctl; atexit.register(lambda: print({counts}))"
        assert run("solve", ENTROPY, prelude=prelude).stdout.splitlines()[-1] == "{1}"

    @pytest.mark.parametrize("words", ["model.cbf --json", "--tol 1e-6 --json plain", "- --json"])
    def test_a_file_in_place_of_a_command_is_solved(self, words):
        Path("plain").write_text(SOLVABLE)
        done = run(*words.split(), input=SOLVABLE.encode())
        assert checked_document(done.stdout)["objective"] == pytest.approx(1)

    def test_python_m_is_the_same_program(self):
        done = run("--version", program=(sys.executable, "-m", "expsolve"))
        assert (done.returncode, done.stdout) == (0, f"expsolve {expsolve.__version__}\n")

    def test_the_page_has_every_option_and_choice(self):
        page = (ROOT / "docs/commands.md").read_text()
        for name in ("solve", "verify", "info", "convert", "plot"):
            command = program.get_command(None, name)
            section = page.split(f"## `expsolve {name} ")[1].split("\n## ")[0]
            options = [word for param in command.params for word in param.opts if word[0] == "-"]
            assert [option for option in options if option not in section] == []
        for name, choices in CHOICES.items():
            assert f"| `--{name}` | {', '.join(f'`{choice}`' for choice in choices)} |" in page
