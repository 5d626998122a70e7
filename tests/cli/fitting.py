"""Holds paths and folds to plain NumPy, in the current folder: fitting.py CHECK."""

import json
import subprocess
import sys

import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal

RANDOM = np.random.default_rng(3)


def solve(problem, **data):
    """The summary and the outputs, once they are verified."""
    scipy.io.savemat("data.mat", data)
    with open("p.json", "w") as file:
        json.dump(problem | {key: "data.mat" for key in data if key != "folds"}, file)
    run = subprocess.run(["falc", "solve", "p.json", "--tol", "1e-9"], stdout=subprocess.PIPE, check=True)
    subprocess.run(["falc", "verify", "p.json"], check=True)
    return json.loads(run.stdout), scipy.io.loadmat("p.out/solution.mat")


def elastic_net(a, b, penalties, ridge):
    """By coordinate descent on the standardised columns: x and the intercept, a column a penalty."""
    z = (a - a.mean(0)) / a.std(0)
    gram, pull, w = z.T @ z, z.T @ b, np.zeros((a.shape[1], len(penalties)))
    for _ in range(500):
        for j in range(len(w)):
            rest = pull[j] - gram[j] @ w + gram[j, j] * w[j]
            w[j] = np.sign(rest) * np.maximum(abs(rest) - penalties, 0) / (gram[j, j] + ridge)
    x = w / a.std(0)[:, None]
    return x, b.mean() - a.mean(0) @ x


def assert_errors(table, squares, folds):
    """`squares` has a row for each held-out value. A fold counts by its size."""
    sizes = np.bincount(folds)
    means = np.array([squares[folds == k].mean(0) for k in range(len(sizes))])
    variance = np.average((means - squares.mean(0)) ** 2, 0, sizes)
    assert_allclose(table[:, 4], squares.mean(0), rtol=1e-3)
    assert_allclose(table[:, 5], np.sqrt(variance / (len(sizes) - 1)), rtol=1e-2)


def cross_validated_elastic_net(store):
    a = RANDOM.standard_normal((50, 6)) * (RANDOM.random((50, 6)) < 0.7) * [1, 100, 0.01, 1, 5, 1]
    a[:, 3] += 10
    b = a @ [2, -0.03, 0, 0.5, 0, 0] + 7 + RANDOM.standard_normal(50)
    folds = RANDOM.integers(0, 4, 50)
    path = {"count": 12, "folds": "data.mat:folds", "choose": "1se"}
    problem = {"type": "bp", "intercept": True, "standardize": True, "ridge": 3, "path": path}
    summary, found = solve(problem, A=store(a), b=b, folds=folds)

    penalties = abs((a - a.mean(0)).T @ b / a.std(0)).max() * np.geomspace(1, 0.01, 12)
    x, intercept = elastic_net(a, b, penalties, 3)
    assert_allclose(found["path"][:, 0], penalties)
    assert_allclose(a @ found["x_path"] + found["intercept_path"], a @ x + intercept, atol=1e-3)
    squares = np.zeros((50, 12))
    for out in folds == np.arange(4)[:, None]:
        share = 1 - out.mean()
        trained, level = elastic_net(a[~out], b[~out], share * penalties, share * 3)
        squares[out] = (a[out] @ trained + level - b[out, None]) ** 2
    assert_errors(found["path"], squares, folds)

    errors, spreads = found["path"][:, 4:].T
    chosen = np.argmax(errors <= errors.min() + spreads[errors.argmin()])
    assert chosen < errors.argmin()
    assert_allclose(summary["penalty"], penalties[chosen])
    assert_allclose(found["x"][:, 0] * a.std(0), x[:, chosen] * a.std(0), atol=1e-3)
    assert_allclose(summary["weighted_norm"], abs(x[:, chosen]) @ a.std(0), rtol=1e-3)


def dense_regression():
    cross_validated_elastic_net(np.asarray)


def sparse_regression():
    cross_validated_elastic_net(scipy.sparse.csc_matrix)


