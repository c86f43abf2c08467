"""`expsolve info`: what a problem is made of."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import click

from ..io import read
from .exits import Exit
from .options import INPUT, format_option, json_option, relax_option
from .streams import labelled, output, printable

if TYPE_CHECKING:
    from ..describe.survey import Survey

FORMAT_VERSION = 1
_MOST_SIZES = 3  # of one kind of cone, that get a line each
_LIMITS = {
    "free": "free",
    "lower": "bounded below",
    "upper": "bounded above",
    "both": "bounded on both sides",
    "fixed": "fixed",
}


@click.command(
    params=[format_option(), relax_option(), json_option("Print one line of JSON.")],
    epilog="\b\nExample:\n  expsolve info model.mps.gz",
)
@click.argument("file", type=INPUT)
def info(file: str, format: str | None, relax_integrality: bool | None, as_json: bool) -> Exit:
    """Show the sizes, cones and scaling of the problem in FILE."""
    from ..describe.survey import survey
    from ..io.results.document import strict_json

    found = survey(read(file, format=format, relax_integrality=bool(relax_integrality)))
    output([*strict_json(_document(found)), "\n"] if as_json else labelled(_entries(found)))
    return Exit.SUCCESS


def _document(found: "Survey") -> dict[str, Any]:
    return {
        "format_version": FORMAT_VERSION,
        **vars(found),
        "cones": [group._asdict() for group in found.cones],
        "ranges": {part: span and span._asdict() for part, span in found.ranges.items()},
    }


def _entries(found: "Survey") -> Iterator[tuple[str, str]]:
    yield "Problem", printable(found.problem)
    yield "Sense", found.sense
    for over, counts in found.limits.items():
        kinds = ", ".join(f"{count:,} {_LIMITS[kind]}" for kind, count in counts.items() if count)
        yield over.capitalize(), f"{found.sizes[over]:,}" + (f" ({kinds})" if kinds else "")
    for name, size in found.sizes.items():
        if name not in found.limits and (size or name == "nonzeros"):
            yield name.replace("_", " ").capitalize(), f"{size:,}"
    for index, text in enumerate(_cones(found)):
        yield "" if index else "Cones", text
    for part, span in found.ranges.items():
        if span:
            yield f"Range of {part}", f"{span.smallest:.1e} to {span.largest:.1e}"
    for warning in found.warnings:
        yield "Warning", warning


def _cones(found: "Survey") -> Iterator[str]:
    for over, kind in dict.fromkeys((group.over, group.kind) for group in found.cones):
        groups = [group for group in found.cones if (group.over, group.kind) == (over, kind)]
        lines = [(group.number, f"{group.size:,}") for group in groups]
        if len(groups) > _MOST_SIZES:
            total = sum(group.number for group in groups)
            lines = [(total, f"{groups[0].size:,} to {groups[-1].size:,}")]
        for number, size in lines:
            yield f"{number:,} {kind} of {'order' if kind == 'PSD' else 'size'} {size}, on {over}"
