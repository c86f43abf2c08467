"""What an unquoted word means, in every format whose values carry no type."""

import re

_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
_NUMBER = re.compile(r"[-+]?(?:([0-9]{1,18})|(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)")


def scalar(word: str) -> str | float | None:
    """As in YAML 1.2: `1e-6` is a number, `no` is text, and `010` is ten."""
    if number := _NUMBER.fullmatch(word):
        return int(word) if number[1] else float(word)
    return _WORDS.get(word.lower(), word)


def comma_hint(value: object) -> str:
    """What to add to the refusal of a value such as `0,5`."""
    if isinstance(value, str) and re.fullmatch(r"[-+]?[\d.]*,\d+(?:[eE][-+]?\d+)?", value):
        return "; write numbers with a decimal point, and no comma"
    return ""
