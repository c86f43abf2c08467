"""The Python examples of the manual run as printed."""

import re
import shutil
from importlib.util import find_spec

import pytest
from command import ROOT

_BLOCK = re.compile(r"^```python\n(.*?)^```$", re.MULTILINE | re.DOTALL)
_IMPORTS_CVXPY = re.compile(r"^(import|from) (expsolve\.)?cvxpy\b", re.MULTILINE)


def python_blocks(page):
    """Each is padded with empty lines, so that a traceback names the line of the page."""
    text = page.read_text(encoding="utf-8")
    return [
        "\n" * text.count("\n", 0, found.start(1)) + found[1] for found in _BLOCK.finditer(text)
    ]


def run_examples(page):
    """Run the blocks in order, as one program, and return how many ran."""
    blocks, namespace = python_blocks(page), {"__name__": "__main__"}
    if find_spec("cvxpy") is None:
        blocks = [block for block in blocks if not _IMPORTS_CVXPY.search(block)]
    for block in blocks:
        exec(compile(block, str(page), "exec"), namespace)
    return len(blocks)


PAGES = [
    page for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))) if python_blocks(page)
]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "problems", tmp_path / "problems")
    monkeypatch.chdir(tmp_path)
    if not run_examples(page):
        pytest.skip("every example needs cvxpy")


def test_a_failing_example_is_reported_at_its_line(tmp_path):
    page = tmp_path / "page.md"
    page.write_text("```python\nx = 0\n```\n\n```sh\nls\n```\n\n```python\n1 / x\n```\n")
    with pytest.raises(ZeroDivisionError) as raised:
        run_examples(page)
    assert raised.tb.tb_next.tb_next.tb_lineno == 10
