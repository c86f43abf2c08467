"""What all the pictures share: line styles, the legend, and bytes that are the same every time."""

import io
from collections.abc import Callable, Sequence
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

# Okabe and Ito's colours stay distinct with colour blindness; their yellow is too pale for lines.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#000000", "#e69f00", "#56b4e9")
_DASHES = ("-", "--", "-.", ":")
_DISTINCT_STYLES = len(_COLOURS) * len(_DASHES)  # since the two counts share no factor
_LETTERS_PER_INCH = 12
_INCHES_PER_ROW = 0.2
_LONGEST_LABEL = 70
_APPEARANCE = {
    "font.size": 9,
    "axes.titlesize": 10,
    "axes.grid": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.alpha": 0.3,
    "legend.frameon": False,
    "legend.handlelength": 3,
    "svg.fonttype": "none",  # text stays text, which keeps the file small and searchable
    "svg.hashsalt": "expsolve",  # or else the identifiers are random
    "pdf.fonttype": 42,  # publishers refuse the default, Type 3
}
_NO_DATE = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def image(draw: Callable[[], Figure], format: str) -> bytes:
    """The figure that `draw` makes, unaffected by the user's own matplotlib settings."""
    stream = io.BytesIO()
    with matplotlib.style.context(["default", _APPEARANCE]):
        draw().savefig(stream, format=format, dpi=150, metadata=_NO_DATE.get(format))
    return stream.getvalue()


def line_style(index: int) -> dict[str, Any]:
    return {"color": _COLOURS[index % len(_COLOURS)], "linestyle": _DASHES[index % len(_DASHES)]}


def add_legend(figure: Figure, labels: Sequence[str]) -> None:
    """Name the lines, in the order of `line_style`, in room that is added below the panels."""
    shown = [_legible(label) for label in labels[:_DISTINCT_STYLES]]
    width, height = figure.get_size_inches()
    column_width = 0.7 + max(map(len, shown)) / _LETTERS_PER_INCH
    columns = max(1, int(width / column_width))
    rows = -(-len(shown) // columns)
    figure.set_size_inches(max(width, column_width), height + rows * _INCHES_PER_ROW)

    handles = [Line2D([], [], **line_style(index)) for index in range(len(shown))]
    title = f"The first {len(shown)} of {len(labels)}" if len(labels) > len(shown) else None
    blanks = [""] * len(shown)  # before 3.10, matplotlib drops a label that starts with _
    legend = figure.legend(handles, blanks, loc="outside lower center", ncols=columns, title=title)
    for text, label in zip(legend.get_texts(), shown, strict=True):
        text.set(text=label, parse_math=False)  # a $ in a name starts no formula


def _legible(label: str) -> str:
    if len(label) > _LONGEST_LABEL:
        label = f"{label[: _LONGEST_LABEL // 2]}…{label[-_LONGEST_LABEL // 2 :]}"
    return "".join(char if char.isprintable() else "\N{REPLACEMENT CHARACTER}" for char in label)
