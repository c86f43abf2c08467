"""The performance profiles of Dolan and Moré (Mathematical Programming 91, 2002)."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator

from ..base.arrays import Floats
from .canvas import add_legend, line_style
from .reading import Costs


def profile_figure(contenders: Mapping[str, Costs], metric: str) -> Figure:
    ratios = ratios_to_best(contenders)
    problems = ratios.shape[1]
    figure = Figure(figsize=(7, 4.2), layout="constrained")
    axes = figure.add_subplot(
        title=f"Performance profile on {problems:,} problem{'s' * (problems != 1)}",
        xlabel=f"{metric}, as a multiple of the best",
        ylabel="share of problems solved",
    )
    # A little past the last step, so that each line ends level, at the share that it solves.
    largest = max(2, ratios[np.isfinite(ratios)].max(initial=1) ** 1.05)
    draw_profiles(axes, ratios, map(line_style, range(len(ratios))), largest)
    solved = zip(contenders, np.isfinite(ratios).sum(axis=1), strict=True)
    add_legend(figure, [f"{label} ({count:,} solved)" for label, count in solved])
    return figure


def ratios_to_best(contenders: Mapping[str, Costs]) -> Floats:
    """A row for each contender and a column for each problem; infinite if unsolved or missing."""
    problems = sorted({problem for costs in contenders.values() for problem in costs})
    table = np.array(
        [[own.get(name, math.inf) for name in problems] for own in contenders.values()]
    )
    best = table.min(axis=0)
    return table / np.where(np.isfinite(best), best, 1)


def draw_profiles(
    axes: Axes, ratios: Floats, styles: Iterable[Mapping[str, Any]], largest: float
) -> None:
    """For each row, the share of problems solved within a factor of the best, up to `largest`."""
    for own, style in zip(np.sort(ratios), styles, strict=True):
        factors = np.unique([1, *own[own < largest], largest])
        shares = np.searchsorted(own, factors, side="right") / len(own)
        axes.step(factors, shares, where="post", **style)
    axes.set_xscale("log", base=2)
    axes.set(xlim=(1, largest), ylim=(-0.02, 1.02))
    if largest < 8:  # too few powers of two to read the axis by
        axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.xaxis.set_major_formatter("{x:g}")
