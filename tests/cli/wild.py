"""Data as people have it: outliers of any size, levels and mixed units."""

import numpy as np
import scipy.io
import scipy.sparse as sp
from scipy.optimize import linprog
from solving import attempt, composite, error, falc, main, op, solve, term


def planted(g, rows=60, columns=50, field=1):
    def normal(*shape):
        return g.standard_normal(shape) + (field != 1) * field * g.standard_normal(shape)

    return normal(rows, 2) @ normal(2, columns), (g.random((rows, columns)) < 0.03) * np.sign(
        normal(rows, columns).real
    )


def deviations(a, b, fn="l1", **keys):
    return composite({"x": a.shape[1]}, term(fn, op("matrix", "x", A=a), minus=b, **keys))


def three_rows(_):
    summary, _ = solve(deviations(np.array([[1.0, 2], [3, -3], [3, 3]]), [3, 7, 0]))
    assert abs(summary["objective"] - 25 / 6) < 1e-3


def one_outlier(g):
    low, _ = planted(g)
    for value in (1e4, 99999999, -1e36, 1e59):
        d = low.copy()
        d[3, 4] = value
        summary, out = solve({"type": "pcp", "D": d})
        assert error(out["L"], low) < 1e-4 and summary["warnings"] == []
        assert summary["nonzeros"] == 1 and abs(out["S"][3, 4] / (value - low[3, 4]) - 1) < 1e-6


def outliers_of_every_size(g):
    for field, rows in ((1, 60), (1j, 60), (1, 3000)):
        low, signs = planted(g, rows, field=field)
        d = low + signs * 10 ** g.uniform(0, 30, signs.shape)
        gaps = np.where(g.random(d.shape) < 0.1, np.nan, d)
        for problem in (
            {"type": "pcp", "D": d},
            {"type": "pcp", "D": gaps},
            {"type": "spcp", "D": d, "delta": 1e-3},
            {"type": "spcp", "D": d, "penalty": 1e-3},
        ):
            assert error(solve(problem)[1]["L"], low) < 1e-3, (field, rows, problem.keys())


def rows_of_a_fill_value(g):
    """They belong to L. The rest is resolved beside them, or a warning says that it cannot be."""
    low, signs = planted(g, 2400, 90)
    d = low + 10 * signs
    for fill in (1e9, 1e11):
        d[:96] = fill
        assert error(solve({"type": "pcp", "D": d})[1]["L"][96:], low[96:]) < 1e-2, fill
    d[:96] = 9.97e36
    assert "fill value" in solve({"type": "pcp", "D": d})[0]["warnings"][0]


def level(g):
    low, signs = planted(g)
    for height in (1e4, 1e7):
        for fill in (0, 1e36):
            d = height + low + 5 * signs
            d[0, 0] += fill
            _, out = solve({"type": "pcp", "D": d})
            assert error(out["L"] - height, low) < 1e-2, (height, fill)


def sparse_samples_of_a_level(g):
    low, _ = planted(g, 400, 310)
    m = np.where(g.random(low.shape) < 0.15, 1e6 + low + 0.2 * g.standard_normal(low.shape), np.nan)
    _, out = solve({"type": "completion", "M": m, "penalty": 4})
    assert error(out["X"] - 1e6, low) < 0.3


def level_of_each_column(g):
    low, signs = planted(g, 300, 40)
    _, out = solve({"type": "pcp", "D": 1e6 * g.random(40) + low + 5 * signs})
    assert error(out["S"], 5 * signs) < 0.02


def gaps_on_a_level(g):
    k = np.arange(60)
    h = 0.95**k * np.cos(k) + 0.01 * g.standard_normal(60)
    record = np.where(k % 7 == 3, np.nan, 1e6 + h)
    _, out = solve({"type": "hankel", "h": record, "length": 60, "delta": 0.03})
    assert error(out["x"] - 1e6, h) < 0.15


