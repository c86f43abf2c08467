"""`expsolve info`, and the survey behind it."""

import numpy as np
import pytest
from command import linear_cbf, run, strict_loads

from expsolve import Cone, Domain, Problem
from expsolve.describe.survey import survey


def test_cones_are_grouped_by_kind_and_size():
    cones = [Cone("Q", 3), Cone("PSD", 4), Cone("Q", 2), Cone("F", 1), Cone("Q", 3), Cone("L+", 2)]
    found = survey(Problem(np.ones(21), np.ones((3, 21)), rows=[Cone("EXP")], variables=cones))
    assert found.cones == [
        ("variables", "Q", 2, 1),
        ("variables", "Q", 3, 2),
        ("variables", "PSD", 4, 1),
        ("rows", "EXP", 3, 1),
    ]
    assert found.limits["variables"] == {"free": 1, "lower": 2, "upper": 0, "both": 0, "fixed": 0}
    assert found.warnings == []


def test_ranges_leave_out_zeros_and_infinities():
    limits = {"rows": Domain([-np.inf], [9]), "variables": Domain([0, -3], [np.inf, 5])}
    found = survey(Problem([0, -2], [[-4, 0.5]], [0.25], Q=np.diag([6, 7]), **limits))
    expected = {"A": (0.5, 4), "b": (0.25, 9), "c": (2, 2), "Q": (6, 7), "bounds": (3, 5)}
    assert found.ranges == expected | {"Q_rows": None}


@pytest.mark.parametrize(
    ("c", "words"),
    [([1e-5, 1e5], "span 10 orders"), ([1e12], "large as 1.0e+12"), ([1e-12], "small as 1.0e-12")],
)
def test_bad_scaling_is_warned_of(c, words):
    (warning,) = survey(Problem(c)).warnings
    assert warning.startswith("c: ") and words in warning


def test_the_report_and_its_json():
    text = linear_cbf((1, 2), (1e-6, 1e6), -1).replace("L+ 2", "Q 2").encode()
    report = run("info", "-", input=text)
    assert (report.returncode, report.stderr) == (0, "")
    assert "Cones           1 Q of size 2, on variables\n" in report.stdout
    assert "Range of A      1.0e-06 to 1.0e+06\n" in report.stdout
    document = strict_loads(run("info", "-", "--json", input=text).stdout)
    assert document["cones"] == [{"over": "variables", "kind": "Q", "size": 2, "number": 1}]
    assert document["ranges"]["A"] == {"smallest": 1e-6, "largest": 1e6}
    assert f"Warning         {document['warnings'][0]}\n" in report.stdout
