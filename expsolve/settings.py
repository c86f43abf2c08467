"""The options of a solve. This module imports no NumPy: the command line builds its help on it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

from .errors import InputError

_STARTS = ("leaning", "central", "mehrotra")
_PLAIN = {"init": ("central", "leaning"), "corrector": ("none",)}
# What each method can be combined with. The first of each is what `auto` means.
METHODS: dict[str, dict[str, tuple[str, ...]]] = {
    "mehrotra": {
        "embedding": ("simplified", "full"),
        "scaling": ("primal-dual", "dual", "primal", "midpoint", "integral"),
        "init": _STARTS,
        "corrector": ("multiple", "none", "second-order"),
    },
    "ecos": {
        "embedding": ("simplified", "full"),
        "scaling": ("primal-dual",),
        "init": ("mehrotra", "central", "leaning"),
        "corrector": ("second-order",),
    },
    "ecos-exp": {
        "embedding": ("simplified", "full"),
        "scaling": ("dual",),
        "init": ("central", "leaning", "mehrotra"),
        "corrector": ("second-order",),
    },
    "predictor-corrector": {"embedding": ("simplified", "full"), "scaling": ("primal",), **_PLAIN},
    "mizuno-todd-ye": {
        "embedding": ("simplified", "full"),
        "scaling": ("midpoint", "integral", "primal-dual"),
        **_PLAIN,
    },
    "short-step": {"embedding": ("full",), "scaling": ("primal",), **_PLAIN},
    "short-step-continuous": {"embedding": ("full",), "scaling": ("primal",), **_PLAIN},
    "long-step": {"embedding": ("simplified", "full"), "scaling": ("primal-dual",), **_PLAIN},
    "affine-scaling": {"embedding": ("full",), "scaling": ("auto",), **_PLAIN},
    "potential-reduction": {"embedding": ("full",), "scaling": ("auto",), **_PLAIN},
}
_FIRSTS = {
    method: {"equilibrate": "log-ruiz"} | {name: allowed[0] for name, allowed in parts.items()}
    for method, parts in METHODS.items()
}
_REASONS = {
    "embedding": "it needs feasible iterates, which only the full embedding has",
    "scaling": "the method is defined by its scaling",
    "init": "it must start on the central path",
    "corrector": "the method is defined by its directions",
}
CHOICES = {
    "method": tuple(METHODS),
    "embedding": ("auto", "simplified", "full"),
    "scaling": ("auto", "primal-dual", "dual", "primal", "midpoint", "integral"),
    "init": ("auto", "central", "mehrotra", "leaning"),
    "corrector": ("auto", "none", "second-order", "multiple"),
    "equilibrate": ("auto", "ruiz", "geometric", "log-ruiz", "none"),
}
NEAR_FACTOR = 100  # an answer within this many times `tol` is near optimal


@dataclass(frozen=True)
class Settings:
    method: str = "mehrotra"
    embedding: str = "auto"
    scaling: str = "auto"
    init: str = "auto"
    corrector: str = "auto"
    equilibrate: str = "auto"
    tol: float = 1e-8
    max_iter: int | None = None  # None: enough for the method
    time_limit: float | None = None
    threads: int | None = None  # None: the cores allowed
    log_centrality: bool = False
    presolve: bool = True
    relax_integrality: bool = False
    mip_gap: float = 1e-5
    reuse_factors: bool = False

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if getattr(self, name) not in choices:
                self._refuse(name, f"one of {', '.join(choices)}")
        for name, allowed in METHODS[self.method].items():
            if getattr(self, name) not in ("auto", *allowed):
                cause = f"method {self.method} cannot take {name} {getattr(self, name)}"
                raise InputError(f"{cause}: {_REASONS[name]}; it takes {' or '.join(allowed)}")
        if not _is_number(self.tol) or not 0 < self.tol < 1:
            self._refuse("tol", "a number between 0 and 1")
        if not _is_number(self.mip_gap) or not 0 <= self.mip_gap < 1:
            self._refuse("mip_gap", "a number from 0 up to 1")
        limit = self.time_limit
        if limit is not None and not (_is_number(limit) and 0 <= limit < math.inf):
            self._refuse("time_limit", "a number of seconds, at least 0")
        for name, least in (("max_iter", 0), ("threads", 1)):
            count = getattr(self, name)
            if count is not None and not (type(count) is int and count >= least):
                self._refuse(name, f"a whole number, at least {least}")
        for name in ("log_centrality", "presolve", "relax_integrality", "reuse_factors"):
            if not isinstance(getattr(self, name), bool):
                self._refuse(name, "true or false")

    def resolved(self) -> Self:
        """With each `auto` replaced by what it begins as."""
        own = vars(self)
        return self.but(**{k: v for k, v in _FIRSTS[self.method].items() if own[k] == "auto"})

    def but(self, **changes: Any) -> Self:
        """With changes that need no check."""
        changed = object.__new__(type(self))
        vars(changed).update(vars(self), **changes)
        return changed

    def _refuse(self, name: str, wanted: str) -> None:
        raise InputError(f"{name} must be {wanted}, not {getattr(self, name)!r}")

    @classmethod
    def from_mapping(cls, values: Mapping[str, Any]) -> "Settings":
        if not values:
            return DEFAULTS
        known = [field.name for field in fields(cls)]
        for key in values:
            if key not in known:
                from difflib import get_close_matches

                close = get_close_matches(str(key), known, n=1)
                hint = f"did you mean {close[0]!r}?" if close else f"known: {', '.join(known)}"
                raise InputError(f"unknown setting {key!r}; {hint}")
        # A NumPy scalar becomes Python's own.
        plain = {k: v.item() if getattr(v, "ndim", None) == 0 else v for k, v in values.items()}
        return cls(**plain)


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


DEFAULTS = Settings()
