"""YAML that holds only mappings, lists and scalars.

The values are built from the parser's events, so no tag runs code, no alias multiplies the data
and no nesting overflows a stack. It also keeps each key's line, which `yaml.safe_load` does not.
"""

from collections.abc import Iterator
from typing import Any

import yaml

from ...errors import InputError
from .scalars import scalar

_DEEPEST = 20
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


class Members(dict[str, Any]):
    """A mapping that knows the line of each key."""

    def __init__(self) -> None:
        self.lines: dict[str, int] = {}


def load_yaml(text: bytes) -> Any:
    """The one document in the text, or None without any. The errors have a line but no file."""
    text = text.replace(b"\t", b" ")  # editors indent with tabs, which YAML forbids
    events = yaml.parse(text, _LOADER)
    documents: list[Any] = []
    try:
        for event in events:
            if isinstance(event, yaml.DocumentStartEvent):
                if documents:
                    raise _refusal("there is a second YAML document", event)
                documents.append(_value(next(events), events, 0))
    except yaml.MarkedYAMLError as error:
        mark = error.context_mark or error.problem_mark
        cause = " ".join(filter(None, (error.problem, error.context)))
        line = mark.line + 1 if mark else 1
        raise InputError(f"this is not valid YAML: {cause}", line=line) from None
    except yaml.reader.ReaderError as error:
        line = text.count(b"\n", 0, error.position) + 1
        raise InputError(f"this is not valid YAML: {error.reason}", line=line) from None
    return documents[0] if documents else None


def _value(event: Any, events: Iterator[Any], depth: int) -> Any:
    if isinstance(event, yaml.AliasEvent) or event.tag:
        raise _refusal("YAML tags and aliases are not accepted; write the plain value", event)
    if isinstance(event, yaml.ScalarEvent):
        return event.value if event.style else scalar(event.value)
    if depth == _DEEPEST:
        raise _refusal("the YAML is nested too deeply", event)
    if isinstance(event, yaml.SequenceStartEvent):
        return [_value(item, events, depth + 1) for item in _until_the_end(events)]
    members = Members()
    for key in _until_the_end(events):
        if not isinstance(key, yaml.ScalarEvent):
            raise _refusal("a key must be a plain name", key)
        if key.value in members:
            first = members.lines[key.value]
            raise _refusal(f"{key.value!r} is given twice, first on line {first}", key)
        members.lines[key.value] = _line(key)
        members[key.value] = _value(next(events), events, depth + 1)
    return members


def _until_the_end(events: Iterator[Any]) -> Iterator[Any]:
    while not isinstance(event := next(events), yaml.CollectionEndEvent):
        yield event


def _line(event: Any) -> int:
    return event.start_mark.line + 1


def _refusal(cause: str, event: Any) -> InputError:
    return InputError(cause, line=_line(event))
