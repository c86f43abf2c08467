"""`expsolve batch` on one machine."""

import csv
import gzip
import lzma
import math
import os
import pty
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
from command import (
    ENTROPY,
    EXPSOLVE,
    INFEASIBLE,
    SOLVABLE,
    UNBOUNDED,
    checked_document,
    linear_cbf,
    path_with,
    run,
    strict_loads,
)

MPS = "NAME m\nROWS\n N c\n G r\nCOLUMNS\n x c 3 r 1\nRHS\n b r 1\nENDATA\n"
# Each worker notes the files that it opens, and some names bring it bad luck.
MISHAPS = """
import ctypes, os, sys, time

def hook(event, arguments):
    if event == "open" and str(arguments[0]).endswith(".cbf"):
        name = os.path.basename(arguments[0])
        with open("opened", "a") as notes:
            print(name, os.getpid(), os.getppid(), file=notes)
        if "crash" in name:
            os.kill(os.getpid(), 9)
        if "bug" in name:
            raise RuntimeError("a bug")
        if "hog" in name:
            hook.hoard = b"x" * (300 << 20)
        if "hog" in name or ("stuck" in name and not os.path.exists("released")):
            ctypes.PyDLL(None).sleep(60)  # holds the GIL

if "expsolve.batch.worker" in sys.orig_argv:
    sys.addaudithook(hook)
"""
needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="looks at processes in /proc")


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def put(*names, content=SOLVABLE):
    for path in map(Path, names):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)


def by_problem(printed):
    return {line["problem"]: line for line in map(strict_loads, printed.splitlines())}


def summary_rows():
    with open("out/summary.csv", newline="") as stream:
        return list(csv.DictReader(stream))


def outputs():
    files = (path for path in Path("out").rglob("*") if path.is_file())
    return {str(path.relative_to("out")) for path in files if path.parent.name != ".resume"}


def opened():
    """For each file that a worker opened: its name, the worker's id, and that of its parent."""
    lines = Path("opened").read_text().splitlines() if Path("opened").exists() else []
    return [(name, int(worker), int(parent)) for name, worker, parent in map(str.split, lines)]


