"""Runs the installed `expsolve` command as a user would, in the current folder."""

import json
import os
import re
import signal
import subprocess
import sys
from pathlib import Path

import jsonschema

EXPSOLVE = str(Path(sys.executable).with_name("expsolve"))
ROOT = Path(__file__).resolve().parents[2]
ENTROPY = ROOT / "problems" / "entropy.cbf"


def linear_cbf(cost, row, constant):
    """Minimize `cost'x` over two nonnegative variables, with `row'x + constant >= 0`."""
    return (
        "VER\n3\nOBJSENSE\nMIN\nVAR\n2 1\nL+ 2\nCON\n1 1\nL+ 1\n"
        f"OBJACOORD\n2\n0 {cost[0]}\n1 {cost[1]}\n"
        f"ACOORD\n2\n0 0 {row[0]}\n0 1 {row[1]}\n"
        f"BCOORD\n1\n0 {constant}\n"
    )


SOLVABLE = linear_cbf((1, 2), (1, 1), -1)
INFEASIBLE = linear_cbf((1, 2), (-1, -1), -1)
UNBOUNDED = linear_cbf((-1, 2), (1, 1), -1)


def path_with(folder):
    """A PYTHONPATH that begins with this folder, and still finds the package under test."""
    return os.pathsep.join(filter(None, [os.path.abspath(folder), os.environ.get("PYTHONPATH")]))


def run(*arguments, input=b"", env=None, prelude=None, program=(EXPSOLVE,), **streams):
    """The finished process, with its output as text. No run may end in a traceback.

    `prelude` is Python code to run first in that process, to cause an event at an exact moment.
    """
    unwanted = ("NO_COLOR", "PYTHONUNBUFFERED")
    environment = {key: value for key, value in os.environ.items() if key not in unwanted}
    environment |= {"TERM": "xterm", **(env or {})}
    if prelude:
        Path("prelude").mkdir(exist_ok=True)
        Path("prelude/sitecustomize.py").write_text(prelude)
        environment["PYTHONPATH"] = path_with("prelude")
    # The child would inherit an ignored Ctrl-C, if the tests run as a background job.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        done = subprocess.run(
            [*program, *map(str, arguments)],
            input=input,
            env=environment,
            **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams},
        )
    finally:
        signal.signal(signal.SIGINT, handler)
    done.stdout, done.stderr = (done.stdout or b"").decode(), (done.stderr or b"").decode()
    assert "Traceback" not in done.stderr, done.stderr
    return done


def strict_loads(text):
    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    return json.loads(text, parse_constant=refuse)


def checked_document(text):
    """A result document that obeys the schema, and has no key that the schema leaves out."""
    schema = json.loads((ROOT / "formats" / "result.schema.json").read_text())
    document = strict_loads(text)
    jsonschema.validate(document, schema)
    assert set(document) <= set(schema["properties"])
    for holder in (document, document.get("certificate", {})):
        for side in {"primal", "dual"} & set(holder):
            assert set(holder[side]) <= set(schema["$defs"][side]["properties"])
    return document


def examples_on(page, language):
    """The text of the page's code blocks in this language."""
    return re.findall(rf"^```{language}\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)
