"""Peers for basis pursuit, the lasso and its path, and robust regression."""

import numpy as np
import scipy.sparse as sp
from accuracy import linear_operator, penalties, vec
from instances import Answer, Matrix, Problem

from peers import r
from peers.trial import Clock


def spgl1(problem: Problem, clock: Clock) -> Answer:
    from spgl1 import spgl1

    A, b, tol = linear_operator(problem), vec(problem["b"]), clock.terms.tol
    options = {"sigma": problem.get("delta", 0), "iscomplex": np.iscomplexobj(b)}
    with clock:  # spgl1 overruns its own log on reaching a limit of 10000 or more
        x, _, _, info = spgl1(A, b, opt_tol=tol, bp_tol=tol, iter_lim=9999, **options)
    clock.note = f"{info['niters']} steps" + ("" if info["stat"] <= 4 else ", did not converge")
    return {"x": x}


def linear_program(cost: Matrix, A: Matrix, b: Matrix, bounds: tuple, clock: Clock) -> tuple:
    """The least cost . x with A x = b within the bounds, and the multipliers of A x = b."""
    import highspy

    A, lp, solver = sp.csc_matrix(A), highspy.HighsLp(), highspy.Highs()
    lp.num_row_, lp.num_col_ = A.shape
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = (np.zeros(lp.num_col_) + v for v in (cost, *bounds))
    lp.row_lower_ = lp.row_upper_ = b
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = A.indptr, A.indices, A.data
    solver.setOptionValue("output_flag", False)
    solver.passModel(lp)
    with clock:
        solver.run()
    clock.note = solver.modelStatusToString(solver.getModelStatus()).lower()
    return np.array(solver.getSolution().col_value), np.array(solver.getSolution().row_dual)


def regression(problem: Problem) -> tuple[Matrix, Matrix, float, float]:
    """A, b, and the costs of b above the fit and below it."""
    (loss,) = problem["minimize"]
    slopes = (loss["level"], 1 - loss["level"]) if loss["fn"] == "quantile" else (1, 1)
    return loss["of"]["A"], vec(loss["minus"]), *slopes


def highs(problem: Problem, clock: Clock) -> Answer:
    """What has an l1 norm is split into its positive and negative parts."""
    if problem["type"] == "bp":
        A = sp.csc_matrix(problem["A"])
        parts, _ = linear_program(1, sp.hstack([A, -A]), vec(problem["b"]), (0, np.inf), clock)
        return {"x": np.subtract(*parts.reshape(2, -1))}
    A, b, above, below = regression(problem)
    (rows, cols), one = A.shape, sp.eye(len(b))
    cost, lower = (np.repeat(values, [cols, rows, rows]) for values in ([0, above, below], [-np.inf, 0, 0]))
    return {"x": linear_program(cost, sp.hstack([A, one, -one]), b, (lower, np.inf), clock)[0][:cols]}


def highs_dual(problem: Problem, clock: Clock) -> Answer:
    """The dual of a regression has one equation a coefficient, whose multiplier that is."""
    A, b, above, below = regression(problem)
    return {"x": -linear_program(-b, A.T, np.zeros(A.shape[1]), (-below, above), clock)[1]}


def fit_lasso(Lasso: type, problem: Problem, clock: Clock, **options: object) -> Answer:
    A, b = problem["A"], vec(problem["b"])
    lasso = Lasso(problem["penalty"] / len(b), tol=clock.effort, fit_intercept=False, **options)
    Lasso().fit(np.eye(2), np.ones(2))  # the first call loads more of scikit-learn
    with clock:
        lasso.fit(A, b)
    return {"x": lasso.coef_}


def celer(problem: Problem, clock: Clock) -> Answer:
    from celer import Lasso

    return fit_lasso(Lasso, problem, clock)


def scikit_learn(problem: Problem, clock: Clock) -> Answer:
    from sklearn.linear_model import Lasso, lasso_path

    if "path" not in problem:
        return fit_lasso(Lasso, problem, clock, max_iter=10**6)
    A, b = problem["A"], vec(problem["b"])
    alphas = penalties(problem) / len(b)
    with clock:
        _, x_path, _ = lasso_path(A, b, alphas=alphas, tol=clock.effort, max_iter=10**6)
    return {"x_path": x_path}


def glmnet(problem: Problem, clock: Clock) -> Answer:
    fit = r.solved("glmnet", clock, A=problem["A"], b=problem["b"], penalties=penalties(problem))
    return {"x_path": fit.output("x_path", problem["A"].shape[1])}


def adelie(problem: Problem, clock: Clock) -> Answer:
    """On one thread, its default: a lasso's updates are too small to share."""
    import adelie

    A, b = np.asfortranarray(problem["A"]), vec(problem["b"])
    options = {"intercept": False, "early_exit": False, "progress_bar": False, "max_iters": 10**7}
    if "groups" in problem:  # in order, and each with a weight of 1
        starts = np.unique(vec(problem["groups"]), return_index=True)[1]
        options |= {"groups": starts, "penalty": np.ones(len(starts))}
    strengths = penalties(problem) / len(b)
    with clock:
        state = adelie.grpnet(A, adelie.glm.gaussian(b), lmda_path=strengths, tol=clock.effort, **options)
    return {"x_path": state.betas.toarray().T}
