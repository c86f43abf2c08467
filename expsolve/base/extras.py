"""Optional dependencies."""

from importlib.util import find_spec


class MissingExtra(ImportError):
    pass


def require(module: str, *, extra: str) -> None:
    """Raise an error with the install command, unless the module is installed."""
    if find_spec(module) is None:
        raise MissingExtra(f"this needs {module}; install it with: pip install 'expsolve[{extra}]'")
