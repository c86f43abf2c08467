"""Adapters for other solvers, at their default tolerances. Only the peer's own work is timed."""

import time
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from peer_form import PeerForm

from expsolve import Problem
from expsolve.base.arrays import triangle_order
from expsolve.check.vectors import Vectors
from expsolve.domain import Kind
from expsolve.result import Status


class Answer(NamedTuple):
    """What a solver claims. Multipliers have the signs of minimization."""

    status: Status
    iterations: int
    seconds: float
    vectors: Vectors


class Peer(NamedTuple):
    module: str
    takes: Callable[[Problem], bool]
    solve: Callable[[Problem], Answer]


def solve_with_clarabel(problem: Problem) -> Answer:
    import clarabel

    form = PeerForm(problem, exp_order=(2, 1, 0))
    cones = [
        clarabel.ZeroConeT(form.equalities),
        clarabel.NonnegativeConeT(form.inequalities),
        *map(clarabel.SecondOrderConeT, form.sizes(Kind.SECOND_ORDER, Kind.ROTATED)),
        *(clarabel.ExponentialConeT() for _ in form.sizes(Kind.EXP)),
        *map(clarabel.PowerConeT, form.exponents()),
        *(clarabel.PSDTriangleConeT(triangle_order(size)) for size in form.sizes(Kind.PSD)),
    ]
    P = sp.csc_matrix((len(form.c),) * 2 if form.P is None else sp.triu(form.P))
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    clarabel.force_load_blas_lapack()  # or loading them would count as solving

    began = time.perf_counter()
    solution = clarabel.DefaultSolver(P, form.c, form.G, form.h, cones, settings).solve()
    seconds = time.perf_counter() - began

    vectors = form.undo(np.array(solution.x), np.array(solution.z))
    return Answer(_status_named(str(solution.status)), solution.iterations, seconds, vectors)


def solve_with_moreau(problem: Problem) -> Answer:
    import moreau

    form = PeerForm(problem, exp_order=(2, 1, 0))
    cones = moreau.Cones(
        num_zero_cones=form.equalities,
        num_nonneg_cones=form.inequalities,
        so_cone_dims=form.sizes(Kind.SECOND_ORDER, Kind.ROTATED),
        num_exp_cones=len(form.sizes(Kind.EXP)),
        power_alphas=form.exponents(),
    )
    P, G = sp.csr_matrix((len(form.c),) * 2 if form.P is None else form.P), form.G.tocsr()
    settings = moreau.Settings(solver="ipm", device="cpu")

    began = time.perf_counter()
    solver = moreau.Solver(P, form.c, G, form.h, cones, settings)
    solution = solver.solve()
    seconds = time.perf_counter() - began

    status, vectors = _status_named(solver.info.status.name), form.undo(solution.x, solution.z)
    return Answer(status, solver.info.iterations, seconds, vectors)


def _status_named(name: str) -> Status:
    return {
        "Solved": Status.OPTIMAL,
        "PrimalInfeasible": Status.PRIMAL_INFEASIBLE,
        "DualInfeasible": Status.DUAL_INFEASIBLE,
    }.get(name.removeprefix("Almost"), Status.UNKNOWN)


def solve_with_qoco(problem: Problem) -> Answer:
    import qoco

    form, solver = PeerForm(problem), qoco.QOCO()
    split, sizes = form.equalities, form.sizes(Kind.SECOND_ORDER, Kind.ROTATED)
    counts = len(form.c), len(form.h) - split, split
    P = None if form.P is None else sp.csc_matrix(sp.triu(form.P))
    blocks = []
    for rows in (slice(split), slice(split, None)):
        blocks += [form.G[rows], form.h[rows]] if len(form.h[rows]) else [None, None]
    cones = form.inequalities, len(sizes), sizes

    began = time.perf_counter()
    solver.setup(*counts, P, form.c, *blocks, *cones, abstol=1e-8, reltol=1e-8)
    solution = solver.solve()
    seconds = time.perf_counter() - began

    status = Status.OPTIMAL if "SOLVED" in solution.status else Status.UNKNOWN
    vectors = form.undo(np.array(solution.x), np.append(solution.y, solution.z))
    return Answer(status, solution.iters, seconds, vectors)


