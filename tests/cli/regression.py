"""Holds bp's answers to plain NumPy, in the current folder: regression.py CHECK."""

import json
import shutil
import subprocess
import sys

import numpy as np
import scipy.io
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal

RANDOM = np.random.default_rng(5)


def falc(*words, code=0):
    run = subprocess.run(["falc", *map(str, words)], capture_output=True, text=True, check=False)
    assert run.returncode == code, run.stderr
    return run.stdout


def solve(problem, *options, code=0, **data):
    """The summary and the outputs, which verify has accepted."""
    scipy.io.savemat("data.mat", data)
    with open("p.json", "w") as file:
        json.dump(
            {"type": "bp"} | {key: "data.mat" for key in data if key not in ("folds", "mask")} | problem, file
        )
    summary = json.loads(falc("solve", "p.json", "-o", "out", *options, code=code))
    assert json.loads(falc("verify", "out", code=code))["verified"]
    found = scipy.io.loadmat("out/solution.mat")
    return summary, {name: value for name, value in found.items() if name[0] != "_"}


def assert_rejected(outputs):
    scipy.io.savemat("out/solution.mat", outputs)
    assert not json.loads(falc("verify", "out", code=3))["verified"]


def predictions(rows):
    np.save("new.npy", rows)
    falc("apply", "out", "new.npy", "-o", "predicted.npy")
    return np.load("predicted.npy")


def normal(*shape, is_complex=False):
    return RANDOM.standard_normal(shape) + (1j * RANDOM.standard_normal(shape) if is_complex else 0)


def forged_column():
    """Its objective is right, so only its gap gives it away. FALC's columns are not exact."""
    a, b = normal(30, 8), normal(30)
    for method in ("auto", "falc"):
        _, found = solve({"path": {"count": 6}}, "--method", method, A=a, b=b)
        x = found["x_path"][:, 3] = 1.2 * found["x_path"][:, 3]
        found["path"][3, 1] = found["path"][3, 0] * abs(x).sum() + ((a @ x - b) ** 2).sum() / 2
        assert_rejected(found)


def cancelling_columns():
    """verify accepts an honest path on time stamps, whose residuals cancel."""
    for _ in range(5):
        stamps = 1.7e9 + np.sort(RANDOM.integers(0, 500, 12))
        a = np.c_[stamps, stamps + RANDOM.integers(0, 10, 12), normal(12, 2)]
        b = 1e4 + 0.3 * (a[:, 1] - a[:, 0]) + 0.1 * normal(12)
        solve({"weights": [0, 1, 0, 0], "path": {"count": 5}}, A=a, b=b)


def refit():
    for is_complex, store in ((False, np.asarray), (False, scipy.sparse.csc_matrix), (True, np.asarray)):
        a, weights = normal(40, 60, is_complex=is_complex), RANDOM.uniform(0.5, 2, 40)
        b = 3 + a[:, :4].sum(1) + 0.3 * normal(40)
        problem = {"intercept": True, "penalty": 15, "ridge": 2, "refit": True}
        summary, found = solve(problem, A=store(a), b=b, row_weights=weights)
        support, roots = found["x"][:, 0] != 0, np.sqrt(weights)
        design = np.c_[a[:, support], np.ones(40)]
        wanted, squares = np.linalg.lstsq(roots[:, None] * design, roots * b, rcond=None)[:2]
        assert not found["x_refit"][~support].any()
        assert_allclose(np.r_[found["x_refit"][support], found["intercept_refit"]][:, 0], wanted, atol=1e-5)
        assert summary["refit"]["nonzeros"] == support.sum()
        assert_allclose(summary["refit"]["noise"] ** 2, squares[0] / (weights.sum() - len(wanted)))
        assert_allclose(predictions(a).ravel(), design @ wanted, atol=1e-4)
        assert_rejected(found | {"x_refit": found["x"]})


def row_weights():
    """Whole weights are repeated rows, under every kind of fit, and in folds too."""
    a, b, counts, folds = normal(24, 30) + 2, normal(24), np.arange(24) % 4, np.arange(24) % 3
    fits = [{"penalty": 4, "refit": True}, {}, {"path": {"count": 5, "folds": "data.mat:folds"}}]
    fits += [{"delta": 0.5, "norm": norm, "refit": True} for norm in ("l1", "l2", "linf")]
    for fit in fits:
        problem = {"intercept": True, "standardize": True, "solver": {"tol": 1e-9}} | fit
        data = {"A": a, "b": b, "folds": folds}
        repeated, wanted = solve(problem, **{key: value.repeat(counts, 0) for key, value in data.items()})
        weighted, found = solve(problem, **data, row_weights=counts)
        assert_allclose(weighted["objective"], repeated["objective"], rtol=1e-6)
        for name in {"x", "column_scales", "cv_folds", "x_refit"} & set(wanted):
            assert_allclose(found[name], wanted[name], atol=1e-3, err_msg=f"{name} of {fit}")