def is_alive(process):
    try:
        return Path(f"/proc/{process}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


def eventually(condition):
    """The condition's first true value. The limit only keeps a failure from hanging."""
    deadline = time.monotonic() + 30
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


@contextmanager
def started(*command):
    """A process in the background, whose workers meet the mishaps."""
    if not Path("prelude").exists():  # another process may be reading it
        put("prelude/sitecustomize.py", content=MISHAPS)
    process = subprocess.Popen(
        command,
        env=os.environ | {"PYTHONPATH": path_with("prelude")},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    with process:
        try:
            yield process
        finally:
            process.kill()


class TestResults:
    def test_lines_files_and_summary_agree(self):
        put("in/a.cbf")
        put("in/deep/er/b.cbf.gz", content=gzip.compress(INFEASIBLE.encode()))
        put("in/c.CBF.xz", content=lzma.compress(UNBOUNDED.encode()))
        put("in/notes.txt", "in/.hidden.cbf")
        done = run("batch", "in", "--json", "-o", "out")
        assert (done.returncode, done.stderr) == (0, "")
        lines = {line["problem"]: line for line in map(checked_document, done.stdout.splitlines())}
        assert {name: line["status"] for name, line in lines.items()} == {
            "a.cbf": "optimal",
            "c.CBF.xz": "dual_infeasible",
            "deep/er/b.cbf.gz": "primal_infeasible",
        }
        assert outputs() == {
            *("a.solution.json", "c.certificate.json", "deep/er/b.certificate.json"),
            *("a.log.csv", "c.log.csv", "deep/er/b.log.csv", "summary.csv"),
        }
        stored, line = checked_document(Path("out/a.solution.json").read_text()), lines["a.cbf"]
        assert line == {key: stored[key] for key in stored.keys() - {"primal", "dual"}}
        assert run("verify", "in/a.cbf", "out/a.solution.json").returncode == 0

        solved, unbounded, _ = summary_rows()
        assert ",".join(solved) == (
            "format_version,problem,variant,status,stop,objective,dual_objective,iterations,"
            "primal_error,dual_error,gap,seconds,message"
        )
        figures = [line["objective"], line["dual_objective"], line["iterations"]]
        figures += [*line["errors"].values(), line["seconds"]["setup"] + line["seconds"]["solve"]]
        expected = ["1", "a.cbf", "", "optimal", "converged", *map(str, figures), ""]
        assert list(solved.values()) == expected
        assert (unbounded["objective"], unbounded["gap"]) == ("", "")

    def test_each_file_is_solved_once_and_has_outputs_of_its_own(self):
        put("one/m.cbf", "two/m.cbf", "one/out/skipped.cbf")
        put("two/m.cbf.gz", content=gzip.compress(linear_cbf((2, 5), (1, 1), -1).encode()))
        put("two/m.mps", "two/m.cbf.mps", content=MPS)
        Path("two/loop").symlink_to(".")
        Path("out").symlink_to("one/out")
        done = run("batch", "one", "two", "./one/m.cbf", "two", "-o", "out")
        assert (done.returncode, len(summary_rows())) == (0, 5)
        stems = {"one/m": 1, "two/m.cbf": 1, "two/m.cbf.gz": 2, "two/m.mps": 3, "two/m.cbf.mps": 3}
        for stem, objective in stems.items():
            stored = strict_loads(Path(f"out/{stem}.solution.json").read_text())
            assert stored["objective"] == pytest.approx(objective)

    def test_settings_apply_and_workers_share_the_cores(self):
        put("settings.yaml", content="tol: 1e-5\nmax_iter: 9\n")
        flags = ("--config", "settings.yaml", "--max-iter", 1, "--jobs", 4096)
        done = run("batch", ENTROPY, "--json", *flags)
        settings = by_problem(done.stdout)["entropy.cbf"]["settings"]
        assert (settings["tol"], settings["max_iter"], settings["threads"]) == (1e-5, 1, 1)
        assert (done.returncode, done.stderr) == (1, f"{ENTROPY}: unknown, iteration limit\n")

    def test_a_warning_names_its_file(self):
        put("in/whole.cbf", content=SOLVABLE.replace("CON\n", "INT\n1\n0\nCON\n"))
        done = run("batch", "in", "--relax-integrality", "-q")
        assert done.returncode == 0
        assert done.stderr.startswith("warning: in/whole.cbf:")

    def test_a_sweep_runs_every_combination(self):
        sweeps = ("--sweep", "scaling=dual,primal-dual", "--sweep", "max_iter=50,60")
        done = run("batch", ENTROPY, *sweeps, "-o", "out")
        assert (done.returncode, len(summary_rows())) == (0, 4)
        for row in summary_rows():
            path = Path("out", row["variant"].replace(" ", ","), "entropy.solution.json")
            settings = strict_loads(path.read_text())["settings"]
            assert row["variant"] == "scaling={scaling} max-iter={max_iter}".format_map(settings)
            assert row["variant"] in done.stdout

    def test_the_table_compares_the_files_that_every_variant_answers(self):
        put("in/a.cbf")
        put("in/bad.cbf", content="nonsense")
        shutil.copy(ENTROPY, "in")
        long = ("--sweep", "equilibrate=geometric", "--sweep", "corrector=second-order")
        done = run("batch", "in", "--sweep", "scaling=dual,primal-dual", *long, "-o", "out")
        lines = done.stdout.splitlines()
        assert max(map(len, lines)) <= 80
        first, second = (int(row["iterations"]) for row in summary_rows()[::2] if row["stop"])
        at = lines.index("scaling=dual equilibrate=geometric corrector=second-order")
        *counts, _, iterations = lines[at + 1].split()
        assert counts == ["3", "2", "1"]
        assert iterations == f"{math.sqrt((first + 10) * (second + 10)) - 10:.1f}"

    def test_it_ends_with_a_line_for_each_file(self):
        put("in/a\x1b.cbf")
        put("in/b.cbf", content=INFEASIBLE)
        put("in/c.cbf", content="nonsense")
        lines = run("batch", "in").stdout.split("\n\n")[0].splitlines()
        assert [line.split()[:3] for line in lines] == [
            ["file", "status", "objective"],
            [r"a\x1b.cbf", "optimal", "1"],
            ["b.cbf", "primal", "infeasible"],
            ["c.cbf", "error", "-"],
        ]

    @pytest.mark.parametrize(
        ("common", "listed"), [(SOLVABLE, ["bad", "ray"]), (INFEASIBLE, ["bad"])], ids=["x", "y"]
    )
    def test_of_many_files_it_lists_those_that_need_attention(self, common, listed):
        put(*(f"in/{number}.cbf" for number in range(31)), content=common)
        put("in/ray.cbf", content=UNBOUNDED)
        put("in/bad.cbf", content="nonsense")
        heading, _, *lines = run("batch", "in").stdout.split("\n\n")[0].splitlines()
        assert heading.startswith(f"The {len(listed)} of 33 ")
        assert [line.split(".")[0] for line in lines] == listed

    def test_an_output_that_fails_costs_no_other(self):
        put("a.cbf")
        Path("out/a.solution.json").mkdir(parents=True)
        done = run("batch", "a.cbf", "-o", "out")
        assert (done.returncode, outputs()) == (1, {"a.log.csv", "summary.csv"})
        assert "cannot write" in done.stderr and "optimal, with objective" in done.stderr

    def test_it_needs_nothing_that_windows_lacks_and_ignores_what_a_worker_prints(self):
        put("a.cbf")
        prelude = (
            "import os, select, socket, sys\n"
            "del select.poll, socket.socketpair, os.getppid, os.fork\n"
            "if 'expsolve.batch.worker' in sys.orig_argv:\n"
            "    sys.addaudithook(lambda event, _: event == 'open' and os.write(1, b'noise'))\n"
        )
        done = run("batch", "a.cbf", "--json", "--memory-limit", "2G", prelude=prelude)
        assert (done.returncode, by_problem(done.stdout)["a.cbf"]["status"]) == (0, "optimal")

    def test_names_stay_text_in_the_summary_and_on_a_terminal(self):
        put("in/=1+1;@x,y.cbf", "in/25fv47.cbf")
        put("in/[red]\x1b[2J.cbf", content="nonsense")
        screen, terminal = pty.openpty()
        run("batch", "in", "-o", "out", stderr=terminal)
        os.close(terminal)
        shown = b""
        with suppress(OSError), open(screen, "rb", buffering=0) as stream:
            while piece := stream.read(4096):
                shown += piece
        assert b"3/3" in shown
        assert rb"in/[red]\x1b[2J.cbf:1: " in shown
        assert [row["problem"] for row in summary_rows()] == [
            "25fv47.cbf",
            r"'=1+1\u{3b}@x,y.cbf",
            r"'[red]\u{1b}[2J.cbf",
        ]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("empty -o out", "empty: no problem files found"),
        ("a.cbf missing", "missing: no such file"),
        ("-", "not pipes"),
        ("a.cbf --resume", "--resume needs"),
        ("a.cbf --jobs 0", "--jobs"),
        ("a.cbf --memory-limit 500", "such as 500M"),
        ("a.cbf -o a.cbf", "a.cbf: cannot write"),
        ("a.cbf --sweep scaling", "expected OPTION=A,B"),
        ("a.cbf --sweep scalng=dual", "did you mean 'scaling'"),
        ("a.cbf --sweep tol=1e-6,2", "tol must be"),
        ("a.cbf --sweep tol=0.1,1e-1", "a value twice"),
        ("a.cbf --sweep tol=0.1 --sweep tol=0.2", "swept twice"),
        ("a.cbf --sweep tol=0.1 --tol 0.2", "both set and swept"),
        ("a.cbf --sweep scaling=dual,primal --method ecos-exp -o out", "cannot take scaling"),
    ],
)
def test_bad_usage_is_refused_before_any_work(arguments, cause):
    put("a.cbf", "empty/notes.txt")
    done = run("batch", *arguments.split())
    assert (done.returncode, done.stdout, Path("out").exists()) == (2, "", False)
    assert cause in done.stderr