def solve_with_piqp(problem: Problem) -> Answer:
    """It takes bounds and ranges as they are."""
    import piqp

    sense, n, solver = -1 if problem.maximize else 1, len(problem.c), piqp.SparseSolver()
    lower, upper = problem.rows.lower - problem.b, problem.rows.upper - problem.b
    equal = lower == upper
    P = sp.csc_matrix((n, n) if problem.Q is None else sense * problem.Q)
    A, G = (sp.csc_matrix(problem.A[rows]) for rows in (equal, ~equal))
    limits = lower[~equal], upper[~equal], problem.variables.lower, problem.variables.upper

    began = time.perf_counter()
    solver.setup(P, sense * problem.c, A, lower[equal], G, *limits)
    solved = solver.solve() == piqp.PIQP_SOLVED
    seconds = time.perf_counter() - began

    found, y = solver.result, np.zeros(len(equal))
    y[equal], y[~equal] = -found.y, found.z_l - found.z_u
    vectors = Vectors(np.array(found.x), y, found.z_bl - found.z_bu)
    return Answer(Status.OPTIMAL if solved else Status.UNKNOWN, found.info.iter, seconds, vectors)


def solve_with_ecos(problem: Problem) -> Answer:
    import ecos

    form = PeerForm(problem, exp_order=(2, 0, 1))
    split = form.equalities
    data = {"c": form.c, "G": form.G[split:], "h": form.h[split:]}
    if split:
        data |= {"A": form.G[:split], "b": form.h[:split]}
    dims = {
        "l": form.inequalities,
        "q": form.sizes(Kind.SECOND_ORDER, Kind.ROTATED),
        "e": len(form.sizes(Kind.EXP)),
    }

    began = time.perf_counter()
    # Its default of 100 iterations would stop it on problems that it can solve.
    solution = ecos.solve(**data, dims=dims, verbose=False, max_iters=300)
    seconds = time.perf_counter() - began

    status = {
        **dict.fromkeys((0, 10), Status.OPTIMAL),  # from 10 up: to reduced accuracy
        **dict.fromkeys((1, 11), Status.PRIMAL_INFEASIBLE),
        **dict.fromkeys((2, 12), Status.DUAL_INFEASIBLE),
    }.get(solution["info"]["exitFlag"], Status.UNKNOWN)
    vectors = form.undo(solution["x"], np.concatenate([solution["y"], solution["z"]]))
    return Answer(status, solution["info"]["iter"], seconds, vectors)


def solve_with_highs(problem: Problem, method: str = "ipx") -> Answer:
    """Its interior-point methods give no certificates, so only an optimum can count."""
    import highspy

    lp, A = highspy.HighsLp(), problem.A.tocsc()
    lp.num_row_, lp.num_col_ = A.shape
    lp.col_cost_ = -problem.c if problem.maximize else problem.c
    lp.col_lower_, lp.col_upper_ = problem.variables.lower, problem.variables.upper
    lp.row_lower_, lp.row_upper_ = problem.rows.lower - problem.b, problem.rows.upper - problem.b
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = A.indptr, A.indices, A.data
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("solver", method)
    highs.setOptionValue("run_crossover", "off")
    highs.passModel(lp)

    began = time.perf_counter()
    highs.run()
    seconds = time.perf_counter() - began

    optimal = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    solution = highs.getSolution()
    vectors = Vectors(*map(np.array, (solution.col_value, solution.row_dual, solution.col_dual)))
    status = Status.OPTIMAL if optimal else Status.UNKNOWN
    return Answer(status, highs.getInfo().ipm_iteration_count, seconds, vectors)


def solve_with_sdpa(problem: Problem) -> Answer:
    """Its primal is our dual: minimize h'z subject to -G'z = c, with z as full matrices."""
    import sdpap

    form = PeerForm(problem)
    orders = tuple(map(triangle_order, form.sizes(Kind.PSD)))
    linear = sp.eye_array(form.equalities + form.inequalities)
    to_full = sp.block_diag([linear, *map(_triangle_to_full, orders)], format="csr")
    A, cost = sp.csc_matrix(-(to_full @ form.G).T), to_full @ form.h
    variables = sdpap.SymCone(f=form.equalities, l=form.inequalities, s=orders)
    rows = sdpap.SymCone(f=len(form.c))

    z, minus_x, _, times, info = sdpap.solve(A, form.c, cost, variables, rows, {"print": "no"})
    seconds = times["total"]  # without the eigenvalues that the wrapper computes afterwards

    # It often stops at a good point without calling it optimal, so the check decides.
    hopeful = info["phasevalue"] in ("pdOPT", "pdFEAS", "pFEAS", "dFEAS", "noINFO")
    vectors = form.undo(-minus_x.toarray().ravel(), to_full.T @ z.toarray().ravel())
    status = Status.OPTIMAL if hopeful else Status.UNKNOWN
    return Answer(status, info["iteration"], seconds, vectors)


