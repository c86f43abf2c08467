"""Every problem in `problems/` solves to the answer that it states."""

from pathlib import Path

import pytest
from examples import EXAMPLES

import expsolve


@pytest.mark.parametrize(
    ("path", "status", "objective"), EXAMPLES, ids=[example.path.stem for example in EXAMPLES]
)
def test_solves_to_its_stated_answer(path: Path, status: str, objective: float | None) -> None:
    result = expsolve.solve(expsolve.read(path))
    assert result.status == status
    if objective is not None:
        assert result.objective == pytest.approx(objective, rel=1e-6, abs=1e-7)


def test_every_verdict_has_an_example() -> None:
    statuses = {example.status for example in EXAMPLES}
    assert statuses == {"optimal", "primal_infeasible", "dual_infeasible"}
