"""Runs one peer on one problem, in a process of its own: peers.py PEER PROBLEM CAP ANSWER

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
from instances import NORMS

LARGEST_DENSE_COMPLETION = 25e6


class Clock:
    """Times a solve. At the cap SIGALRM ends the process, unless the peer can stop by itself."""

    def __init__(self, cap):
        self.cap, self.kill_after, self.note = cap, cap, ""

    def own_limit(self):
        self.kill_after = 2 * self.cap + 10
        return self.cap

    def elapsed(self):
        return time.perf_counter() - self.start

    def __enter__(self):
        signal.setitimer(signal.ITIMER_REAL, self.kill_after)
        self.start = time.perf_counter()

    def __exit__(self, *exception):
        self.seconds = self.elapsed()
        signal.setitimer(signal.ITIMER_REAL, 0)


def tolerance(problem):
    return problem.get("solver", {}).get("tol", 1e-4)


def pyrpca(problem, clock):
    from pyrpca import rpca_pcp_ialm

    D = dense(problem["D"])
    with clock:
        L, S = rpca_pcp_ialm(D, sparsity_weight(problem), verbose=False)
    return {"L": L, "S": S}


def sporco(problem, clock):
    from sporco.admm.rpca import RobustPCA

    def out_of_time(solver):
        return clock.elapsed() > cap

    cap, D = clock.own_limit(), dense(problem["D"])
    options = {"RelStopTol": tolerance(problem), "MaxMainIter": 10**5, "Callback": out_of_time}
    with clock:
        L, S = RobustPCA(D, sparsity_weight(problem), RobustPCA.Options(options)).solve()
    return {"L": L, "S": S}


def spgl1(problem, clock):
    from spgl1 import spgl1

    A, b, tol = linear_operator(problem), vec(problem["b"]), tolerance(problem)
    with clock:
        x, _, _, info = spgl1(A, b, sigma=problem.get("delta", 0), opt_tol=tol, bp_tol=tol, iter_lim=10**5)
    clock.note = f"{info['niters']} steps, exit code {info['stat']}"
    return {"x": x}


def highs(problem, clock):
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


def celer(problem, clock):
    from celer import Lasso

    A, b = problem["A"], vec(problem["b"])
    lasso = Lasso(problem["penalty"] / len(b), tol=tolerance(problem), fit_intercept=False)
    with clock:
        lasso.fit(A, b)
    return {"x": lasso.coef_}


def soft_impute(problem, clock):
    """Mazumder, Hastie and Tibshirani's iteration by full SVDs, warm-started down a path of thresholds."""
    (rows, cols, data), tol, cap = observed(problem, "M"), tolerance(problem), clock.own_limit()
    X, threshold, steps = np.zeros(problem["M"].shape), None, 0
    with clock:
        while clock.elapsed() < cap:
            filled = X.copy()
            filled[rows, cols] = data
            U, sigma, Vt = scipy.linalg.svd(filled, full_matrices=False, overwrite_a=True, check_finite=False)
            if threshold is None:
                last = problem.get("penalty", tol * sigma[0])
                threshold = max(sigma[0] / 2, last)
            rank, steps = np.count_nonzero(sigma > threshold), steps + 1
            U, sigma, Vt = U[:, :rank], sigma[:rank] - threshold, Vt[:rank]
            previous, X = X, (U * sigma) @ Vt
            change = np.linalg.norm(X - previous) / (np.linalg.norm(X) or 1)
            if threshold == last and change < tol:
                break
            if change < 1e-2:
                threshold = max(threshold / 2, last)
    clock.note = f"{steps} SVDs"
    return {"U": U, "sigma": sigma, "V": Vt.T}


def convex_model(problem):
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


def scs(problem, clock):
    import cvxpy as cp

    variables, objective, constraints = convex_model(problem)
    model, eps = cp.Problem(cp.Minimize(objective), constraints), tolerance(problem) / 10
    limit = clock.own_limit()
    with clock:
        model.solve(cp.SCS, eps_abs=eps, eps_rel=eps, time_limit_secs=limit)
    clock.note = f"{model.status}, {model.solver_stats.solve_time:.3g} s of it in SCS's iteration"
    return {name: variable.value for name, variable in variables.items()}


def ten_svds(problem, clock):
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
    "CVXPY+SCS": scs,
    "10 dense SVDs": ten_svds,
}


def bp_peers(problem):
    explicit = not isinstance(problem["A"], dict)
    if any(problem.get(key) is not None for key in ("weights", "groups")) or problem.get("nonnegative"):
        return []
    if "penalty" in problem:
        return ["celer"] * explicit
    if problem.get("delta"):
        return ["spgl1"] * (ball_norm(problem) == "l2")
    return ["spgl1"] + ["HiGHS"] * explicit


def suited_to(problem):
    """The peers that solve this very problem."""
    kind = problem["type"]
    if kind == "bp":
        return bp_peers(problem)
    if kind == "pcp" and len(observed(problem, "D")[2]) == np.prod(problem["D"].shape):
        return ["pyrpca", "sporco"]
    if kind == "completion" and not problem.get("delta"):
        return ["soft-impute"] if np.prod(problem["M"].shape) <= LARGEST_DENSE_COMPLETION else []
    return ["CVXPY+SCS"] * (kind in ("pcp", "spcp", "hankel", "spca"))


def main(name, path, cap, answer_path):
    from threadpoolctl import threadpool_info

    clock = Clock(float(cap))
    variables = PEERS[name](problem_files.load(path, with_truth=False), clock)
    report = {"variables": variables, "seconds": clock.seconds, "note": clock.note, "blas": threadpool_info()}
    Path(answer_path).write_bytes(pickle.dumps(report))


if __name__ == "__main__":
    main(*sys.argv[1:])