@needs_linux
class TestMishaps:
    def test_each_costs_one_file_and_workers_are_reused(self):
        put("in/a.cbf", "in/c-bug.cbf", "in/d-crash.cbf", "in/e-hog.cbf", "in/f.cbf", "in/g.cbf")
        put("in/b.cbf", content="VER\n3\nNONSENSE\n")
        Path("out/f.solution.json").mkdir(parents=True)
        flags = ("--jobs", 1, "--memory-limit", "250M", "--json", "-o", "out")
        done = run("batch", "in", *flags, prelude=MISHAPS)
        lines = by_problem(done.stdout)
        causes = {
            "b.cbf": "in/b.cbf:3: ",
            "c-bug.cbf": "a bug",
            "d-crash.cbf": "crashed: signal 9",
            "e-hog.cbf": "memory limit of 250 MiB",
            "f.cbf": "cannot write",
        }
        for name, cause in causes.items():
            assert lines[name]["status"] == "error"
            assert cause in lines[name]["message"]
            assert lines[name]["message"] in done.stderr
        assert done.returncode == 1
        assert lines["a.cbf"]["status"] == lines["g.cbf"]["status"] == "optimal"
        assert [row["message"] for row in summary_rows()] == [
            lines[name].get("message", "") for name in sorted(lines)
        ]
        workers = [worker for _, worker, _ in opened()]
        assert list(map(workers.index, workers)) == [0, 0, 0, 0, 4, 5, 5]

    def test_a_solve_that_overruns_its_time_limit_is_killed(self):
        put("in/a-stuck.cbf")
        shutil.copy(ENTROPY, "in")
        done = run("batch", "in", "--time-limit", 0, "--json", prelude=MISHAPS)
        assert {
            name: (line["status"], line["stop"]) for name, line in by_problem(done.stdout).items()
        } == {
            "a-stuck.cbf": ("error", "time_limit"),
            "entropy.cbf": ("unknown", "time_limit"),
        }

    @pytest.mark.parametrize(
        ("send", "number", "status"),
        [(os.killpg, signal.SIGINT, 130), (os.kill, signal.SIGTERM, 143), (os.kill, 9, -9)],
    )
    def test_no_worker_outlives_the_batch_which_can_be_resumed(self, send, number, status):
        put("in/a.cbf", "in/stuck.cbf")
        with started(EXPSOLVE, "batch", "in", "--jobs", "1", "--json", "-o", "out") as batch:
            assert strict_loads(batch.stdout.readline())["problem"] == "a.cbf"
            eventually(lambda: len(opened()) == 2)
            send(batch.pid, number)
            assert batch.wait() == status
            assert "Traceback" not in batch.stderr.read()
            eventually(lambda: not is_alive(opened()[-1][1]))
        assert outputs() - {"summary.csv"} == {"a.solution.json", "a.log.csv"}
        assert number == signal.SIGKILL or len(summary_rows()) == 1

        put("released")
        assert run("batch", "in", "-o", "out", "--resume", prelude=MISHAPS).returncode == 0
        assert [name for name, *_ in opened()] == ["a.cbf", "stuck.cbf", "stuck.cbf"]

    def test_sigterm_to_every_process_shows_what_was_finished(self):
        put("in/a.cbf", "in/b.cbf", "in/stuck.cbf")
        with started(EXPSOLVE, "batch", "in", "--jobs", "1", "-o", "out") as batch:
            eventually(lambda: len(opened()) == 3 and Path("out/b.log.csv").exists())
            os.killpg(batch.pid, signal.SIGTERM)
            printed, messages = batch.communicate()
        assert (batch.returncode, messages.strip()) == (143, "expsolve: interrupted")
        assert printed.splitlines()[1].split()[:2] == ["a.cbf", "optimal"]
        assert {row["status"] for row in summary_rows()} == {"optimal"}
        assert not is_alive(opened()[-1][1])

    def test_a_worker_ends_when_its_pipe_closes(self):
        command = (sys.executable, "-P", "-m", "expsolve.batch.worker")
        done = subprocess.run(command, input=b"", capture_output=True, timeout=30)
        assert (done.returncode, done.stderr) == (1, b"")

    @pytest.mark.parametrize(("flags", "status"), [((), 1), (("-o", "out"), 0)])
    def test_without_a_reader_it_goes_on_only_to_write_files(self, flags, status):
        put(*(f"in/{number}.cbf" for number in range(8)))
        reading, writing = os.pipe()
        os.close(reading)
        done = run("batch", "in", "-j", 1, "--json", *flags, stdout=writing, prelude=MISHAPS)
        os.close(writing)
        assert (done.returncode, done.stderr, len(opened()) == 8) == (status, "", bool(flags))
        assert not is_alive(opened()[0][1])


