"""What every reader does on meeting integer variables."""

import warnings

from ..errors import InputError, RelaxationWarning


def refuse_or_relax(
    finding: InputError, relax_integrality: bool, outcome: str = "relaxed to continuous ones"
) -> None:
    """`finding` says where the file asks for integer variables, or for other discrete choices."""
    if not relax_integrality:
        remedy = "only continuous problems are supported; --relax-integrality takes the relaxation"
        raise InputError(f"{finding.cause}, but {remedy}", finding.file, finding.line)
    warnings.warn(f"{finding}, which are {outcome}", RelaxationWarning, stacklevel=2)
