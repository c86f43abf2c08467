"""The problems in `problems/`, with the answers that their `# expect:` lines state."""

import re
from pathlib import Path
from typing import NamedTuple

PROBLEMS = Path(__file__).resolve().parents[2] / "problems"


class Example(NamedTuple):
    path: Path
    status: str
    objective: float | None


def _example(path: Path) -> Example:
    ((status, objective),) = re.findall(r"^# expect: (\w+) ?(.*)$", path.read_text(), re.MULTILINE)
    return Example(path, status, float(objective) if objective else None)


EXAMPLES = [_example(path) for path in sorted(PROBLEMS.glob("*.cbf"))]
