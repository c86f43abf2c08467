"""Names that any reader of free MPS takes as they are."""

import re
from collections.abc import Sequence

from ...errors import InputError

_UNSAFE = r"\s\x00-\x1f\x7f\ud800-\udfff"
# Some readers take these for comments, markers or headers wherever they stand.
_MISLEADING = r"[$*]|(?i:'MARKER'|NAME|OBJSENSE|QSECTION|QCMATRIX|CSECTION)$"
_SAFE_LIST = re.compile(rf"(?m)(?:(?!{_MISLEADING})[^{_UNSAFE}]++\n)*+")


def labels(given: Sequence[str] | None, count: int, stem: str, added: Sequence[str]) -> list[str]:
    """Distinct names for `count` rows or columns, and then for those that the writer has added.

    Any given name that is safe is kept, at the first place that has it.
    """
    if given is None:
        return [*(f"{stem}{number}" for number in range(count)), *added]
    if len(given) != count:
        raise InputError(f"the problem has {len(given)} names for {count} rows or columns")
    names = [*map(str, given), *added]
    taken = set(names)
    listed = "\n".join([*names, ""])
    if len(taken) == len(names) == listed.count("\n") and _SAFE_LIST.fullmatch(listed):
        return names
    kept = set()
    for number, name in enumerate(names):
        safe = re.sub(rf"[{_UNSAFE}]|^(?={_MISLEADING})", "_", name) or f"{stem}{number}"
        if safe == name and name not in kept:
            kept.add(name)
            continue
        while safe in taken:
            safe = f"{safe}_{number}"
        taken.add(safe)
        names[number] = safe
    return names
