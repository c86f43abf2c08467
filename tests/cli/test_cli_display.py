"""The iteration table and the summary, on values that are hard to get from a solve."""

from dataclasses import replace

import numpy as np
import pytest
from sample_results import INFEASIBLE, SOLVED

from expsolve import Cone, Problem
from expsolve.cli import progress
from expsolve.cli.streams import printable
from expsolve.cli.summary import summary
from expsolve.result import Iteration, Status, Stop


@pytest.mark.parametrize("value", [0.0, -1.234e-300, 9.9999999e99, -1e308, np.nan, -np.inf])
def test_a_row_fits_80_columns(value):
    sizes = [abs(value)] * 6
    row = progress.row(Iteration(9999, value, value, *sizes, 1.0, 0.5, 99999.9, "word " * 40))
    numbers, *note = row.splitlines()
    assert len(numbers.split()) == 9
    assert " ".join(note).split() == ["word"] * 40
    assert max(map(len, row.splitlines())) <= 80


@pytest.mark.parametrize("stop", Stop)
@pytest.mark.parametrize("status", Status)
def test_every_outcome_has_a_summary(status, stop):
    problem = Problem([1, 2], [[-1, -1]], [-1], variables=[Cone("L+", 2)])
    result = INFEASIBLE if status.endswith("infeasible") else SOLVED
    text = "".join(summary(problem, replace(result, status=status, stop=stop), []))
    assert status.replace("_", " ") in text
    assert ("Stopped" in text) == (stop != Stop.CONVERGED)
    assert max(map(len, text.splitlines())) <= 80


def test_only_what_a_terminal_would_act_on_is_escaped():
    assert printable("größe [b] \x1b\n\x9b\u202e\udcff") == r"größe [b] \x1b\n\x9b\u202e\udcff"
