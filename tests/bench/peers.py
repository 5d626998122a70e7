"""Runs one peer on one problem, in a process of its own: peers.py PEER PROBLEM CAP TOL ANSWER

A peer prepares its inputs, and solves inside `with clock`. Each imports its package itself, so that
its memory is its own.
"""

import pickle
import signal
import sys
import time
from pathlib import Path

import numpy as np
import problem_files
import scipy.linalg
import scipy.sparse as sp
from accuracy import ball_norm, dense, hankel_layout, linear_operator, observed, sparsity_weight, vec
from instances import NORMS, Answer, Problem

LARGEST_DENSE_COMPLETION = 25e6
SETTLED = 0.01  # soft-impute lowers its threshold once a step is this share of the residual


class Clock:
    """Times a solve. At the cap SIGALRM ends the process, unless the peer can stop by itself."""

    def __init__(self, cap: float) -> None:
        self.cap, self.kill_after, self.note = cap, cap, ""

    def own_limit(self) -> float:
        self.kill_after = 2 * self.cap + 10
        return self.cap

    def elapsed(self) -> float:
        return time.perf_counter() - self.start

    def __enter__(self) -> None:
        signal.setitimer(signal.ITIMER_REAL, self.kill_after)
        self.start = time.perf_counter()

    def __exit__(self, *exception: object) -> None:
        self.seconds = self.elapsed()
        self.capped = self.seconds >= self.cap
        signal.setitimer(signal.ITIMER_REAL, 0)


def tolerance(problem: Problem) -> float:
    return problem.get("solver", {}).get("tol", 1e-4)


def pyrpca(problem: Problem, clock: Clock) -> Answer:
    from pyrpca import rpca_pcp_ialm

    D = dense(problem["D"])
    with clock:
        L, S = rpca_pcp_ialm(D, sparsity_weight(problem), verbose=False)
    return {"L": L, "S": S}


def sporco(problem: Problem, clock: Clock) -> Answer:
    from sporco.admm.rpca import RobustPCA

    def out_of_time(solver: object) -> bool:
        return clock.elapsed() > cap

    cap, D = clock.own_limit(), dense(problem["D"])
    options = {"RelStopTol": tolerance(problem), "MaxMainIter": 10**5, "Callback": out_of_time}
    with clock:
        L, S = RobustPCA(D, sparsity_weight(problem), RobustPCA.Options(options)).solve()
    return {"L": L, "S": S}


def spgl1(problem: Problem, clock: Clock) -> Answer:
    from spgl1 import spgl1

    A, b, tol = linear_operator(problem), vec(problem["b"]), tolerance(problem)
    with clock:  # spgl1 overruns its own log on reaching a limit of 10000 or more
        x, _, _, info = spgl1(A, b, sigma=problem.get("delta", 0), opt_tol=tol, bp_tol=tol, iter_lim=9999)
    clock.note = f"{info['niters']} steps" + ("" if info["stat"] <= 4 else ", did not converge")
    return {"x": x}


def highs(problem: Problem, clock: Clock) -> Answer:
    """Minimises the sum of u and v >= 0 with A (u - v) = b."""
    import highspy

    A, b = sp.csc_matrix(problem["A"]), vec(problem["b"])
    both, lp = sp.hstack([A, -A], "csc"), highspy.HighsLp()
    lp.num_row_, lp.num_col_ = both.shape
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = (np.full(lp.num_col_, v) for v in (1.0, 0.0, np.inf))
    lp.row_lower_ = lp.row_upper_ = b
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = both.indptr, both.indices, both.data
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("time_limit", clock.own_limit())
    solver.passModel(lp)
    with clock:
        solver.run()
    clock.note = solver.modelStatusToString(solver.getModelStatus()).lower()
    u, v = np.reshape(solver.getSolution().col_value, (2, -1))
    return {"x": u - v}


def celer(problem: Problem, clock: Clock) -> Answer:
    from celer import Lasso

    A, b = problem["A"], vec(problem["b"])
    lasso = Lasso(problem["penalty"] / len(b), tol=tolerance(problem), fit_intercept=False)
    Lasso().fit(np.eye(2), np.ones(2))  # the first call loads more of scikit-learn
    with clock:
        lasso.fit(A, b)
    return {"x": lasso.coef_}


