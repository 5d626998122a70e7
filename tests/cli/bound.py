"""Works out dual_bound again from the written multipliers, by the textbook dual of each problem.

It reaches each of the proof's evaluators but the Hankel one, for which systems.py does the same.
"""

import numpy as np
from numpy.linalg import norm
from scipy.linalg import hankel
from solving import attempt, composite, main, op, term

SLACK = 1 + 1e-9


def each_result(problem, special=False):
    """A bound holds at a limit as well as at the end. A special method has an evaluator of its own."""
    for steps in (5, 5000):
        summary, out = attempt(problem, "--max-iter", steps)
        assert not special or summary["methods"][0] != "falc", summary
        yield summary["dual_bound"], out


def agree(stated, derived):
    assert abs(stated - max(derived, 0)) <= 1e-9 * abs(derived), (stated, derived)


def fits(size):
    """The keys of each fit, its weight on the objective, and its conjugate."""
    yield {}, 1, lambda y: 0
    yield {"delta": size}, 1, lambda y: size * norm(y)
    yield {"delta": size / 10, "norm": "linf"}, 1, lambda y: size / 10 * abs(y).sum()
    yield {"delta": size, "norm": "l1"}, 1, lambda y: size * abs(y).max()
    yield {"penalty": size}, size, lambda y: norm(y) ** 2 / 2


def basis_pursuit(g):
    a, b = g.standard_normal((20, 50)), g.standard_normal(20)
    for keys, weight, conjugate in fits(0.5):
        for bound, out in each_result({"type": "bp", "A": a, "b": b} | keys):
            y = out["dual"].ravel()
            assert abs(a.T @ y).max() <= weight * SLACK
            agree(bound, -b @ y - conjugate(y))


def robust_pca(g):
    for rows, special, kinds in ((30, False, slice(None)), (10000, True, slice(0, None, 4))):
        d = np.outer(g.standard_normal(rows), g.standard_normal(20)) + 5 * (g.random((rows, 20)) < 0.05)
        for keys, weight, conjugate in list(fits(0.05))[kinds]:
            for bound, out in each_result({"type": "spcp" if keys else "pcp", "D": d} | keys, special):
                y = out["dual"].reshape(d.shape, order="F")
                assert norm(y, 2) <= weight * SLACK and abs(y).max() <= weight / np.sqrt(rows) * SLACK
                agree(bound, -np.sum(d * y) - conjugate(y))


def completion(g):
    for side, share, special in ((30, 0.6, False), (300, 0.15, True)):
        m = np.outer(g.standard_normal(side), g.standard_normal(side))
        seen = g.random(m.shape) < share
        for keys, weight, conjugate in list(fits(0.5))[::4]:
            for bound, out in each_result(
                {"type": "completion", "M": np.where(seen, m, np.nan)} | keys, special
            ):
                y = np.zeros(m.shape)
                y.T[seen.T] = out["dual"].ravel()
                assert norm(y, 2) <= weight * SLACK
                agree(bound, -np.sum(m * y) - conjugate(y))


def lasso_path(g):
    """A path stores no multipliers, so each column's gap is that of its scaled residual."""
    a, b = g.standard_normal((40, 60)), g.standard_normal(40)
    summary, out = attempt({"type": "bp", "A": a, "b": b, "path": {"count": 12}})
    assert summary["status"] == "optimal", summary
    for penalty, x in zip(out["path"][:, 0], out["x_path"].T, strict=True):
        r = a @ x - b
        y = r / max(abs(a.T @ r).max() / penalty, 1)
        objective = r @ r / 2 + penalty * abs(x).sum()
        assert objective + b @ y + y @ y / 2 <= summary["settings"]["tol"] * objective


def free_variable(g):
    """Nothing takes up an imbalance here, so the multipliers must balance by themselves."""
    h = 0.8 ** np.arange(11) + 0.01 * g.standard_normal(11)
    a, b = g.standard_normal((30, 11)), g.standard_normal(30)
    terms = term("nuclear", op("hankel", "x", rows=6)), term("l1", op("matrix", "x", A=a), minus=b + a @ h)
    for bound, out in each_result(composite({"x": 11}, *terms)):
        w, y = out["dual_nuclear"], out["dual_l1"].ravel()
        diagonals = np.bincount(hankel(np.arange(6), np.arange(5, 11)).ravel(), w.ravel())
        assert norm(diagonals + a.T @ y) < 1e-11 and norm(w, 2) <= SLACK and abs(y).max() <= SLACK
        agree(bound, -(b + a @ h) @ y)


if __name__ == "__main__":
    main(globals())