def nothing_pulls():
    """Whatever the sign of its rounding error, the constant column's pull is no first penalty."""
    b = RANDOM.standard_normal(50)
    a = np.c_[-b, np.full(50, 0.1), np.full(50, -0.1)]
    problem = {"type": "bp", "intercept": True, "nonnegative": True, "path": {"count": 3}}
    _, found = solve(problem, A=a, b=b + 7)
    assert found["path"][0, 0] == 1
    assert not found["x_path"].any()


def soft_impute(m, penalty):
    """In the units of m."""
    means, scales = np.nanmean(m, 0), np.nanstd(m, 0)
    z = np.zeros(m.shape)
    for _ in range(1000):
        u, sigma, v = np.linalg.svd(np.where(np.isnan(m), z, (m - means) / scales), full_matrices=False)
        z = u * np.maximum(sigma - penalty, 0) @ v
    return means + scales * z


def imputation():
    m = RANDOM.standard_normal((25, 1)) + 0.5 * RANDOM.standard_normal((25, 4))
    m = m * [1, 1e4, 1e-3, 10] + [0, 1e6, 1, -50]
    m[np.arange(0, 25, 2), np.arange(13) % 4] = np.nan
    seen, folds = ~np.isnan(m), RANDOM.integers(0, 3, m.shape)
    path = {"count": 4, "ratio": 0.1, "folds": "data.mat:folds"}
    summary, found = solve({"type": "completion", "standardize": True, "path": path}, M=m, folds=folds)

    scales = np.nanstd(m, 0)
    first = np.linalg.norm(np.nan_to_num((m - np.nanmean(m, 0)) / scales), 2)
    penalties = first * np.geomspace(1, 0.1, 4)
    assert_allclose(found["path"][:, 0], penalties, rtol=1e-7)
    squares = np.zeros((*m.shape, 4))
    for out in (seen & (folds == k) for k in range(3)):
        share = 1 - out.sum() / seen.sum()
        for k, penalty in enumerate(penalties):
            x = soft_impute(np.where(out, np.nan, m), np.sqrt(share) * penalty)
            squares[out, k] = (((x - m) / scales) ** 2)[out]
    assert_errors(found["path"], squares[seen], folds[seen])
    assert_allclose((found["X"] - soft_impute(m, summary["penalty"])) / scales, 0, atol=1e-3)
    assert_array_equal(found["filled"], np.where(seen, m, found["X"]))


def ratings():
    """Ids of text and of numbers; one user and one film are new, and one value is not known."""
    pairs = RANDOM.permutation([(user, film) for user in range(12) for film in range(9)])
    lines = pd.DataFrame({"user": [f"u{i}" for i in pairs[:, 0]], "film": 10 * pairs[:, 1] + 5})
    lines["stars"] = 1 + pairs[:, 0] % 3 + pairs[:, 1] % 2 * (pairs[:, 0] % 2)
    odd = pd.DataFrame({"user": ["new", "u1", "u2"], "film": [15, 999, 5], "stars": [3, 2, np.nan]})
    test = pd.concat([lines[80:], odd], ignore_index=True)
    lines[:80].to_csv("train.csv", index=False)
    test.to_csv("test.csv", index=False)
    files = {
        key: {"file": f"{name}.csv", "triplets": True} for key, name in (("M", "train"), ("predict", "test"))
    }
    summary, _ = solve({"type": "completion", "center": "both", "penalty": 0.5} | files)

    def read(name, **options):
        subprocess.run(["falc", "cat", f"p.out:{name}", "--labels", "-o", "out.csv"], check=True)
        return pd.read_csv("out.csv", **options)

    x, predicted = read("X", index_col=0), read("predicted")
    rows, columns = (read(f"{side}_offsets", index_col=0).iloc[:, 0] for side in ("row", "column"))
    wanted = [x.loc[user, str(film)] for user, film, _ in test.to_numpy()[:-3]]
    wanted += [columns[15], rows["u1"] + lines.stars[:80].mean(), x.loc["u2", "5"]]
    assert predicted[["user", "film"]].equals(test[["user", "film"]])
    assert_allclose(predicted.iloc[:, 2], wanted)
    assert_allclose(summary["rmse"]["predicted"], np.sqrt(((test.stars - wanted) ** 2).mean()))
    assert "2 of 31 entries have an id that M lacks" in summary["warnings"][0]


if __name__ == "__main__":
    globals()[sys.argv[1]]()
