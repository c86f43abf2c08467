"""`expsolve batch`: many problems, side by side."""

import re
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

import click

from ..base.extras import require
from ..base.resources import allowed_cores
from ..batch import files, summary, sweeps
from ..batch.jobs import CHECKED, Backend, Document, Job, Outcome, as_finished, failure
from ..batch.pool import Pool
from ..batch.store import Store
from ..errors import InputError
from . import interrupts
from .batch_display import Display
from .batch_list import file_lines
from .batch_table import table
from .exits import Exit
from .options import (
    INPUT,
    directory_option,
    format_option,
    given_settings,
    json_option,
    setting_options,
)
from .streams import output

_EPILOG = """\b
Examples:
  expsolve batch problems -o results --resume
  expsolve batch problems --sweep scaling=dual,primal-dual
  expsolve batch problems --memory-limit 2G --json | jq .status

\b
Exit status:
    0  every file got a checked answer
    1  some file did not
    2  bad usage, or no problem files
  130  interrupted
  143  ended by SIGTERM
"""
_JSON = json_option("Print each result on a line, without its vectors, in place of the table.")
_DIRECTORY = directory_option("Write each file's result and log, and summary.csv, in DIR.")


def _bytes_in(context: click.Context, option: click.Parameter, size: str | None) -> int | None:
    if size is None:
        return None
    found = re.fullmatch(r"(\d{1,15}(?:\.\d+)?) ?([KMGT])(?:I?B)?", size.upper())
    if not found or not (count := int(float(found[1]) * 1024 ** " KMGT".index(found[2]))):
        raise click.BadParameter(f"expected a size such as 500M or 2G, not {size!r}")
    return count


def _swept_in(
    context: click.Context, option: click.Parameter, given: tuple[str, ...]
) -> dict[str, list[str]]:
    try:
        return sweeps.parse(given)
    except InputError as error:
        raise click.BadParameter(error.cause) from None


@click.command(params=[format_option(), *setting_options(), _JSON, _DIRECTORY], epilog=_EPILOG)
@click.argument("paths", nargs=-1, required=True, type=INPUT, metavar="PATH...")
@click.option("-q", "--quiet", is_flag=True, help="Show no progress; only warnings and errors.")
@click.option(
    "-j",
    "--jobs",
    "workers",
    type=click.IntRange(min=1),
    metavar="N",
    help="Solve N files at a time; they share the cores.  [default: the cores allowed]",
)
@click.option(
    "--memory-limit",
    callback=_bytes_in,
    metavar="SIZE",
    help="Give up on a file whose worker needs more than this, such as 500M or 2G.",
)
@click.option("--resume", is_flag=True, help="Keep the results in DIR that are up to date.")
@click.option(
    "--sweep",
    "swept",
    multiple=True,
    callback=_swept_in,
    metavar="OPTION=A,B",
    help="Solve each file with each of these values. Repeat it for all combinations.",
)
@click.option("--scheduler", metavar="ADDRESS", help="Solve on the Dask cluster at this address.")
def batch(
    paths: tuple[str, ...],
    format: str | None,
    config: str | None,
    quiet: bool,
    as_json: bool,
    directory: Path | None,
    workers: int | None,
    memory_limit: int | None,
    resume: bool,
    swept: dict[str, list[str]],
    scheduler: str | None,
    **options: Any,
) -> int:
    """Solve many problem files in parallel.

    Each PATH is a file, or a directory that is searched at every depth. A bad file, a crash or a
    limit costs that file only.
    """
    if resume and directory is None:
        raise click.UsageError("--resume needs the -o DIR of the earlier batch")
    if twice := [name for name in swept if options[name] is not None]:
        raise click.UsageError(f"{twice[0].replace('_', '-')} is both set and swept")
    settings = given_settings(config, options)
    quiet = settings.pop("quiet", False) or quiet
    variants = sweeps.variants(settings, swept)
    # Dask's own threads already fill the cores of its machines.
    threads = max(allowed_cores() // workers, 1) if workers and not scheduler else 1
    jobs = [
        Job(file, variant, format, threads, memory_limit, wants_outputs=directory is not None)
        for file in files.find(paths, directory)
        for variant in variants
    ]
    backend, display = (
        _backend(scheduler, workers),
        Display(len(jobs), quiet=quiet, as_json=as_json),
    )

    documents: dict[Job, Document] = {}
    try:
        with interrupts.raising(), backend as started, display:
            if directory is None:
                _run(jobs, started, display, documents)
            else:
                _run_into(Store(directory), jobs, started, display, documents, resume=resume)
    finally:  # however the batch ends, what was finished is shown
        if documents and not as_json:
            finished = _in_order(jobs, documents)
            output([*file_lines(finished), *table(finished)])
    answered = sum(document["status"] in CHECKED for document in documents.values())
    return Exit.SUCCESS if answered == len(jobs) else Exit.NO_ANSWER


def _backend(scheduler: str | None, workers: int | None) -> AbstractContextManager[Backend]:
    if scheduler is None:
        return Pool(workers or allowed_cores())
    if not scheduler.strip():
        raise click.UsageError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
    require("distributed", extra="cluster")
    from ..batch.cluster import Cluster

    return Cluster(scheduler, workers)


def _run(
    jobs: list[Job], backend: Backend, display: Display, documents: dict[Job, Document]
) -> None:
    """With no files to write, there is no point in going on once the reader has gone."""
    for job, outcome in as_finished(jobs, backend):
        documents[job] = outcome.document
        display.show(job, outcome)
        if display.has_lost_its_reader:
            break


def _run_into(
    store: Store,
    jobs: list[Job],
    backend: Backend,
    display: Display,
    documents: dict[Job, Document],
    *,
    resume: bool,
) -> None:
    """However the batch ends, the summary lists what was finished."""
    documents |= {job: kept for job in jobs if resume and (kept := store.finished(job))}
    try:
        for job, document in documents.items():
            display.show(job, Outcome(document))
        missing = store.noting_content([job for job in jobs if job not in documents])
        for job, outcome in _saved(store, as_finished(missing, backend)):
            documents[job] = outcome.document
            display.show(job, outcome)
    finally:
        store.save_summary(summary.csv_lines(_in_order(jobs, documents)))


def _saved(store: Store, finished: Iterable[tuple[Job, Outcome]]) -> Iterator[tuple[Job, Outcome]]:
    for job, outcome in finished:
        try:
            store.save(job, outcome)
        except InputError as error:
            status, objective = outcome.document["status"], outcome.document["objective"]
            found = status if objective is None else f"{status}, with objective {objective}"
            outcome = failure(job, f"{error}; the status was {found}")
        yield job, outcome


def _in_order(jobs: list[Job], documents: dict[Job, Document]) -> dict[Job, Document]:
    return {job: documents[job] for job in jobs if job in documents}