def solve_with_qics(problem: Problem) -> Answer:
    """It gets `A x = b` with x in the cones: the problem itself if it is such, or else its dual."""
    import qics

    form = PeerForm(problem)
    split, orders = form.equalities, list(map(triangle_order, form.sizes(Kind.PSD)))
    to_full = sp.block_diag([sp.eye_array(form.inequalities), *map(_triangle_to_full, orders)])
    G, h = sp.csr_array(form.G[split:]), form.h[split:]
    if split and (G.nnz != len(form.c) or G.shape[0] != G.nnz or h.any()):
        return Answer(Status.UNKNOWN, 0, 0.0, form.undo(0 * form.c, 0 * form.h))
    if split:  # x is a multiple of the slack, entry by entry
        to_x = sp.csr_array((-1 / G.data, G.indices, G.indptr), G.shape).T @ to_full.T
        A, b, cost = form.G[:split] @ to_x, form.h[:split], to_x.T @ form.c
    else:
        A, b, cost = -(to_full @ G).T, form.c, to_full @ h
    for limit in (1, 100):  # the first run loads its compiled code
        cones = [qics.cones.NonNegOrthant(form.inequalities)] if form.inequalities else []
        cones += map(qics.cones.PosSemidefinite, orders)
        began = time.perf_counter()
        model = qics.Model(cost[:, None], sp.csr_matrix(A), b[:, None], cones=cones)
        found = qics.Solver(model, verbose=0, max_iter=limit).solve()
        seconds = time.perf_counter() - began

    x, y, z = found["x_opt"].ravel(), found["y_opt"].ravel(), found["z_opt"].vec.ravel()
    pair = (to_x @ x, np.append(y, to_full.T @ z)) if split else (y, to_full.T @ x)
    rays = (Status.PRIMAL_INFEASIBLE, Status.DUAL_INFEASIBLE)[:: 1 if split else -1]
    status = dict(zip(("pinfeas", "dinfeas"), rays, strict=True)).get(found["sol_status"])
    return Answer(status or Status.OPTIMAL, found["num_iter"], seconds, form.undo(*pair))


def _triangle_to_full(order: int) -> sp.coo_array:
    """From a packed triangle, whose entries off the diagonal carry sqrt(2), to all entries."""
    entries = np.arange(order**2)
    low, high = np.sort(np.divmod(entries, order), axis=0)
    values = np.where(low == high, 1.0, 0.5**0.5)
    return sp.coo_array((values, (entries, high * (high + 1) // 2 + low)))


def _kinds(problem: Problem) -> set[int]:
    kinds = {*problem.rows.cones.kinds.tolist(), *problem.variables.cones.kinds.tolist()}
    return kinds if problem.quadratic_rows is None else kinds | {Kind.ROTATED}


def _is_linear_over(*kinds: Kind) -> Callable[[Problem], bool]:
    return lambda problem: problem.Q is None and _kinds(problem) <= set(kinds)


def _is_over(*kinds: Kind) -> Callable[[Problem], bool]:
    return lambda problem: _kinds(problem) <= set(kinds)


def _is_semidefinite(problem: Problem) -> bool:
    return problem.Q is None and _kinds(problem) == {Kind.PSD}


PEERS = {
    "clarabel": Peer("clarabel", lambda problem: True, solve_with_clarabel),
    "ecos": Peer(
        "ecos",
        _is_linear_over(Kind.SECOND_ORDER, Kind.ROTATED, Kind.EXP, Kind.EXP_DUAL),
        solve_with_ecos,
    ),
    "moreau": Peer("moreau", _is_over(*set(Kind) - {Kind.PSD}), solve_with_moreau),
    "qoco": Peer("qoco", _is_over(Kind.SECOND_ORDER, Kind.ROTATED), solve_with_qoco),
    "piqp": Peer("piqp", _is_over(), solve_with_piqp),
    "highs": Peer("highspy", _is_linear_over(), solve_with_highs),
    "hipo": Peer("highspy_extras", _is_linear_over(), partial(solve_with_highs, method="hipo")),
    "qics": Peer("qics", _is_semidefinite, solve_with_qics),
    "sdpa": Peer("sdpap", _is_semidefinite, solve_with_sdpa),
}


def installed_peers() -> list[str]:
    return [name for name, peer in PEERS.items() if find_spec(peer.module)]
