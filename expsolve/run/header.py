"""The lines above the iteration table."""

from collections import Counter

from .. import __version__
from ..base.arrays import triangle_order
from ..domain import Kind
from ..linalg import Analysis
from ..problem import Problem

_KINDS = {
    Kind.SECOND_ORDER: "second-order",
    Kind.ROTATED: "rotated",
    Kind.EXP: "exponential",
    Kind.EXP_DUAL: "dual exponential",
    Kind.POWER: "power",
    Kind.POWER_DUAL: "dual power",
    Kind.HYPERBOLIC: "hyperbolicity",
    Kind.PSD: "semidefinite",
}


def opening(problem: Problem, threads: int) -> str:
    sizes = _counted(variable=len(problem.c), row=len(problem.b), nonzero=problem.A.nnz)
    lines = [
        f"expsolve {__version__} on {_counted(thread=threads)}",
        f"{'Maximizing' if problem.maximize else 'Minimizing'} with {sizes}",
    ]
    if len(problem.integers):
        lines.append(f"Integer variables: {len(problem.integers):,}")
    if cones := _cones(problem):
        from textwrap import fill

        lines.append(fill(f"Cones: {', '.join(cones)}", 80, subsequent_indent="  "))
    return "\n".join(lines)


def reductions(variables: int, rows: int) -> str:
    return f"Presolve removed {_counted(variable=variables, row=rows)}"


def factor(analysis: Analysis) -> str:
    size = _counted(nonzero=analysis.nonzeros)
    return f"The factor has {size}, and takes {analysis.flops:.1e} flops\n"


def _cones(problem: Problem) -> list[str]:
    cones = problem.rows.cones.joined(problem.variables.cones, 0)
    counts = Counter(cones.kinds.tolist())
    named = [f"{counts[kind]:,} {name}" for kind, name in _KINDS.items() if counts[kind]]
    if counts[Kind.PSD]:
        order = triangle_order(cones.sizes[cones.kinds == Kind.PSD].max())
        named[-1] += f" of order {'up to ' * (counts[Kind.PSD] > 1)}{order:,}"
    if problem.quadratic_rows is not None:
        named.append(f"{len(problem.quadratic_rows.rows):,} from quadratic rows")
    return named


def _counted(**counts: int) -> str:
    return ", ".join(f"{n:,} {noun}{'' if n == 1 else 's'}" for noun, n in counts.items())
