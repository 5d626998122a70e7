"""What an answer achieves, worked out from its variables in the same way for every solver."""

from dataclasses import dataclass

import numpy as np
import scipy.fft
import scipy.linalg
import scipy.sparse as sp
from instances import Answer, Matrix, Problem, size_of
from program import Failure
from scipy.sparse.linalg import LinearOperator


@dataclass
class Accuracy:
    objective: float
    infeasibility: float
    error: float | None = None  # relative, against the truth or the held-out entries
    note: str = ""


def dense(matrix: Matrix) -> np.ndarray:
    return matrix.toarray() if sp.issparse(matrix) else np.asarray(matrix)


def vec(matrix: Matrix) -> np.ndarray:
    return dense(matrix).ravel("F")


def nuclear_norm(matrix: Matrix) -> float:
    return scipy.linalg.svdvals(matrix).sum()


def linear_operator(problem: Problem) -> Matrix | LinearOperator:
    """A itself, or the one expression that we can state for a peer: rows of the DCT."""
    A = problem["A"]
    if not isinstance(A, dict):
        return A
    if "indices" not in A or A["of"] != {"op": "dct", "of": "x"} or np.prod(problem["shape"][1:]) > 1:
        raise Failure("A is an expression other than rows of a one-dimensional DCT")
    n, rows = problem["shape"][0], vec(A["indices"]).astype(int) - 1
    return LinearOperator(
        (len(rows), n),
        matvec=lambda x: scipy.fft.dct(np.ravel(x), norm="ortho")[rows],
        rmatvec=lambda y: scipy.fft.idct(np.bincount(rows, np.ravel(y), n), norm="ortho"),
        dtype=float,
    )


def ball_norm(problem: Problem) -> str:
    return problem.get("norm", "linf" if problem["type"] == "hankel" else "l2").replace("fro", "l2")


def sparsity_weight(problem: Problem) -> float:
    return problem.get("lambda", max(problem["D"].shape) ** -0.5)


def observed(problem: Problem, key: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The rows, columns and values of the entries that are known."""
    data = problem[key]
    if key == "M" and sp.issparse(data) and "mask" not in problem:
        entries = data.tocoo()
        return entries.row, entries.col, entries.data
    rows, cols = np.nonzero(~np.isnan(dense(data)) & (dense(problem.get("mask", 1)) != 0))
    return rows, cols, dense(data)[rows, cols]


def hankel_layout(problem: Problem) -> tuple[np.ndarray, np.ndarray]:
    """The record as a vector, and where in x each entry of the Hankel matrix comes from."""
    h, (p, m) = vec(problem["h"]), problem.get("block", (1, 1))
    if "block" not in problem and min(problem["h"].shape) > 1:
        raise Failure("h has several channels but no block")
    length = problem.get("length", 2 * len(h) // (p * m) - 1)
    rows = problem.get("rows", (length + 1) // 2)
    i, j = np.ogrid[: rows * p, : (length - rows + 1) * m]
    return h, i % p + (j + i // p * m) * p


def fitted(problem: Problem, value: float, fit: Matrix, data: Matrix) -> Accuracy:
    """Infeasibility is scaled as falc's summary scales it."""
    if "penalty" in problem:
        return Accuracy(problem["penalty"] * value + size_of(fit - data, "l2") ** 2 / 2, 0.0)
    delta = problem.get("delta", 0)
    norm = ball_norm(problem) if delta else "l2"
    size = size_of(data, norm) or 1.0
    scale = np.clip(100 * delta, 1e-6 * size, size) if delta else size
    return Accuracy(value, float(max(size_of(fit - data, norm) - delta, 0) / scale))


def of_bp(problem: Problem, answer: Answer) -> Accuracy:
    x = vec(answer["x"])
    weighted = vec(problem.get("weights", 1)) * x
    if "groups" in problem:
        groups = np.unique(vec(problem["groups"]), return_inverse=True)[1]
        weighted = np.sqrt(np.bincount(groups, weighted**2))
    return fitted(problem, size_of(weighted, "l1"), linear_operator(problem) @ x, vec(problem["b"]))


def of_pcp(problem: Problem, answer: Answer) -> Accuracy:
    L, S = dense(answer["L"]), dense(answer["S"])
    rows, cols, data = observed(problem, "D")
    value = nuclear_norm(L) + sparsity_weight(problem) * size_of(S, "l1")
    result = fitted(problem, value, (L + S)[rows, cols], data)
    if problem["type"] == "pcp" and "S" in problem.get("truth", {}):
        false = np.count_nonzero(S[dense(problem["truth"]["S"]) == 0])
        result.note = f"{false} false nonzeros" if false else ""
    return result


def of_completion(problem: Problem, answer: Answer) -> Accuracy:
    left, right = answer["U"] * vec(answer["sigma"]), answer["V"]

    def entries(rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
        return sum((u[rows] * v[cols] for u, v in zip(left.T, right.T, strict=True)), np.zeros(len(rows)))

    core = np.linalg.qr(left, "r") @ np.linalg.qr(right, "r").T if left.size else np.zeros((1, 1))
    rows, cols, data = observed(problem, "M")
    result = fitted(problem, nuclear_norm(core), entries(rows, cols), data)
    if "predict" in problem:
        held = sp.coo_matrix(problem["predict"])
        miss = size_of(entries(held.row, held.col) - held.data, "l2")
        result.error = miss / size_of(held.data, "l2")
        result.note = f"held-out RMSE {miss / np.sqrt(held.nnz):.3g}"
    return result


def of_hankel(problem: Problem, answer: Answer) -> Accuracy:
    x, (h, layout) = vec(answer["x"]), hankel_layout(problem)
    known = np.flatnonzero(~np.isnan(h))
    return fitted(problem, nuclear_norm(x[layout]), x[known], h[known])


def of_spca(problem: Problem, answer: Answer) -> Accuracy:
    X, Sigma = dense(answer["X"]), dense(problem["Sigma"])
    value = size_of(X - Sigma, "l2") + problem["mu"] * size_of(X, "l1") + problem.get("nu", 0) * np.trace(X)
    negative = np.minimum(scipy.linalg.eigvalsh(X), 0)
    return Accuracy(value, size_of(negative, "l2") / size_of(Sigma, "l2"))


# Each type's judge, and the variable whose error is reported.
JUDGES = {
    "bp": (of_bp, "x"),
    "pcp": (of_pcp, "L"),
    "spcp": (of_pcp, "L"),
    "completion": (of_completion, "X"),
    "hankel": (of_hankel, "x"),
    "spca": (of_spca, "X"),
}


def measure(problem: Problem, answer: Answer) -> Accuracy:
    if problem["type"] not in JUDGES:
        raise Failure(f"the benchmark cannot evaluate {problem['type']}")
    judge, name = JUDGES[problem["type"]]
    result, truth = judge(problem, answer), problem.get("truth", {})
    if name in truth and name in answer:
        result.error = size_of(vec(answer[name]) - vec(truth[name]), "l2") / size_of(vec(truth[name]), "l2")
    return result
