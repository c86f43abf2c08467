"""Draw Dolan-More performance profiles from the figures that compare.py saves.

    python benchmarks/performance_profile.py FILE.json... [--output profile.svg]

Where several files hold the same solver on the same problem, the last one counts.
"""

import argparse
import json
import math
from collections import defaultdict
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

COLUMNS = 4
LARGEST_FACTOR = 64
# Colours that stay distinct with colour blindness, and dashes for print.
STYLES = {
    "expsolve": {"color": "#0072b2", "linewidth": 2.2, "zorder": 3},
    "clarabel": {"color": "#d55e00", "linestyle": "--"},
    "ecos": {"color": "#009e73", "linestyle": "-."},
    "highs": {"color": "#cc79a7", "linestyle": ":"},
    "sdpa": {"color": "#555555", "linestyle": ":"},
}

Times = dict[str, dict[str, float]]  # by problem and solver; infinite unless solved


def draw_profile(axes: Axes, times: Times) -> None:
    """For each solver, the share of problems that it solves within a factor of the best time."""
    solvers = list(dict.fromkeys(solver for row in times.values() for solver in row))
    table = np.array([[row.get(solver, math.inf) for solver in solvers] for row in times.values()])
    with np.errstate(invalid="ignore"):  # NaN where none solves it, which is within no factor
        ratios = table / table.min(axis=1, keepdims=True)
    for solver, own in zip(solvers, ratios.T, strict=True):
        factors = np.unique([1, *own[own < LARGEST_FACTOR], LARGEST_FACTOR])
        shares = (own <= factors[:, None]).mean(axis=1)
        axes.step(factors, shares, where="post", label=solver, **STYLES.get(solver, {}))
    axes.set_xscale("log", base=2)
    axes.set(xlim=(1, LARGEST_FACTOR), ylim=(0, 1.03))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.25)


def times_by_directory(paths: list[Path]) -> dict[str, Times]:
    directories: dict[str, Times] = defaultdict(lambda: defaultdict(dict))
    for path in paths:
        for name, trials in json.loads(path.read_text())["instances"].items():
            for solver, trial in trials.items():
                seconds = trial["seconds"] if trial["verdict"] == "solved" else math.inf
                directories[Path(name).parent.as_posix()][name][solver] = seconds
    return directories


def figure_of(directories: dict[str, Times]) -> Figure:
    columns, rows = min(COLUMNS, len(directories)), math.ceil(len(directories) / COLUMNS)
    figure = Figure(figsize=(max(2.4 * columns, 5), 2 * rows + 0.8), layout="constrained")
    lines = {}
    for place, (directory, times) in enumerate(directories.items(), 1):
        axes = figure.add_subplot(rows, columns, place, title=f"{directory} ({len(times)})")
        draw_profile(axes, times)
        lines |= {line.get_label(): line for line in axes.lines}
    figure.legend(handles=list(lines.values()), loc="outside upper center", ncols=5, frameon=False)
    figure.supxlabel("time over the fastest solver's")
    figure.supylabel("share of problems solved")
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE.json")
    parser.add_argument("--output", type=Path, default="profile.svg", help="an .svg or .png file")
    arguments = parser.parse_args()
    # Text left as text keeps an SVG small; a fixed salt and no date keep it repeatable.
    matplotlib.rcParams.update({"font.size": 9, "svg.fonttype": "none", "svg.hashsalt": "profile"})
    figure = figure_of(times_by_directory(arguments.files))
    figure.savefig(arguments.output, dpi=120, metadata={"Date": None})


if __name__ == "__main__":
    main()