def small_optimum(g):
    """At 1e-11 of the data, it must not be taken for 0."""
    a = np.c_[g.standard_normal((120, 6)), np.ones(120)]
    b = a @ g.standard_normal(7) + 0.01 * g.standard_normal(120)
    for fn, keys in (("l1", {}), ("linf", {}), ("huber", {"threshold": 0.02}), ("quantile", {"level": 0.8})):
        optimum = solve(deviations(a, b, fn, **keys))[0]["objective"]
        for column in (0, 6):
            found = solve(deviations(a, b + 1e9 * a[:, column], fn, **keys))[0]["objective"]
            assert abs(found / optimum - 1) < 1e-3, (fn, column, found, optimum)


def exact_fit(g):
    """Its multipliers are rounding errors, and so is their bound: verify must see it the same way."""
    for rows, columns in ((8, 8), (5, 12), (40, 6)):
        a = g.standard_normal((rows, columns))
        summary, _ = solve({"type": "bp", "A": a, "b": a @ g.standard_normal(columns), "penalty": 0})
        assert summary["objective"] < 1e-18


def ridge_on_a_level(g):
    a = g.standard_normal((50, 4))
    problem = {"type": "bp", "A": a, "penalty": 0, "ridge": 1e-9, "intercept": True}
    b = a @ np.ones(4) + 0.1 * g.standard_normal(50)
    assert error(solve(problem | {"b": b + 1e8})[1]["x"], solve(problem | {"b": b})[1]["x"]) < 1e-5


def time_stamps(g):
    """In milliseconds or nanoseconds their coefficient is as good as free, and the fit is the same."""
    a, seconds = g.standard_normal((2000, 12)), 1.7e9 + np.sort(g.uniform(0, 3e7, 2000))
    b = a[:, :4].sum(axis=1) + seconds / 1e7 - 170 + g.standard_normal(2000)
    for intercept in (False, True):
        for penalty in (0, 1, 50):
            problem = {"type": "bp", "b": b, "penalty": penalty, "intercept": intercept}
            summary, tame = solve(problem | {"A": np.c_[a, seconds / 1e9], "weights": [1] * 12 + [0]})
            for unit in (1e3, 1e9):
                found, out = solve(problem | {"A": np.c_[a, unit * seconds]})
                assert abs(found["objective"] / summary["objective"] - 1) < 1e-4, (intercept, penalty, unit)
                assert error(out["x"][:12], tame["x"][:12]) < 1e-3


def far_bounds(g):
    """A bound that is not reached changes nothing, however large it is."""
    a, b, cost = g.standard_normal((30, 5)), g.standard_normal(30), g.standard_normal(5)
    ax = op("matrix", "x", A=a)

    def models(far):
        lower, box = np.r_[-far, b[1:]], {"in": "box", "of": "x", "lower": -far, "upper": far}
        soft = {"in": "nonnegative", "of": op("sum", [ax, "s"]), "minus": lower}
        hard = {"in": "nonnegative", "of": ax, "minus": -abs(lower)}
        for others in ([], [box]):
            for fn in ("sum_squares", "l1"):
                yield composite({"x": 5, "s": 30}, term(fn, "s"), subject_to=[soft, *others])
            yield composite({"x": 5}, term("linear", "x", coefficients=cost), subject_to=[hard, *others])

    optima = [solve(model, "--tol", 1e-8)[0]["objective"] for model in models(100)]
    for far in (1e6, 1e9):
        for model, optimum in zip(models(far), optima, strict=True):
            summary, _ = solve(model)
            assert abs(summary["objective"] / optimum - 1) < 1e-3, (far, optimum, summary)
            assert summary["dual_bound"] <= optimum + 1e-7 * abs(optimum), (far, optimum, summary)
    for far in (1e12, 1e20):
        for model, optimum in zip(models(far), optima, strict=True):
            summary, _ = attempt(model, "--max-iter", 1000)
            if summary["status"] == "optimal":
                assert abs(summary["objective"] / optimum - 1) < 1e-3, (far, optimum, summary)
            else:
                assert "1e999" in summary["warnings"][-1], summary


