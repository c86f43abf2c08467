"""An interior-point solver for conic problems. The names in `__all__` are the public ones."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .check.verification import verify
    from .domain import Cone, Domain
    from .errors import InputError
    from .io import read, write
    from .problem import Problem
    from .result import Result
    from .solving import Solver, solve

__version__ = "0.1.0"
__all__ = [
    "Cone",
    "Domain",
    "InputError",
    "Problem",
    "Result",
    "Solver",
    "read",
    "solve",
    "verify",
    "write",
]

# Each name is imported on first use, so that `expsolve --help` does not wait for NumPy.
_HOMES = {
    "Cone": "domain",
    "Domain": "domain",
    "InputError": "errors",
    "Problem": "problem",
    "Result": "result",
    "Solver": "solving",
    "read": "io",
    "solve": "solving",
    "verify": "check.verification",
    "write": "io",
}


def __getattr__(name: str) -> Any:
    if name == "models":
        return import_module(".models", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    found = globals()[name] = getattr(import_module(f".{_HOMES[name]}", __name__), name)
    return found


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
