"""Peers for robust PCA and completion, and SCS for the other problems with a nuclear norm or a cone."""

import numpy as np
from accuracy import ball_norm, centred, dense, hankel_layout, observed, sparsity_weight
from instances import NORMS, Answer, Problem
from scipy.sparse.linalg import svds

from peers import r
from peers.trial import Clock

SPARE_RANK = 10  # softImpute's bound on the rank is this far above the answer's


def pyrpca(problem: Problem, clock: Clock) -> Answer:
    from pyrpca import rpca_pcp_ialm

    D = dense(problem["D"])
    with clock:
        L, S = rpca_pcp_ialm(D, sparsity_weight(problem), verbose=False)
    return {"L": L, "S": S}


def acc_alt_proj(problem: Problem, clock: Clock) -> Answer:
    """Cai, Cai and Wei's accelerated alternating projections (2019), without trimming. It is not
    convex, proves nothing, and must be told the rank."""
    D, rank = np.ascontiguousarray(dense(problem["D"])), clock.terms.rank
    beta, decay = 0.5 / np.sqrt(D.size) ** 0.5, 0.5
    with clock:
        size, (U, sigma, Vt) = np.linalg.norm(D), svds(D, rank + 1, random_state=0)
        U, sigma, V = U[:, :0:-1], sigma[::-1], Vt[:0:-1].T
        for step in range(1, 100):
            L = (U * sigma[:rank]) @ V.T
            S = D - L
            S *= abs(S) > beta * (sigma[rank] + decay**step * sigma[0])
            Z = D - S
            if np.linalg.norm(Z - L) <= clock.effort * size:
                break
            U, sigma, V = project_through_tangent(Z, U, V)
    clock.note = f"{step} steps"
    return {"L": L, "S": S}


def project_through_tangent(Z: np.ndarray, U: np.ndarray, V: np.ndarray) -> tuple:
    """Z's projection on the tangent space at U V': its leading singular vectors, and all its values."""
    rank, right, left = U.shape[1], Z @ V, Z.T @ U
    core = U.T @ right
    (Q1, R1), (Q2, R2) = np.linalg.qr(right - U @ core), np.linalg.qr(left - V @ core.T)
    u, sigma, vt = np.linalg.svd(np.block([[core, R2.T], [R1, np.zeros_like(core)]]))
    return np.hstack([U, Q1]) @ u[:, :rank], sigma, np.hstack([V, Q2]) @ vt[:rank].T


def soft_impute(problem: Problem, clock: Clock) -> Answer:
    shape, (rows, cols, values) = problem["M"].shape, centred(problem, clock.terms.shared)
    rank = min(clock.terms.rank + SPARE_RANK, min(shape) - 1)
    entries = {"rows": rows + 1, "cols": cols + 1, "values": values, "shape": shape}
    fit = r.solved("softImpute", clock, rank=rank, penalty=problem["penalty"], **entries)
    return {"U": fit.output("U", shape[0]), "sigma": fit.output("sigma", 1), "V": fit.output("V", shape[1])}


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
    model, eps = cp.Problem(cp.Minimize(objective), constraints), clock.terms.tol
    with clock:
        model.solve(cp.SCS, eps_abs=eps, eps_rel=eps)
    clock.note = f"{model.solver_stats.num_iters} steps, {model.compilation_time:.1g} s to compile"
    return {name: variable.value for name, variable in variables.items()}
