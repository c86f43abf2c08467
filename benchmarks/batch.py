"""What a batch saves over separate runs, and what a second worker saves over one.

    python benchmarks/batch.py [--small N] [--long N] [--long-file FILE]

The small files are copies of those in problems/. The long batch is of copies of one problem.
"""

import argparse
import shutil
import sysconfig
import tempfile
from itertools import cycle
from pathlib import Path

from startup import timed

PROBLEMS = Path(__file__).resolve().parents[1] / "problems"
EXPSOLVE = shutil.which("expsolve", path=sysconfig.get_path("scripts")) or "expsolve"
MOST_AGAINST_SEPARATE, MOST_AGAINST_ONE_WORKER = 0.1, 0.6


def seconds(*arguments: object) -> float:
    return timed([EXPSOLVE, *map(str, arguments), "--quiet"])[0]


def copies(originals: list[Path], count: int, folder: str) -> list[Path]:
    return [
        shutil.copy(original, Path(folder, f"{number}-{original.name}"))
        for number, original in zip(range(count), cycle(originals))
    ]


def report(name: str, time: float, base_name: str, base: float, most: float) -> None:
    times = f"{name:<10}{time:7.2f} s   {base_name:<14}{base:7.2f} s"
    print(f"{times}   ratio {time / base:.3f} (target {most})", flush=True)


def against_separate_runs(count: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        files = copies(sorted(PROBLEMS.glob("*.cbf")), count, folder)
        together = seconds("batch", folder)
        apart = sum(seconds("solve", file) for file in files)
    report("one batch", together, "separate runs", apart, MOST_AGAINST_SEPARATE)


def against_one_worker(original: Path, count: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        copies([original], count, folder)
        one, two = (seconds("batch", folder, "--threads", 1, "--jobs", jobs) for jobs in (1, 2))
    report("--jobs 2", two, "--jobs 1", one, MOST_AGAINST_ONE_WORKER)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--small", type=int, default=200, metavar="N")
    parser.add_argument("--long", type=int, default=2000, metavar="N")
    parser.add_argument(
        "--long-file", type=Path, default=PROBLEMS / "logistic_regression.cbf", metavar="FILE"
    )
    arguments = parser.parse_args()
    seconds("batch", PROBLEMS)  # fills the file cache and compiles the bytecode
    against_separate_runs(arguments.small)
    against_one_worker(arguments.long_file, arguments.long)


if __name__ == "__main__":
    main()
