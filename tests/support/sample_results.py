"""Results that are made up, with awkward numbers and names."""

from dataclasses import replace

import numpy as np
from command import checked_document

from expsolve.io.results.document import json_line
from expsolve.result import Dual, Errors, Primal, Result, Seconds, Status, Stop

SOLVED = Result(
    problem="model.cbf",
    status=Status.OPTIMAL,
    stop=Stop.CONVERGED,
    objective=1.0,
    dual_objective=1.0,
    iterations=5,
    errors=Errors(2e-10, 4e-10, 3e-9),
    seconds=Seconds(0.001, 0.002, 0.004),
    settings={"method": "mehrotra", "tol": 1e-8},
    primal=Primal(np.array([1.0, 0.0])),
    dual=Dual(np.array([1.0]), np.array([0.0, 1.0])),
)
INFEASIBLE = replace(
    SOLVED,
    status=Status.PRIMAL_INFEASIBLE,
    objective=None,
    dual_objective=None,
    errors=Errors(None, 4e-10, None),
    primal=None,
    dual=None,
    certificate=Dual(np.array([1.0]), np.array([1.0, 1.0])),
)
UNBOUNDED = replace(
    INFEASIBLE,
    status=Status.DUAL_INFEASIBLE,
    errors=Errors(0.0, None, None),
    certificate=SOLVED.primal,
)


def written(result, **options):
    return checked_document("".join(json_line(result, **options)))