def wild_rows(g):
    """The fit does not depend on how far out they lie."""
    a = g.standard_normal((150, 5))
    b, wild = a @ g.standard_normal(5) + 0.1 * g.standard_normal(150), np.arange(150) % 8 == 0
    for fn, keys in (("l1", {}), ("huber", {"threshold": 0.2}), ("quantile", {"level": 0.3})):
        near = solve(deviations(a, b + 20 * wild, fn, **keys), "--tol", 1e-9)[1]["x"]
        for size in (1e3, 1e10, 1e36):
            assert error(solve(deviations(a, b + size * wild, fn, **keys))[1]["x"], near) < 2e-3, (fn, size)


def large_data_that_are_no_outliers(g):
    a, x = g.standard_normal((80, 4)), g.standard_normal(4)
    a[:3] *= 1e7
    assert error(solve(deviations(a, a @ x))[1]["x"], x) < 1e-4


def columns_in_many_units(g):
    """They look wild, but the fit follows them: no round of clipping is solved for nothing."""
    low, _ = planted(g, 300, 20)
    d = (low + 0.2 * g.standard_normal(low.shape) + g.uniform(0, 10, 20)) * np.logspace(-3, 6, 20)
    summary, out = solve({"type": "pcp", "D": d})
    assert (abs(out["L"] + out["S"] - d) / d.std(axis=0)).max() < 1e-2
    assert summary["iterations"] < 2500, summary["iterations"]


def spikes_in_a_signal(g):
    steps = np.repeat(g.standard_normal(5), 40)
    y = steps + 1e12 * (np.arange(200) % 40 == 17)
    _, out = solve(composite({"x": 200}, term("l1", "x", minus=y), term("l1", op("diff", "x"), weight=2)))
    assert error(out["x"], steps) < 1e-3


def trend(g):
    """Optimal if and only if the twice summed residual stays within the weight."""
    y, weight = np.cumsum(g.standard_normal(2000)), 500
    bends = term("l1", op("diff", op("diff", "x")), weight=weight)
    problem = composite({"x": 2000}, term("sum_squares", "x", minus=y, weight=0.5), bends)
    summary, out = solve(problem, "--tol", 1e-8)
    assert abs(np.cumsum(np.cumsum(y - out["x"].ravel()))).max() < 1.01 * weight
    assert summary["iterations"] <= 500


def monomials(g):
    t = g.uniform(0, 30, (500, 3))
    a = np.array([np.prod(t**p, axis=1) for p in np.ndindex(5, 5, 5) if sum(p) <= 4]).T
    b = 10 * (t[:, 1] - t[:, 0] * t[:, 2]) + 0.1 * g.standard_normal(500)
    summary, _ = solve({"type": "bp", "A": a, "b": b, "penalty": 10})
    least = np.linalg.lstsq(a / np.linalg.norm(a, axis=0), b, rcond=None)[1][0] / 2
    planted_value = 10 * 20 + np.sum((10 * (t[:, 1] - t[:, 0] * t[:, 2]) - b) ** 2) / 2
    assert least <= summary["objective"] <= planted_value


def constant_lasso(_):
    summary, _ = solve({"type": "bp", "A": np.full((30, 8), 1e8), "b": np.full(30, 1e8), "penalty": 100})
    assert abs(summary["objective"] - 100) < 0.02


def column_in_millions(g):
    m = g.standard_normal((40, 2)) @ g.standard_normal((2, 8)) + 0.2 * g.standard_normal((40, 8))
    m[:, 5] = 1e6 * (m[:, 5] + 3)
    seen = g.random(m.shape) < 0.85
    _, out = solve({"type": "completion", "M": np.where(seen, m, np.nan)})
    assert (abs(out["X"] - m) / m.std(axis=0))[seen].max() < 1e-2


def faint_term(g):
    """It alone decides among the many least-squares fits."""
    a = g.standard_normal((30, 4)) @ g.standard_normal((4, 10))
    b = 10 * g.standard_normal(30)
    fit = term("l2", op("matrix", "x", A=a), minus=b)
    _, out = solve(composite({"x": 10}, fit, term("l1", "x", weight=1e-6)))
    basis = np.linalg.svd(a)[2][:4]
    wanted = basis @ np.linalg.pinv(a, 1e-10) @ b
    least = linprog(np.ones(20), A_eq=np.c_[basis, -basis], b_eq=wanted).fun
    assert abs(abs(out["x"]).sum() / least - 1) < 1e-2


