"""How fast problem files are read, and how time and memory grow with their size.

    python benchmarks/reading.py [--entries N] [FILE...]

Without files, it writes its own, with N and with 10 N matrix entries. Speeds count the bytes of
the text, after any decompression. Times are the best of a few, in processor seconds, which other
work on the machine disturbs less than the clock. The comparison needs `pip install highspy`.
"""

import argparse
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from expsolve import Cone, Domain, Problem, read, write
from expsolve.io import format_by_name
from expsolve.io.text.source import load

try:
    import highspy
except ImportError:
    highspy = None

REPEATS = 3
ENTRIES_PER_COLUMN = 10
BLOCK_ORDER = 20
HEADING = f"{'file':<24}{'MB':>8}{'seconds':>9}{'MB/s':>7}{'peak MB':>9}{'time / highspy':>16}"


class Measurement(NamedTuple):
    megabytes: float
    seconds: float
    peak_megabytes: float
    highspy_seconds: float | None


def random_problem(entries: int, rows: Domain) -> Problem:
    """Coefficients have six digits, as in most real files."""
    rng = np.random.default_rng(0)
    m, n = len(rows), entries // ENTRIES_PER_COLUMN
    positions = rng.integers(m, size=entries), np.arange(entries) % n
    A = sp.csr_array((rng.standard_normal(entries), positions), shape=(m, n))
    A.data = A.data.round(5)
    return Problem(rng.random(n).round(5), A, rng.random(m).round(5), rows=rows)


def linear_problem(entries: int) -> Problem:
    return random_problem(entries, Domain.product([Cone("L+", entries // 20)]))


def semidefinite_problem(entries: int) -> Problem:
    blocks = [Cone("PSD", BLOCK_ORDER)] * (1 + entries // (10 * BLOCK_ORDER**2))
    return random_problem(entries, Domain.product(blocks))


GENERATORS = {
    "mps": linear_problem,
    "lp": linear_problem,
    "cbf": linear_problem,
    "dat-s": semidefinite_problem,
}


def read_with_highspy(path: Path) -> None:
    highs = highspy.Highs()
    highs.silent()
    if highs.readModel(str(path)) == highspy.HighsStatus.kError:
        raise SystemExit(f"{path}: highspy cannot read it")


def seconds_of(reader: Callable[[Path], object], path: Path) -> float:
    start = time.process_time()
    reader(path)
    return time.process_time() - start


def peak_bytes(path: Path) -> int:
    """What Python and NumPy hold at most during one reading, the finished problem included."""
    tracemalloc.start()
    read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def measure(path: Path) -> Measurement:
    compared = highspy is not None and format_by_name(path) in ("mps", "lp")
    readers = [read, read_with_highspy] if compared else [read]
    # The readers take turns, so that other work on the machine slows both alike.
    best = np.min([[seconds_of(reader, path) for reader in readers] for _ in range(REPEATS)], 0)
    size, peak = len(load(path).text), peak_bytes(path)
    return Measurement(size / 1e6, best[0], peak / 1e6, best[1] if compared else None)


def report(path: Path) -> Measurement:
    size, seconds, peak, rival = found = measure(path)
    ratio = f"{seconds / rival:16.2f}" if rival else ""
    print(f"{path.name:<24}{size:8.1f}{seconds:9.3f}{size / seconds:7.0f}{peak:9.1f}{ratio}")
    return found


def report_growth(folder: Path, ending: str, entries: int) -> None:
    paths = [folder / f"{count}.{ending}" for count in (entries, 10 * entries)]
    for path in paths:
        write(GENERATORS[ending](int(path.stem)), path)
    small, large = map(report, paths)
    size, seconds, peak = np.divide(large[:3], small[:3])
    print(f"{'  growth':<24}{size:7.1f}x{seconds:8.1f}x{'':7}{peak:8.1f}x")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE")
    parser.add_argument("--entries", type=int, default=300_000, metavar="N")
    arguments = parser.parse_args()
    if highspy is None:
        print("highspy is not installed, so there is no comparison")
    print(HEADING)
    for path in arguments.files:
        report(path)
    if not arguments.files:
        with tempfile.TemporaryDirectory() as folder:
            for ending in GENERATORS:
                report_growth(Path(folder), ending, arguments.entries)


if __name__ == "__main__":
    main()
