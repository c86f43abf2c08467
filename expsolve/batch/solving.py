"""One job, from its file to the text of its results. This runs in a worker."""

import json
import time
import warnings
from dataclasses import asdict, replace

from ..errors import InputError, InputWarning
from ..io import read
from ..io.results.document import json_line
from ..io.results.files import result_text
from ..io.results.logs import csv_lines
from ..result import Result
from ..solving import solve
from .jobs import CERTIFICATE, LOG, SOLUTION, Announce, Job, Outcome, Phase, failure


def outcome_of(job: Job, path: str, announce: Announce) -> Outcome:
    """`path` is where this machine has the job's file. Messages name the user's own path."""

    def reworded(message: object) -> str:
        return f"{job.file.path}:{str(message).removeprefix(f'{path}:')}"

    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", InputWarning)
        try:
            result = _solved(job, path, announce)
        except InputError as error:
            return failure(job, str(InputError(error.cause, job.file.path, error.line)))
    announce(Phase.REPORTING)
    return Outcome(
        json.loads("".join(json_line(result, vectors=False))),
        _outputs(result) if job.wants_outputs else {},
        tuple(reworded(warning.message) for warning in heard),
    )


def _solved(job: Job, path: str, announce: Announce) -> Result:
    settings = job.variant.settings
    announce(Phase.READING)
    began = time.perf_counter()
    problem = read(path, format=job.format, relax_integrality=settings.relax_integrality)
    reading = time.perf_counter() - began

    announce(Phase.SOLVING)
    settings = replace(settings, threads=settings.threads or job.default_threads)
    result = solve(problem, **asdict(settings))
    return replace(result, problem=job.file.name, seconds=result.seconds._replace(read=reading))


def _outputs(result: Result) -> dict[str, bytes]:
    answer = SOLUTION if result.certificate is None else CERTIFICATE
    texts = {answer: result_text(result, ".json"), LOG: csv_lines(result.log)}
    return {ending: b"".join(map(str.encode, pieces)) for ending, pieces in texts.items()}
