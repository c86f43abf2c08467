"""Estimates of what the iteration will allocate, so that too much is refused with its cause."""

import numpy as np

from ..base._team import parts_for
from ..base.resources import TooLargeError, require
from ..domain import Kind
from ..linalg import Analysis
from ..presolve.form import StandardForm

POINTS = 20  # alive at once, those of a refinement and the best so far included
SQUARES, SQUARES_PER_THREAD = 8, 9  # of every semidefinite cone, and of the largest
PANELS = 4 * 128  # columns of scratch in each thread of a factorization
LARGEST_ORDER = 32_000  # whose workspace LAPACK can count in 32 bits


def require_vectors(form: StandardForm) -> None:
    (m, n), cones = form.G.shape, form.cones
    doubles, cause = POINTS * (n + 2.0 * m), "the iterates"
    if len(cones) and cones.kinds[-1] == Kind.PSD:
        squares = 2.0 * cones.sizes[cones.kinds == Kind.PSD]
        doubles += SQUARES * squares.sum() + SQUARES_PER_THREAD * parts_for(1e99) * squares.max()
        order = int(np.sqrt(squares.max()))
        cause = f"the iterates, with a semidefinite cone of order {order:,},"
        if order > LARGEST_ORDER:
            raise TooLargeError(f"a semidefinite cone of order {order:,} is beyond LAPACK")
    require(8 * doubles, cause)


def require_factor(analysis: Analysis) -> None:
    if analysis.nonzeros > 1e6:
        longest = int(analysis.counts.max())
        cause = f"the factor, which fills in to {analysis.nonzeros:,} nonzeros"
        doubles = 1.05 * analysis.nonzeros + PANELS * parts_for(1e99) * longest
        require(8 * doubles, f"{cause} with a dense block of order {longest:,},")
