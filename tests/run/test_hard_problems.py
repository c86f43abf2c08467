"""With default settings, each hard problem gets a status that is true of it."""

import pytest
from hard_problems import HARD

import expsolve
from expsolve.result import Status


@pytest.mark.parametrize("name", HARD)
def test_the_status_is_true_and_the_answer_holds(name):
    build, statuses, objective = HARD[name]
    problem = build()
    result = expsolve.solve(problem)
    assert result.status in statuses
    if result.status.is_verdict:
        verification = expsolve.verify(problem, result)
        assert verification, verification.reason
    if result.status in (Status.OPTIMAL, Status.NEAR_OPTIMAL):
        assert result.objective == pytest.approx(objective, rel=1e-6, abs=0 if objective else 1e-6)
