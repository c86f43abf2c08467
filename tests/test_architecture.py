"""The imports are as docs/architecture.md says."""

import re
from graphlib import TopologicalSorter

from command import ROOT

PACKAGE = ROOT / "expsolve"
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
    """The row of the table that each top-level module or package stands in."""
    page = (ROOT / "docs/architecture.md").read_text().split("## ")[1]
    rows = [line.split("|")[2] for line in page.splitlines() if line.startswith("|")]
    return {name: k for k, row in enumerate(rows) for name in re.findall(r"`(\w+)", row)}


def test_imports_run_down_the_table_and_never_in_a_circle():
    depth = layers()
    graph = imports()
    assert set(TopologicalSorter(graph).static_order()) == set(depth)
    assert [(a, b) for a in graph for b in graph[a] if depth[b] < depth[a]] == []


def test_the_checks_import_nothing_from_the_iteration():
    graph = imports()
    checks = {name for name in graph if layers()[name] == layers()["verification"]}
    assert {"measures", "violations"} < checks
    for name in checks:
        assert not graph[name] & {"solver", "presolve", "cones"}