def units(g):
    """Too large for any factorisation, so that the steps themselves must not mind the units."""
    a = sp.random(5000, 12000, 0.003, random_state=g, data_rvs=g.standard_normal)
    x = g.standard_normal(12000) * (g.random(12000) < 0.02)
    rows, columns = 10 ** g.uniform(-4, 4, 5000), 10 ** g.uniform(-3, 3, 12000)
    plain, _ = solve({"type": "bp", "A": a, "b": a @ x})
    scaled = sp.diags(rows) @ a @ sp.diags(columns)
    summary, out = solve({"type": "bp", "A": scaled, "b": rows * (a @ x), "weights": columns})
    assert error(out["x"].ravel() * columns, x) < 1e-3
    assert summary["iterations"] <= 3 * plain["iterations"], (summary["iterations"], plain["iterations"])


def reduced_rank_regression(g):
    """A nuclear norm's prox takes one step for all entries, so its rows cannot be scaled."""
    a = (g.standard_normal((200, 50)) + 1) * np.logspace(0, 2, 50)
    w = planted(g, 50, 20)[0] / a.std(axis=0)[:, None]
    fit = term("sum_squares", op("multiply", "W", left=a), minus=a @ w + g.standard_normal((200, 20)))
    summary, out = solve(composite({"W": [50, 20]}, fit, term("nuclear", "W", weight=200)))
    assert error(a @ out["W"], a @ w) < 0.1 and summary["iterations"] < 1500, summary["iterations"]


def no_data(_):
    slope = term("linear", "X", coefficients=[[0.2, 0.1], [-0.3, 0.1]])
    summary, _ = solve(composite({"X": [2, 2]}, term("spectral", "X"), slope))
    assert summary["objective"] == 0 and summary["iterations"] < 200


def limit_names_the_part(g):
    low, signs = planted(g)
    summary, _ = attempt({"type": "pcp", "D": 1e7 + low + 5 * signs}, "--max-iter", 12)
    assert summary["status"] == "iteration_limit" and summary["gap"] < 1e-4
    assert "unresolved" in summary["warnings"][0]


def limit_keeps_the_start(g):
    """Whichever iterate takes the one step, and whatever it hands on."""
    a, y = g.standard_normal((60, 90)), g.standard_normal((50, 50))
    fit = term("sum_squares", "x", minus=y)
    low, signs = planted(g)
    for problem in (
        {"type": "bp", "A": a, "b": g.standard_normal(60), "penalty": 0.1},
        composite({"x": [50, 50]}, fit, *(term("l1", op("diff", "x", axis=k)) for k in (1, 2))),
        composite({"x": [50, 50]}, fit, term("l21", op("gradient", "x"))),
        {"type": "pcp", "D": low + 1e9 * signs},
    ):
        first, _ = solve(problem, "--tol", 1e-6)
        again, _ = attempt(problem, "--start", "p.out", "--max-iter", 1)
        assert again["status"] == "optimal" and abs(again["objective"] / first["objective"] - 1) < 1e-4


def refused_by_verify(problem, fault, **changed):
    """The result is replaced by a point that meets tol and feas_tol."""
    _, out = solve(problem)
    scipy.io.savemat("p.out/solution.mat", out | changed)
    run = falc("verify", "p.json")
    assert run.returncode == 3 and fault in run.stderr, run.stderr


def verify_sees_what_hides(g):
    a = g.standard_normal((100, 3))
    b = a @ np.ones(3) + 1e15 * (np.arange(100) % 10 == 0)
    refused_by_verify(deviations(a, b), "the l1 term on x is unresolved", x=np.full((3, 1), 1e3))

    twins = np.array([[1.0, 1], [2, 2], [1, 1]])
    huge = np.array([[2.0**52 + 2], [-(2.0**52)]])
    refused_by_verify(deviations(twins, [2, 4, 3]), "rounding blurs", x=huge)


if __name__ == "__main__":
    main(globals())
