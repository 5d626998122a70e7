"""Holds the answers of pcp, spcp and completion to planted ones, in the current folder: low_rank.py CHECK."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal

RANDOM = np.random.default_rng(3)


def falc(*words, code=0):
    run = subprocess.run(["falc", *map(str, words)], capture_output=True, text=True, check=False)
    assert run.returncode == code, run.stderr
    return run


def solve(kind, data, *options, code=0, **keys):
    """The summary and the outputs, which verify has accepted."""
    np.save("data.npy", data)
    problem = {"type": kind, "M" if kind == "completion" else "D": "data.npy"} | keys
    Path("p.json").write_text(json.dumps(problem))
    summary = json.loads(falc("solve", "p.json", "-o", "out", *options, code=code).stdout)
    assert json.loads(falc("verify", "out", code=code).stdout)["verified"]
    found = scipy.io.loadmat("out/solution.mat")
    return summary, {
        k: v.toarray() if scipy.sparse.issparse(v) else v for k, v in found.items() if k[0] != "_"
    }


def assert_each_is_checked(outputs, *names):
    for name in names:
        for factor in (1.5, np.nan):
            altered = outputs[name].copy()
            altered.flat[np.abs(altered).argmax()] *= factor
            scipy.io.savemat("out/solution.mat", outputs | {name: altered})
            falc("verify", "out", code=3)


def applied(data, *options):
    np.save("new.npy", data)
    falc("apply", "out", "new.npy", "-o", "answer.npy", *options)
    return np.load("answer.npy")


def normal(*shape, is_complex=False):
    real = RANDOM.standard_normal(shape)
    return (real + 1j * RANDOM.standard_normal(shape)) / np.sqrt(2) if is_complex else real


def low_rank(rows, cols, rank, is_complex=False):
    return normal(rows, rank, is_complex=is_complex) @ normal(rank, cols, is_complex=is_complex)


def spikes(shape, share):
    return (RANDOM.random(shape) < share) * RANDOM.choice([-1, 1], shape) * RANDOM.uniform(5, 10, shape)


def with_gaps(matrix, share):
    return np.where(RANDOM.random(matrix.shape) < share, np.nan, matrix)


def error(found, wanted):
    return np.linalg.norm(found - wanted) / np.linalg.norm(wanted)


def warns(summary, words):
    return any(words in warning for warning in summary["warnings"])


def unknown_noise():
    for rows, cols, missing, is_complex in ((90, 70, 0, False), (2500, 24, 0, False), (70, 90, 0.3, True)):
        low, sparse = low_rank(rows, cols, 3, is_complex), spikes((rows, cols), 0.03)
        data = with_gaps(low + sparse + 0.05 * normal(rows, cols, is_complex=is_complex), missing)
        summary, found = solve("spcp", data, **{"lambda": "auto"})
        refit, least = summary["refit"], 0.05 * np.sqrt(3 * (rows + cols) / (1 - missing))
        assert refit["rank"] == 3
        assert_allclose([summary["noise"], refit["noise"]], 0.05, rtol=0.1)
        assert np.linalg.norm(found["L_refit"] - low) < 1.25 * least
        residual = np.where(np.isnan(data), 0, data - found["L_refit"])
        assert_allclose(found["outliers"], np.where(np.abs(residual) > 4 * refit["noise"], residual, 0))
        assert ((found["outliers"] != 0) != ((sparse != 0) & ~np.isnan(data))).sum() <= 0.02 * refit[
            "nonzeros"
        ]
    assert_each_is_checked(found, "L_refit", "outliers", "U_refit", "sigma_refit")


def refit_leaves_the_proof():
    data = low_rank(60, 50, 2) + spikes((60, 50), 0.03) + 0.05 * normal(60, 50)
    for keys in ({"penalty": 0.02}, {"penalty": 4}, {"delta": 3}, {"path": {"count": 3, "ratio": 0.05}}):
        plain, refitted = (solve("spcp", data, refit=refit, **keys) for refit in (False, True))
        assert "refit" not in plain[0]
        assert refitted[0]["refit"]["rank"] == 2
        assert_array_equal(plain[1]["L"], refitted[1]["L"])


def missing_entries():
    low = low_rank(100, 80, 2)
    data = with_gaps(low + spikes(low.shape, 0.02), 0.5)
    assert warns(solve("pcp", data)[0], '"lambda": "auto"')
    summary, found = solve("pcp", data, **{"lambda": "auto"})
    assert_allclose(summary["lambda"], (100 * np.isfinite(data).mean()) ** -0.5)
    assert error(found["L"], low) < 0.02


def mixed_units():
    angles, units, faults = np.linspace(0, 3, 12), np.geomspace(0.01, 1e4, 12), spikes((340, 12), 0.005)
    data = (normal(340, 2) @ [np.cos(angles), np.sin(angles)] + 0.05 * normal(340, 12) + 3 + faults) * units
    old = data[:300]
    summary, _ = solve("pcp", old)
    assert warns(summary, "column 12 of D varies")
    assert warns(summary, '"type": "spcp"')
    summary, found = solve("spcp", old, standardize=True)
    assert summary["warnings"] == []
    median = np.median(old, axis=0)
    assert_allclose(found["column_offsets"].ravel(), median)
    assert_allclose(found["column_scales"].ravel(), 1.4826 * np.median(np.abs(old - median), axis=0))
    assert_allclose(
        found["L"], median + found["U"] * found["sigma"].T @ found["V"].T * found["column_scales"].T
    )
    assert_allclose(found["outliers"] / units, faults[:300], atol=0.5)
    assert_allclose(applied(data[300:], "--print", "S") / units, faults[300:], atol=0.5)
    assert_each_is_checked(found, "L", "S", "column_offsets", "column_scales")


def spreads_without_a_median_deviation():
    data = np.c_[np.full(9, 7.0), np.eye(9)[0], np.arange(9.0)]
    _, found = solve("pcp", data, standardize=True)
    assert_allclose(found["column_scales"].ravel(), [1, data[:, 1].std(), 2 * 1.4826])


def new_columns_and_rows():
    for rows, is_complex in ((120, False), (120, True), (6000, False)):
        low, sparse = low_rank(rows + 20, 90, 2, is_complex), spikes((rows + 20, 90), 0.02)
        solve("pcp", (low + sparse)[:rows, :70], "--tol", 1e-7)
        for part in (np.s_[:rows, 70:], np.s_[rows:, :70]):
            data = (low + sparse)[part]
            assert error(applied(data), low[part]) < 1e-4
            assert error(applied(with_gaps(100 * data, 0.3)), 100 * low[part]) < 1e-4
            assert_array_equal(applied(data, "--print", "S") != 0, sparse[part] != 0)


def own_data_get_their_own_answer():
    data = low_rank(80, 60, 3) + spikes((80, 60), 0.03) + 0.1 * normal(80, 60)
    for keys in ({"penalty": 2}, {"delta": 6}):
        found = solve("spcp", data, **keys)[1]
        assert error(applied(data), found["L"]) < 0.01
    ratings = with_gaps(3 + low_rank(80, 40, 2) + 0.2 * normal(80, 40), 0.5)
    for keys in ({"penalty": 2, "center": "both"}, {"delta": 9, "standardize": True, "clip": [1, 5]}):
        found = solve("completion", ratings, "--tol", 1e-7, **keys)[1]
        assert error(applied(ratings), found["filled"]) < 1e-3


def completion_refit():
    for is_complex in (False, True):
        low = low_rank(150, 120, 3, is_complex)
        data = with_gaps(low + 0.2 * normal(150, 120, is_complex=is_complex), 0.6)
        np.save("pattern.npy", np.eye(150, 120))
        summary, found = solve("completion", data, penalty=2.5, refit=True, predict="pattern.npy")
        assert summary["refit"]["rank"] == 3
        assert_allclose(summary["refit"]["noise"], 0.2, rtol=0.1)
        residual = np.where(np.isnan(data), 0, data - found["X_refit"])
        assert np.linalg.norm(residual @ found["V_refit"]) < 1e-3 * np.linalg.norm(residual)
        assert np.linalg.norm(found["X_refit"] - low) < 1.25 * 0.2 * np.sqrt(3 * 270 / 0.4)
        assert_allclose(np.diag(found["predicted"]), np.diag(found["X_refit"]))
    assert_each_is_checked(found, "X_refit", "V_refit", "predicted")


def too_few_entries():
    """Three for each degree of freedom, which the nuclear norm cannot do with."""
    low = low_rank(400, 400, 4)
    summary, found = solve("completion", with_gaps(low, 0.94), "--max-iter", 120, code=3, refit=True)
    assert sum("too few entries" in warning for warning in summary["warnings"]) == 1
    assert error(found["X_refit"], low) < 1e-6
    assert "the rank has risen" in falc("solve", "p.json", "--max-iter", 120, code=3).stderr


def clipped():
    data = with_gaps(np.clip(3 + low_rank(40, 30, 2), 1, 5), 0.5)
    free = solve("completion", data, penalty=0.5)[1]
    found = solve("completion", data, penalty=0.5, clip=[1, 5], refit=True)[1]
    assert_allclose(found["X"], np.clip(free["X"], 1, 5))
    for estimates in (found["filled"], found["X_refit"], applied(data[:7])):
        assert (estimates.min(), estimates.max()) == (1, 5)
    assert_each_is_checked(found, "X")


def best_unobserved():
    data = with_gaps(low_rank(70, 12, 2), 0.4)
    estimates = solve("completion", data, penalty=0.5, center="both", clip=[None, 1])[1]
    unclipped = estimates["U"] * estimates["sigma"].T @ estimates["V"].T
    unclipped += estimates["row_offsets"] + estimates["column_offsets"].T
    order = np.argsort(-np.where(np.isnan(data), unclipped, -np.inf), axis=1)[:, :4]
    wanted = [
        (i + 1, j + 1, min(unclipped[i, j], 1)) for i in range(70) for j in order[i] if np.isnan(data[i, j])
    ]
    assert_allclose(np.loadtxt(falc("apply", "out", "--top", 4).stdout.splitlines()), wanted)
    falc("apply", "out", "--top", 4, "-o", "top.npy")
    assert_allclose(np.load("top.npy"), wanted)


globals()[sys.argv[1]]()
