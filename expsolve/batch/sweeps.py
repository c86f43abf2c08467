"""The variants of the settings under which each file is solved."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

from ..errors import InputError
from ..io.text.scalars import scalar
from ..settings import Settings


class Variant(NamedTuple):
    label: str  # such as `scaling=dual tol=1e-6`; empty without a sweep
    settings: Settings


def parse(sweeps: Sequence[str]) -> dict[str, list[str]]:
    """The words of each `OPTION=A,B`, by the name of the setting."""
    swept: dict[str, list[str]] = {}
    for sweep in sweeps:
        option, _, listed = sweep.partition("=")
        name = option.strip().removeprefix("--").replace("-", "_")
        words = [word.strip() for word in listed.split(",")]
        if not name or not all(words):
            raise InputError(f"expected OPTION=A,B as in scaling=dual,primal-dual, not {sweep!r}")
        if name in swept:
            raise InputError(f"{option} is swept twice")
        if len(set(map(scalar, words))) < len(words):
            raise InputError(f"{sweep!r} has a value twice")
        for word in words:
            Settings.from_mapping({name: scalar(word)})
        swept[name] = words
    return swept


def variants(common: Mapping[str, Any], swept: Mapping[str, list[str]]) -> list[Variant]:
    """Every combination of the swept values. One that no solve would take is refused."""
    combinations = (dict(zip(swept, words, strict=True)) for words in product(*swept.values()))
    return [_variant(common, chosen) for chosen in combinations]


def _variant(common: Mapping[str, Any], chosen: Mapping[str, str]) -> Variant:
    label = " ".join(f"{name.replace('_', '-')}={word}" for name, word in chosen.items())
    values = {name: scalar(word) for name, word in chosen.items()}
    return Variant(label, Settings.from_mapping({**common, **values}))