def weighted_near_copies():
    """Rounding sqrt(w) A would lose the small whole numbers by which the columns differ."""
    tame, weights = RANDOM.integers(0, (1000, 2), (30, 2)), RANDOM.integers(2, 8, 30)
    first = 4e15 + tame[:, 0]
    b, roots = tame[:, 1] + 0.1 * normal(30), np.sqrt(weights)
    least = np.linalg.lstsq(roots[:, None] * np.c_[first / 4e15, tame[:, 1]], roots * b, rcond=None)[1][0] / 2
    scipy.io.savemat("data.mat", {"A": np.c_[first, first + tame[:, 1]], "b": b, "row_weights": weights})
    with open("p.json", "w") as file:
        json.dump({"type": "bp", "penalty": 0} | dict.fromkeys(("A", "b", "row_weights"), "data.mat"), file)
    run = subprocess.run(["falc", "solve", "p.json", "--max-iter", "300"], capture_output=True, check=False)
    assert (json.loads(run.stdout)["dual_bound"] or 0) <= least * (1 + 1e-7)


def responses():
    """Each column is the answer of its own problem, on its own scale."""
    a, scales = normal(12, 20), np.array([1e-4, 1, 0, 1e4])
    b = normal(12, 4) * scales
    regression = {"intercept": True, "standardize": True, "nonnegative": True, "ridge": 1, "refit": True}
    fits = [{}, {"delta": 1e-5}, {"penalty": 1e-5} | regression, {"groups": [j // 2 for j in range(20)]}]
    for fit in fits:
        alone = [solve(fit, "--tol", 1e-8, A=a, b=column) for column in b.T]
        summary, found = solve(fit, "--tol", 1e-8, "--threads", 2, A=a, b=b)
        assert summary["responses"] == 4
        assert_allclose(summary["objective"], sum(own["objective"] for own, _ in alone), rtol=1e-7)
        for k, (_, own) in enumerate(alone):
            assert_allclose(found["x"][:, k], own["x"][:, 0], atol=1e-3 * scales[k])
        x = found.get("x_refit", found["x"])
        assert_allclose(predictions(a), a @ x + found.get("intercept_refit", 0), atol=1e-8)
        found["x"][:, 0] *= 1.01
        assert_rejected(found)


def unfinished_responses():
    a, b = normal(20, 50, is_complex=True), normal(20, 3)
    summary, _ = solve({}, "--max-iter", 3, code=3, A=a, b=b)
    assert (summary["status"], summary["iterations"]) == ("iteration_limit", 3)
    assert "3 of the 3 columns of b" in summary["warnings"][-1]
    assert solve({}, "--time-limit", 1e-9, code=3, A=a, b=b)[0]["status"] == "time_limit"
    _, whole = solve({}, A=a, b=b)
    shutil.copytree("out", "whole")
    summary, found = solve({}, "--start", "whole", A=a, b=b)
    assert summary["iterations"] == 0
    assert_array_equal(found["x"], whole["x"])


def infeasible_response():
    a, x = normal(9, 3), normal(3, 3)
    b = a @ x + [0, 1, 0] * normal(9, 3)
    for fit in ({}, {"delta": 1e-3}):
        summary, found = solve(fit, code=4, A=a, b=b)
        assert any("column 2 ended as infeasible" in warning for warning in summary["warnings"])
        assert_allclose(found["x"][:, ::2], x[:, ::2], atol=1e-2)


def full_size_b():
    """What b holds outside the mask is ignored."""
    mask, picture = RANDOM.random((6, 5)) < 0.6, normal(6, 5)
    a = {"op": "select", "mask": "data.mat:mask", "of": {"op": "dct", "of": "x"}}
    problem = {"A": a, "shape": [6, 5], "penalty": 0.1}
    _, wanted = solve(problem, b=picture.T[mask.T], mask=mask)
    _, found = solve(problem, b=np.where(mask, picture, np.nan), mask=mask)
    assert_array_equal(found["x"], wanted["x"])
    weights = 1.0 * (np.arange(30).reshape(6, 5) % 3 > 0)
    _, wanted = solve(problem, "--tol", 1e-9, b=picture, mask=mask * weights)
    _, found = solve(problem, "--tol", 1e-9, b=picture, row_weights=weights, mask=mask)
    assert_allclose(found["x"], wanted["x"], atol=1e-4)


if __name__ == "__main__":
    globals()[sys.argv[1]]()
