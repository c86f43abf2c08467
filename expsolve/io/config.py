"""The settings file of formats/settings.md."""

import os
from dataclasses import asdict
from difflib import get_close_matches
from typing import Any

from ..errors import InputError
from ..settings import CHOICES, Settings
from .text.plain_yaml import Members, load_yaml
from .text.scalars import comma_hint, scalar
from .text.source import load

_DEFAULTS = asdict(Settings()) | {"quiet": False}
_SWITCHES = {"yes": True, "on": True, "no": False, "off": False}


def read_config(path: str | os.PathLike[str]) -> dict[str, Any]:
    """What the file sets, by the names of `Settings`, and `quiet`. Each value has been checked."""
    source = load(path)
    text = source.text.replace("\N{NO-BREAK SPACE}".encode(), b" ")  # as pasted from a web page
    try:
        return _settings(_members(load_yaml(text)))
    except InputError as error:
        raise InputError(error.cause, source.file, error.line) from None


def _members(document: Any) -> Members:
    if isinstance(document, Members) and "format_version" in document:  # a stored result
        document = document.get("settings", document)
    if document is None:
        return Members()
    if not isinstance(document, Members):
        cause = "expected a line such as `tol: 1e-6` for each setting, with a space after the colon"
        raise InputError(cause, line=1)
    return document


def _settings(members: Members) -> dict[str, Any]:
    settings, lines = {}, dict[str, int]()
    for key, line in members.lines.items():
        try:
            name, value = _setting(key, members[key])
        except InputError as error:
            raise InputError(error.cause, line=line) from None
        if name in lines:
            raise InputError(f"{name!r} is given twice, first on line {lines[name]}", line=line)
        settings[name], lines[name] = value, line
    return settings


def _setting(key: str, value: Any) -> tuple[str, Any]:
    spelled = key.lower().replace("-", "_")
    name = spelled if spelled in _DEFAULTS else spelled.removeprefix("no_")
    is_flag = isinstance(_DEFAULTS.get(name), bool)
    if spelled not in _DEFAULTS and not is_flag:
        raise InputError(f"unknown setting {key!r}; {_suggestion(spelled)}")
    if isinstance(value, str):
        value = value.lower() if name in CHOICES else _SWITCHES.get(value.lower(), value)
    if (name, value) == ("init", "warm"):  # as a result records it; the point is not a setting
        return name, "auto"
    if is_flag:
        if not isinstance(value, bool):
            raise InputError(f"{key} must be true or false, not {value!r}")
        return name, value if name == spelled else not value
    if isinstance(value, str) and name not in CHOICES:
        value = scalar(value)  # a number in quotes can mean nothing else
    try:
        Settings(**{name: value})
    except InputError as error:
        raise InputError(error.cause + comma_hint(value)) from None
    return name, value


def _suggestion(spelled: str) -> str:
    close = get_close_matches(spelled, _DEFAULTS, n=1)
    close = close or [name for name in _DEFAULTS if spelled.startswith(name)]  # as in `tolerance`
    return f"did you mean {close[0]!r}?" if close else f"the settings are {', '.join(_DEFAULTS)}"
