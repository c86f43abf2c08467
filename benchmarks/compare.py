"""Run expsolve and the installed peers over problem files, and compare iterations and times.

    python benchmarks/compare.py [--limit SECONDS] [--save FILE.json] PATH... [--peers NAME...]

A directory stands for the problem files in it and below it. The peers come with the `bench` extra.
"""

import argparse
import json
import os
import sys
from collections import Counter, defaultdict
from pathlib import Path
from statistics import geometric_mean

from peers import PEERS, installed_peers
from trial import Trial, run_trial

from expsolve import InputError, read
from expsolve.io import format_by_name

Trials = dict[str, Trial]  # of one file, by solver


def problem_files(paths: list[Path]) -> dict[str, Path]:
    """The files by `directory/name`, with more of the path where that tells them apart."""
    files = []
    for path in map(Path, map(os.path.abspath, paths)):
        files += sorted(filter(format_by_name, path.rglob("*"))) if path.is_dir() else [path]
    if not files:
        raise SystemExit("no problem files found")
    root = os.path.commonpath([file.parent.parent for file in files])
    return {file.relative_to(root).as_posix(): file for file in files}


def solvers_for(path: Path, peers: list[str]) -> list[str]:
    problem = read(path, relax_integrality=True)
    return ["expsolve", *(name for name in peers if PEERS[name].takes(problem))]


def trials_of(path: Path, solvers: list[str], limit: float, race: bool) -> Trials:
    trials: Trials = {}
    for solver in solvers:
        trials[solver] = trial = run_trial(solver, path, limit)
        if race and solver != "expsolve" and trial.verdict == "solved":
            limit = min(limit, trial.seconds)
    return trials


def described(solver: str, trial: Trial) -> str:
    verdict, iterations, seconds, error = trial
    figures = f"{iterations:3} it {seconds:7.3f} s {error:5.0e}"
    return f"{solver} {verdict:<8} {' ' * len(figures) if verdict == 'unsolved' else figures}"


def summary(files: list[Trials]) -> str:
    tried = Counter(solver for trials in files for solver in trials)
    solved: Counter[str] = Counter()
    iteration_ratios, time_ratios = [], []
    for trials in files:
        good = {solver: trial for solver, trial in trials.items() if trial.verdict == "solved"}
        solved.update(good.keys())
        ours = good.pop("expsolve", None)
        if ours is None or not good:
            continue
        if "clarabel" in good:  # presolve alone may finish a problem, in no iterations
            iteration_ratios.append(max(ours.iterations, 1) / max(good["clarabel"].iterations, 1))
        fastest = min(trial.seconds for trial in good.values())
        time_ratios.append(ours.seconds / fastest)
    counts = ", ".join(f"{solver} {solved[solver]}/{count}" for solver, count in tried.items())
    return (
        f"  solved: {counts}\n"
        f"  iterations over Clarabel's: {_mean(iteration_ratios)}\n"
        f"  time over the fastest peer's: {_mean(time_ratios)}"
    )


def _mean(ratios: list[float]) -> str:
    return f"{geometric_mean(ratios):.3f} (files: {len(ratios)})" if ratios else "no files to count"


def save(instances: dict[str, Trials], path: Path) -> None:
    figures = {
        name: {solver: trial._asdict() for solver, trial in trials.items()}
        for name, trials in instances.items()
    }
    path.write_text(json.dumps({"instances": figures}, indent=1) + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("paths", nargs="+", type=Path, metavar="PATH")
    parser.add_argument("--limit", type=float, default=30, help="seconds per solve (default: 30)")
    parser.add_argument("--save", type=Path, metavar="FILE.json", help="keep every figure")
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=PEERS, metavar="NAME")
    parser.add_argument("--race", action="store_true", help="stop a peer that is not the fastest")
    arguments = parser.parse_args()
    files = problem_files(arguments.paths)
    peers = [name for name in arguments.peers if name in installed_peers()]
    if missing := [name for name in arguments.peers if name not in peers]:
        print(f"not installed: {', '.join(missing)}", file=sys.stderr)

    instances: dict[str, Trials] = {}
    directories: dict[Path, list[Trials]] = defaultdict(list)
    width = max(map(len, files))
    for name, path in files.items():
        try:
            solvers = solvers_for(path, peers)
        except InputError as error:
            print(f"skipped: {error}", file=sys.stderr)
            continue
        trials = instances[name] = trials_of(path, solvers, arguments.limit, arguments.race)
        directories[Path(name).parent].append(trials)
        print(name.ljust(width), *map(described, trials, trials.values()), sep=" | ", flush=True)
        if arguments.save:  # after each file, so that an interrupted run keeps its figures
            save(instances, arguments.save)
    if not instances:
        raise SystemExit("no problem file could be read")
    for directory, its_files in directories.items():
        print(f"\n{directory}\n{summary(its_files)}")


if __name__ == "__main__":
    main()
