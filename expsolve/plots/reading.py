"""From files to what is drawn: the columns of logs, and the costs in batch summaries."""

import math
import os
from collections import defaultdict
from collections.abc import Mapping, Sequence
from enum import StrEnum
from itertools import takewhile

from ..io.results import logs
from ..io.text.cells import text_in
from ..status import BATCH_STATUSES, ERROR, Status
from .records import Record, read_records

QUANTITIES = ("primal_residual", "dual_residual", "gap", "tau", "kappa", "mu")
_SUMMARY_VERSION = 1
# A cost of 0, as when presolve does all the work, would make every ratio to it infinite.
_LEAST_COST = {"seconds": 1e-6, "iterations": 1.0}

Log = dict[str, list[float]]  # by column
Costs = dict[str, float]  # by problem; infinite unless solved
Files = Mapping[str, list[Record]]  # by label


class Kind(StrEnum):
    LOG = "an iteration log"
    SUMMARY = "a batch summary"


def read_files(paths: Sequence[str]) -> tuple[Kind, Files]:
    """The records of files that are all of one kind."""
    kinds, files = [], []
    for path in dict.fromkeys(paths):
        header = next(records := read_records(path))
        kinds.append(kind := _kind(header))
        if kind != kinds[0]:
            raise header.fault(f"this is {kind}, but {paths[0]} is {kinds[0]}; plot them apart")
        files.append(list(records))
        if not files[-1]:
            raise header.fault(f"this is {kind} with no records, so there is nothing to draw")
    return kinds[0], dict(zip(_labels([file[0].file for file in files]), files, strict=True))


def logs_in(files: Files) -> dict[str, Log]:
    return {label: _log(records) for label, records in files.items()}


def costs_in(files: Files, metric: str) -> dict[str, Costs]:
    """One entry for each variant in each file."""
    contenders = {}
    for label, records in files.items():
        for variant, costs in _costs_by_variant(records, metric).items():
            whole = f"{label}: {variant}" if len(files) > 1 else variant
            contenders[whole if variant else label] = costs
    return contenders


def _kind(header: Record) -> Kind:
    if "iteration" in header.cells:
        return Kind.LOG
    if {"problem", "variant"} <= header.cells.keys():
        return Kind.SUMMARY
    raise header.fault(
        "expected the columns of an iteration log (from solve --log) or of a summary.csv"
        " (from batch -o)"
    )


def _labels(files: list[str]) -> list[str]:
    """The names without the folders that all share."""
    folders = zip(*(file.split(os.sep)[:-1] for file in files), strict=False)
    shared = len(list(takewhile(lambda names: len(set(names)) == 1, folders)))
    return [file.split(os.sep, shared)[-1] for file in files]


def _log(records: list[Record]) -> Log:
    for record in records:
        record.check_version(logs.FORMAT_VERSION)
    columns = {name: [record.number(name) for record in records] for name in QUANTITIES}
    return {"iteration": [record.amount("iteration") for record in records], **columns}


def _costs_by_variant(records: list[Record], metric: str) -> dict[str, Costs]:
    variants: dict[str, Costs] = defaultdict(dict)
    for record in records:
        record.check_version(_SUMMARY_VERSION)
        problem, costs = text_in(record.text("problem")), variants[text_in(record.text("variant"))]
        if problem in costs:
            raise record.fault(f"{problem} appears a second time under the same variant")
        costs[problem] = _cost(record, metric)
    return variants


def _cost(record: Record, metric: str) -> float:
    status = record.text("status")
    if status not in BATCH_STATUSES:
        known = ", ".join(BATCH_STATUSES)
        raise record.fault(f"status must be one of {known}, but is {status[:40]!r}")
    if status == ERROR or not Status(status).is_verdict:
        return math.inf
    return max(record.amount(metric), _LEAST_COST[metric])
