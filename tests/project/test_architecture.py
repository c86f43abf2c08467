"""The imports are as docs/architecture.md says."""

import re
from graphlib import TopologicalSorter

from command import ROOT

PACKAGE = ROOT / "expsolve"
AT_THE_ROOT = ("problem", "domain", "result", "status", "settings")
IMPORT = re.compile(r"^\s*from (\.+|expsolve\.?)([\w.]*) c?import \(?\s*(\w+)", re.MULTILINE)


def imports():
    """For each top-level module or package, the others that it imports."""
    found = {}
    for path in PACKAGE.rglob("*.p[yx]*"):
        parts = path.relative_to(PACKAGE).with_suffix("").parts
        if path.suffix == ".pyc" or parts[0].startswith("__"):
            continue
        targets = found.setdefault(parts[0], set())
        for dots, module, name in IMPORT.findall(path.read_text()):
            base = parts[: -len(dots)] if dots[0] == "." else ()
            targets.add([*base, *(module or name).split(".")][0])
        targets -= {parts[0], "__version__"}
    return found


def layers():
    """The row of the table that each top-level module or folder stands in."""
    page = (ROOT / "docs/architecture.md").read_text().split("## ")[1]
    rows = re.findall(r"^\| [`*](\w+)", page, re.MULTILINE)
    depth = {name: k for k, name in enumerate(rows)}
    root = depth.pop("root")
    fronts = {"cvxpy": 0, "solving": depth["integer"]}
    return depth | dict.fromkeys(AT_THE_ROOT, root) | fronts | {"errors": len(rows)}


def test_imports_run_down_the_table_and_never_in_a_circle():
    depth = layers()
    graph = imports()
    assert set(TopologicalSorter(graph).static_order()) == set(depth)
    assert [(a, b) for a in graph for b in graph[a] if depth[b] < depth[a]] == []


def test_the_check_imports_nothing_from_the_iteration():
    assert not imports()["check"] & {"solver", "newton", "embedding", "presolve", "cones"}


def test_each_folder_says_what_lives_there():
    folders = {path.parent for path in PACKAGE.rglob("*.py")}
    assert all((folder / "__init__.py").read_text().startswith('"""') for folder in folders)
