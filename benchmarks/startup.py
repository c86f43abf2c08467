"""What a whole run of the command costs on a small problem, beyond importing its libraries.

    python benchmarks/startup.py [--repeats N] FILE

Every run is a fresh process, and the figures are medians.
"""

import argparse
import json
import shutil
import subprocess
import sys
import sysconfig
import time
from pathlib import Path
from statistics import median

from peers import installed_peers
from trial import run_trial

IMPORTS = [sys.executable, "-c", "import numpy, scipy.sparse, scipy.linalg, click"]
CLARABEL_LIMIT = 60


def timed(command: list[str]) -> tuple[float, str]:
    """The seconds that a command takes, and its output."""
    began = time.perf_counter()
    finished = subprocess.run(command, capture_output=True, text=True, check=False)
    seconds = time.perf_counter() - began
    if finished.returncode:
        raise SystemExit(
            f"{' '.join(command)} exited with {finished.returncode}\n{finished.stderr}"
        )
    return seconds, finished.stdout


def report(name: str, times: list[float], base_name: str, base_times: list[float]) -> None:
    ours, base = median(times), median(base_times)
    print(f"{name:<18}{1e3 * ours:8.2f} ms  {base_name:<9}{1e3 * base:8.2f} ms{ours / base:8.2f}x")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--repeats", type=int, default=15, metavar="N")
    arguments = parser.parse_args()
    # The command of this interpreter, since the imports are timed with this one.
    program = shutil.which("expsolve", path=sysconfig.get_path("scripts")) or "expsolve"
    command = [program, "solve", str(arguments.file), "--json"]
    has_clarabel = "clarabel" in installed_peers()

    timed(command)  # fills the file cache and compiles the bytecode
    imports, wholes, solves, clarabel = [], [], [], []
    for _ in range(arguments.repeats):  # in turns, so that other work slows all alike
        imports.append(timed(IMPORTS)[0])
        whole, output = timed(command)
        seconds = json.loads(output)["seconds"]
        wholes.append(whole)
        solves.append(seconds["setup"] + seconds["solve"])
        if has_clarabel:
            clarabel.append(run_trial("clarabel", arguments.file, CLARABEL_LIMIT))

    report("whole run", wholes, "imports", imports)
    if clarabel_times := [trial.seconds for trial in clarabel if trial.verdict == "solved"]:
        report("set-up and solve", solves, "Clarabel", clarabel_times)
    else:
        cause = "does not solve it" if has_clarabel else "is not installed"
        print(f"{'set-up and solve':<18}{1e3 * median(solves):8.2f} ms  Clarabel {cause}")


if __name__ == "__main__":
    main()
