"""What is raised, or warned of, when the fault lies in the input."""


class InputError(ValueError):
    """A file, array or setting that cannot be used. The text starts `FILE:LINE:` where known."""

    def __init__(self, cause: str, file: str | None = None, line: int | None = None) -> None:
        super().__init__(cause, file, line)
        self.cause, self.file, self.line = cause, file, line

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line) if part is not None)
        return f"{place}: {self.cause}" if place else self.cause


class InputWarning(UserWarning):
    """Input that was accepted, but may not mean what its writer intended."""


class RelaxationWarning(InputWarning):
    """Integer variables were taken as continuous."""
