"""What every reader does on meeting integer variables, and other discrete choices."""

import warnings

from ..base.arrays import Indices
from ..errors import InputError, RelaxationWarning
from ..problem import NO_INTEGERS


def kept_or_relaxed(integers: Indices, finding: InputError, relax_integrality: bool) -> Indices:
    """`finding` says where the file declares them."""
    if not (relax_integrality and len(integers)):
        return integers
    refuse_or_relax(finding, relax_integrality)
    return NO_INTEGERS


def refuse_or_relax(
    finding: InputError, relax_integrality: bool, outcome: str = "relaxed to continuous ones"
) -> None:
    """`finding` says where the file asks for a discrete choice."""
    if not relax_integrality:
        remedy = "which are not supported; --relax-integrality takes the relaxation"
        raise InputError(f"{finding.cause}, {remedy}", finding.file, finding.line)
    warnings.warn(f"{finding}, which are {outcome}", RelaxationWarning, stacklevel=2)