def soft_impute(problem: Problem, clock: Clock) -> Answer:
    """Mazumder, Hastie and Tibshirani's iteration by full SVDs; without a penalty, down a path of them."""
    (rows, cols, data), tol, cap = observed(problem, "M"), tolerance(problem), clock.own_limit()
    X, threshold, steps = np.zeros(problem["M"].shape), None, 0
    with clock:
        while clock.elapsed() < cap:
            filled = X.copy()
            filled[rows, cols] = data
            U, sigma, Vt = scipy.linalg.svd(filled, full_matrices=False, overwrite_a=True, check_finite=False)
            if threshold is None:
                last = problem.get("penalty", tol * sigma[0])
                threshold = problem.get("penalty", sigma[0] / 2)
            rank, steps = np.count_nonzero(sigma > threshold), steps + 1
            U, sigma, Vt = U[:, :rank], sigma[:rank] - threshold, Vt[:rank]
            previous, X = X, (U * sigma) @ Vt
            change = np.linalg.norm(X - previous)
            if change <= SETTLED * np.linalg.norm(X[rows, cols] - data):
                if threshold == last and change <= tol * np.linalg.norm(X):
                    break
                threshold = max(0.7 * threshold, last)
    clock.note = f"{steps} SVDs"
    return {"U": U, "sigma": sigma, "V": Vt.T}


def convex_model(problem: Problem) -> tuple[dict, object, list]:
    """The variables by name, the objective and the constraints."""
    import cvxpy as cp

    if problem["type"] == "spca":
        Sigma = dense(problem["Sigma"])
        X = cp.Variable(Sigma.shape, PSD=True)
        value = cp.norm(X - Sigma, "fro") + problem["mu"] * cp.sum(cp.abs(X))
        return {"X": X}, value + problem.get("nu", 0) * cp.trace(X), []
    if problem["type"] == "hankel":
        h, layout = hankel_layout(problem)
        x, known = cp.Variable(layout.max() + 1), np.flatnonzero(~np.isnan(h))
        variables, value, residual = {"x": x}, cp.normNuc(x[layout]), x[known] - h[known]
    else:
        rows, cols, data = observed(problem, "D")
        L, S = cp.Variable(problem["D"].shape), cp.Variable(problem["D"].shape)
        variables, residual = {"L": L, "S": S}, (L + S)[rows, cols] - data
        value = cp.normNuc(L) + sparsity_weight(problem) * cp.sum(cp.abs(S))
    if "penalty" in problem:
        return variables, problem["penalty"] * value + cp.sum_squares(residual) / 2, []
    return variables, value, [cp.norm(residual, NORMS[ball_norm(problem)]) <= problem.get("delta", 0)]


def scs(problem: Problem, clock: Clock) -> Answer:
    import cvxpy as cp

    variables, objective, constraints = convex_model(problem)
    model, eps = cp.Problem(cp.Minimize(objective), constraints), tolerance(problem)
    limit = clock.own_limit()
    with clock:
        model.solve(cp.SCS, eps_abs=eps, eps_rel=eps, time_limit_secs=limit)
    clock.note = f"{model.solver_stats.num_iters} steps, {model.compilation_time:.1g} s to compile"
    return {name: variable.value for name, variable in variables.items()}


def ten_svds(problem: Problem, clock: Clock) -> None:
    """No solver but a yardstick: ten times one dense SVD of the Hankel matrix's size."""
    matrix = np.random.default_rng(0).standard_normal(hankel_layout(problem)[1].shape)
    with clock:
        scipy.linalg.svd(matrix, full_matrices=False, check_finite=False)
    clock.seconds *= 10


PEERS = {
    "pyrpca": pyrpca,
    "sporco": sporco,
    "spgl1": spgl1,
    "HiGHS": highs,
    "celer": celer,
    "soft-impute": soft_impute,
    "SCS": scs,
    "10 SVDs": ten_svds,
}


def bp_peers(problem: Problem) -> list[str]:
    explicit = not isinstance(problem["A"], dict)
    if any(problem.get(key) is not None for key in ("weights", "groups")) or problem.get("nonnegative"):
        return []
    if "penalty" in problem:
        return ["celer"] * explicit
    if problem.get("delta"):
        return ["spgl1"] * (ball_norm(problem) == "l2")
    return ["spgl1"] + ["HiGHS"] * explicit


def suited_to(problem: Problem) -> list[str]:
    """The peers that solve this very problem."""
    kind = problem["type"]
    if kind == "bp":
        return bp_peers(problem)
    if kind == "pcp" and len(observed(problem, "D")[2]) == np.prod(problem["D"].shape):
        return ["pyrpca", "sporco"]
    if kind == "completion" and not problem.get("delta"):
        return ["soft-impute"] if np.prod(problem["M"].shape) <= LARGEST_DENSE_COMPLETION else []
    return ["SCS"] * (kind in ("pcp", "spcp", "hankel", "spca"))


def main(name: str, path: str, cap: str, tol: str, answer_path: str) -> None:
    from threadpoolctl import threadpool_info

    clock, problem = Clock(float(cap)), problem_files.load(path, with_truth=False)
    if tol:
        problem["solver"] = {"tol": float(tol)}
    variables = PEERS[name](problem, clock)
    report = {"variables": variables, "blas": threadpool_info(), **vars(clock)}
    Path(answer_path).write_bytes(pickle.dumps(report))


if __name__ == "__main__":
    main(*sys.argv[1:])