class TestResume:
    def solved_by(self, *flags):
        Path("opened").unlink(missing_ok=True)
        run("batch", "in", "-j", 1, "-o", "out", *flags, prelude=MISHAPS)
        return {name.removesuffix(".cbf") for name, *_ in opened()}

    def test_only_what_is_missing_failed_or_changed_is_done_again(self):
        put(*(f"in/{name}.cbf" for name in ("kept", "changed", "broken", "lost", "cut", "bug")))
        self.solved_by()
        before = summary_rows()
        put("in/new.cbf", "in/kept.cbf")
        put("in/changed.cbf", content=INFEASIBLE)
        put("in/broken.cbf", content="nonsense")
        put("out/cut.solution.json", content="{")
        Path("out/lost.log.csv").unlink()
        assert self.solved_by("--resume") == {"new", "changed", "broken", "lost", "cut", "bug"}
        assert [row["problem"] for row in summary_rows() if row in before] == [
            "bug.cbf",
            "kept.cbf",
        ]
        assert "changed.certificate.json" in outputs()
        assert not outputs() & {"changed.solution.json", "broken.solution.json", "broken.log.csv"}

    def test_what_else_counts_as_a_change(self):
        put("in/a.cbf")
        assert self.solved_by("--resume") == {"a"}
        assert self.solved_by("--resume", "--jobs", 2, "--tol", 1e-8) == set()
        assert self.solved_by("--resume", "--tol", 1e-6) == {"a"}
        put(*Path("out/.resume").iterdir(), content="[")
        assert self.solved_by("--resume", "--tol", 1e-6) == {"a"}
        put("in/a.mps", content=MPS)
        assert self.solved_by("--resume", "--tol", 1e-6) == {"a"}
        assert "a.solution.json" not in outputs()


def test_only_workers_load_numpy_and_without_blas_threads():
    note = "print('worker' in str(sys.orig_argv[:4]), os.environ['OPENBLAS_NUM_THREADS'], file=out)"
    prelude = (
        "import os, sys\n"
        "def hook(event, arguments):\n"
        "    if event == 'import' and arguments[0] == 'numpy':\n"
        f"        with open('loads', 'a') as out: {note}\n"
        "sys.addaudithook(hook)\n"
    )
    run("batch", ENTROPY, "-o", "out", prelude=prelude, env={"OPENBLAS_NUM_THREADS": "8"})
    assert Path("loads").read_text() == "True 1\n"
