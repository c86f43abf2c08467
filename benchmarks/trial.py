"""One solver on one file, in a process of its own, with its answer checked."""

import gc
import math
import multiprocessing
import os
import warnings
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np
from peers import PEERS, Answer

from expsolve import Problem, read, solve
from expsolve.check._measures import Measures
from expsolve.check._plain import Plain
from expsolve.check.answers import flattened
from expsolve.check.rays import Infeasibility, Rays, Unboundedness
from expsolve.check.vectors import Vectors
from expsolve.result import Status

TOLERANCE = 1e-6
GRACE = 1.0  # seconds, for the untimed conversion to a peer's form
QUICK, REPEATS = 0.1, 3  # a solve of fewer seconds is timed as the best of so many


class Trial(NamedTuple):
    verdict: Literal["solved", "wrong", "unsolved"]
    iterations: int
    seconds: float
    error: float


UNSOLVED = Trial("unsolved", 0, math.inf, math.inf)


def run_trial(solver: str, path: Path, limit: float) -> Trial:
    """A crash, or a solve that takes more than `limit` seconds, is unsolved."""
    context = multiprocessing.get_context("forkserver")
    modules = [peer.module for peer in PEERS.values()]
    context.set_forkserver_preload(["scipy.sparse", "scipy.linalg", *modules])
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_work, args=(solver, path, sender))
    process.start()
    sender.close()  # so that a crash ends the wait
    try:
        receiver.recv()  # the clock starts once the file is read
        in_time = receiver.poll(limit + GRACE) and receiver.recv()
        trial = receiver.recv() if in_time else UNSOLVED
    except EOFError:
        trial = UNSOLVED
    finally:
        process.kill()
        process.join()
        receiver.close()
    return trial if trial.seconds <= limit else UNSOLVED


def _work(solver: str, path: Path, sender: Connection) -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # some peers print from C, even when told not to
    warnings.simplefilter("ignore")
    problem = read(path, relax_integrality=True)
    gc.freeze()  # or a solve would pay for a collection over all the peers' modules
    sender.send("read")
    adapter = _solve_with_expsolve if solver == "expsolve" else PEERS[solver].solve
    answers = [adapter(problem)]
    sender.send("answered")
    if answers[0].seconds < QUICK:
        answers += [adapter(problem) for _ in range(REPEATS - 1)]
    sender.send(judged(problem, min(answers, key=lambda answer: answer.seconds)))


def _solve_with_expsolve(problem: Problem) -> Answer:
    result = solve(problem)
    if result.status == Status.PRIMAL_INFEASIBLE:
        vectors = flattened(problem, None, result.certificate)
    elif result.status == Status.DUAL_INFEASIBLE:
        vectors = flattened(problem, result.certificate, None)
    else:
        vectors = flattened(problem, result.primal, result.dual, -1.0 if problem.maximize else 1.0)
    seconds = result.seconds.setup + result.seconds.solve
    return Answer(result.status, result.iterations, seconds, vectors)


def judged(problem: Problem, answer: Answer) -> Trial:
    """Measure a claim on the problem as stated; a certificate may have any length."""
    if not answer.status.is_verdict:
        return UNSOLVED
    plain = Plain.of(problem)
    with np.errstate(all="ignore"):  # overflow ends as an infinite error
        if answer.status == Status.PRIMAL_INFEASIBLE:
            error = _ray_error(Infeasibility(plain), answer.vectors)
        elif answer.status == Status.DUAL_INFEASIBLE:
            error = _ray_error(Unboundedness(plain), answer.vectors)
        else:
            error = Measures(plain).optimality(answer.vectors).errors.worst
    verdict = "solved" if error <= TOLERANCE else "wrong"
    return Trial(verdict, int(answer.iterations), answer.seconds, float(error))


def _ray_error(check: Rays, vectors: Vectors) -> float:
    rays = (check.cleared(v, TOLERANCE) for v in (vectors, check.trimmed(vectors, TOLERANCE)))
    return min((ray.error for ray in rays if ray.gains_surely()), default=math.inf)
