"""How solves converged: a panel for each quantity, and a line for each log."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator

from .canvas import add_legend, line_style
from .reading import QUANTITIES, Log

_MOST_DOTS = 60  # on a line; more would hide its dashes
_EXTREMES = (1e-100, 1e100)  # matplotlib's ticks overflow near the ends of the doubles


def convergence_figure(logs: Mapping[str, Log]) -> Figure:
    figure = Figure(figsize=(9, 5.4), layout="constrained")
    panels = figure.subplots(2, 3, sharex=True)
    for axes, quantity in zip(panels.flat, QUANTITIES, strict=True):
        for index, log in enumerate(logs.values()):
            _draw_line(axes, log["iteration"], log[quantity], line_style(index))
        _use_whole_decades(axes)
        axes.set_title(quantity.replace("_", " "))
    last = max(1, *(max(log["iteration"]) for log in logs.values()))
    for axes in panels[-1]:
        axes.set(xlabel="iteration", xlim=(-0.03 * last, 1.03 * last))
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    add_legend(figure, list(logs))
    return figure


def _draw_line(axes: Axes, steps: list[float], values: list[float], style: dict[str, Any]) -> None:
    """A value that a log axis cannot show breaks the line. Zeros are marked on the lower edge."""
    sizes = np.abs(values)
    drawable = np.where(np.isfinite(sizes) & (sizes > 0), sizes.clip(*_EXTREMES), np.nan)
    axes.plot(steps, drawable, marker="." if len(steps) <= _MOST_DOTS else "", ms=4, **style)
    if len(zeros := np.compress(sizes == 0, steps)):
        edge: dict[str, Any] = {"transform": axes.get_xaxis_transform(), "clip_on": False}
        axes.plot(zeros, 0 * zeros, "v", color=style["color"], ms=4, **edge)


def _use_whole_decades(axes: Axes) -> None:
    """So that even a constant line, or none, has labelled ticks."""
    low, high = axes.dataLim.intervaly if axes.dataLim.y1 > 0 else (1, 1)
    axes.set_ylim(
        10.0 ** math.floor(math.log10(low) - 0.1), 10.0 ** math.ceil(math.log10(high) + 0.1)
    )
    axes.set_yscale("log")
    axes.yaxis.set_minor_locator(NullLocator())
