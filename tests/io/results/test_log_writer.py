"""The writers of the iteration log, against their page."""

import csv
import io

import numpy as np
import pytest
from command import ROOT, examples_on

from expsolve.io.results.logs import COLUMNS, LOG_FORMATS, csv_lines
from expsolve.result import Iteration

NOTE = "restart, with dual scaling"
LOG = [
    Iteration(0, 3.0, 0.5, 0.5, 0.75, 2.5, 1.0, 1.0, 1.0, 0.0, np.nan, 0.001),
    Iteration(1, 1.25, 0.875, 0.05, 0.075, 0.375, 0.1, 1.5, 0.06, 0.9, 2e-5, 0.002, NOTE),
]


@pytest.mark.parametrize("ending", LOG_FORMATS)
def test_the_example_on_the_page_is_what_is_written(ending):
    assert ["".join(LOG_FORMATS[ending](LOG))] == examples_on("formats/log.md", ending[1:])


def test_the_page_describes_every_column():
    page = (ROOT / "formats/log.md").read_text()
    assert [column for column in COLUMNS if f"| `{column}` |" not in page] == []


def test_a_csv_reader_gets_back_the_note_and_every_digit():
    iteration = LOG[1]._replace(mu=np.float64(1) / 3, note='a "b",\nc')
    (record,) = csv.DictReader(io.StringIO("".join(csv_lines([iteration]))))
    assert (float(record["mu"]), record["note"]) == (iteration.mu, iteration.note)


def test_an_empty_log_keeps_its_header():
    assert list(csv_lines([])) == [",".join(COLUMNS) + "\n"]
