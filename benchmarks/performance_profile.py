"""Draw Dolan-More performance profiles from the figures that compare.py saves.

    python benchmarks/performance_profile.py FILE.json... [--output profile.svg]

Where several files hold the same solver on the same problem, the last one counts.
"""

import argparse
import json
import math
from collections import defaultdict
from pathlib import Path

from matplotlib.figure import Figure

from expsolve.plots.canvas import image
from expsolve.plots.profiles import draw_profiles, ratios_to_best
from expsolve.plots.reading import Costs

COLUMNS = 4
LARGEST_FACTOR = 64
# Colours that stay distinct with colour blindness, and dashes for print.
STYLES = {
    "expsolve": {"color": "#0072b2", "linewidth": 2.2, "zorder": 3},
    "clarabel": {"color": "#d55e00", "linestyle": "--"},
    "ecos": {"color": "#009e73", "linestyle": "-."},
    "highs": {"color": "#cc79a7", "linestyle": ":"},
    "moreau": {"color": "#e69f00", "linestyle": "--"},
    "qoco": {"color": "#56b4e9", "linestyle": "-."},
    "piqp": {"color": "#000000", "linestyle": "--"},
    "hipo": {"color": "#cc79a7", "linestyle": "-."},
    "qics": {"color": "#e69f00", "linestyle": ":"},
    "sdpa": {"color": "#555555", "linestyle": ":"},
}

Times = dict[str, Costs]  # by solver


def times_by_directory(paths: list[Path]) -> dict[str, Times]:
    directories: dict[str, Times] = defaultdict(lambda: defaultdict(dict))
    for path in paths:
        for name, trials in json.loads(path.read_text())["instances"].items():
            for solver, trial in trials.items():
                seconds = trial["seconds"] if trial["verdict"] == "solved" else math.inf
                directories[Path(name).parent.as_posix()][solver][name] = seconds
    return directories


def figure_of(directories: dict[str, Times]) -> Figure:
    columns, rows = min(COLUMNS, len(directories)), math.ceil(len(directories) / COLUMNS)
    figure = Figure(figsize=(max(2.4 * columns, 5), 2 * rows + 0.8), layout="constrained")
    lines = {}
    for place, (directory, times) in enumerate(directories.items(), 1):
        ratios = ratios_to_best(times)
        axes = figure.add_subplot(rows, columns, place, title=f"{directory} ({ratios.shape[1]})")
        styles = [{"label": solver, **STYLES.get(solver, {})} for solver in times]
        draw_profiles(axes, ratios, styles, LARGEST_FACTOR)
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
    directories, format = times_by_directory(arguments.files), arguments.output.suffix[1:]
    arguments.output.write_bytes(image(lambda: figure_of(directories), format))


if __name__ == "__main__":
    main()
