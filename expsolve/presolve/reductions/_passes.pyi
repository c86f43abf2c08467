from ...check._plain import Plain
from ._transfer import Reduced

def reduce(problem: Plain) -> Reduced | None: ...
