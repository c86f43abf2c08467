"""Files as Pyomo, PuLP and HiGHS write them give the optimum that those tools find."""

import numpy as np
import pytest

import expsolve

highspy = pytest.importorskip("highspy")
pytestmark = [
    pytest.mark.parametrize("ending", ["lp", "mps"]),
    pytest.mark.filterwarnings("ignore::DeprecationWarning"),
]


def optimum(path):
    result = expsolve.solve(expsolve.read(path))
    assert result.status == "optimal"
    return pytest.approx(result.objective, rel=1e-6)


@pytest.mark.parametrize("labelled", [False, True])
@pytest.mark.parametrize("curvature", [0, 1])
def test_pyomo(tmp_path, ending, labelled, curvature):
    pyo = pytest.importorskip("pyomo.environ")
    model = pyo.ConcreteModel()
    x = model.x = pyo.Var(["a b", "c", 3], bounds=(-1, 4))
    y = model.end = pyo.Var()
    gain = 3 * x["a b"] + 2 * x["c"] - x[3] + y + 7
    if curvature:
        gain -= x["c"] ** 2 + x["c"] * y + y**2
    model.gain = pyo.Objective(expr=gain, sense=pyo.maximize)
    model.band = pyo.Constraint(expr=(1, x["a b"] + x["c"] + y, 5))
    model.link = pyo.Constraint(expr=y - 2 * x[3] == 0.5)
    path = tmp_path / f"m.{ending}"
    model.write(str(path), io_options={"symbolic_solver_labels": labelled})
    pyo.SolverFactory("highs").solve(model)
    assert pyo.value(model.gain) == optimum(path)


def test_pulp(tmp_path, ending):
    pulp = pytest.importorskip("pulp")
    model = pulp.LpProblem("shop", pulp.LpMinimize)
    make = [model.add_variable(f"make_({k},'grade#{k}')", 0, 2) for k in range(12)]
    debt, swap = model.add_variable("bin", None, -1), model.add_variable("gen")
    model += swap - debt - pulp.lpSum(k / 3 * item for k, item in enumerate(make))
    model += pulp.lpSum(make) + debt <= 5, "hours"
    model += swap - debt >= -2
    model += debt >= -4
    path = tmp_path / f"m.{ending}"
    (model.writeLP if ending == "lp" else model.writeMPS)(str(path))
    model.solve(pulp.HiGHS(msg=False))
    assert model.objective.value() == optimum(path)


@pytest.mark.parametrize("curved", [False, True])
def test_highs(tmp_path, ending, curved):
    rng, highs, n = np.random.default_rng(0), highspy.Highs(), 30
    highs.silent()
    x = [highs.addVariable(-k % 3 - 1, 2 + k % 2, rng.standard_normal()) for k in range(n)]
    for lower, upper in [(-1, 2), (1, 1), (-np.inf, 3), (0, np.inf)]:
        highs.addRow(lower, upper, len(x), np.arange(n), rng.standard_normal(n))
    highs.changeObjectiveOffset(-4)
    highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    if curved:
        starts, rows = np.arange(0, 2 * n, 2), np.arange(1, 2 * n) // 2
        values = np.resize([-2, 0.5], 2 * n - 1)
        highs.passHessian(n, len(rows), highspy.HessianFormat.kTriangular, starts, rows, values)
    path = tmp_path / f"m.{ending}"
    highs.writeModel(str(path))
    highs.run()
    assert (expsolve.read(path).Q is not None) == curved
    assert highs.getObjectiveValue() == optimum(path)
