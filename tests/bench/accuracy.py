"""What an answer achieves, worked out from its variables in the same way for every solver."""

from dataclasses import dataclass

import composite
import numpy as np
import scipy.fft
import scipy.linalg
import scipy.sparse as sp
from instances import Answer, Matrix, Problem, size_of
from program import Failure
from scipy.sparse.linalg import LinearOperator

# What falc fits before it solves. A peer is given the same, so that both solve one problem.
SHARED = ("row_offsets", "column_offsets", "column_scales")


@dataclass
class Accuracy:
    objective: float | np.ndarray  # of a lasso path, one for each penalty
    infeasibility: float
    error: float | None = None  # relative, against the truth or the held-out entries
    note: str = ""


def dense(matrix: Matrix) -> np.ndarray:
    return matrix.toarray() if sp.issparse(matrix) else np.asarray(matrix)


def vec(matrix: Matrix) -> np.ndarray:
    return dense(matrix).ravel("F")


def nuclear_norm(matrix: Matrix) -> float:
    return scipy.linalg.svdvals(matrix).sum()


TRANSFORMS = {"dct": (scipy.fft.dct, scipy.fft.idct, float), "fft": (scipy.fft.fft, scipy.fft.ifft, complex)}


def linear_operator(problem: Problem) -> Matrix | LinearOperator:
    """A itself, or the expressions that we can state for a peer: rows of the DCT or the FFT."""
    A = problem["A"]
    if not isinstance(A, dict):
        return A
    known = [{"op": name, "of": "x"} for name in TRANSFORMS]
    if "indices" not in A or A["of"] not in known or np.prod(problem["shape"][1:]) > 1:
        raise Failure("A is an expression other than rows of a one-dimensional DCT or FFT")
    n, rows = problem["shape"][0], vec(A["indices"]).astype(int) - 1
    forward, backward, field = TRANSFORMS[A["of"]["op"]]

    def adjoint(y: np.ndarray) -> np.ndarray:
        spectrum = np.zeros(n, field)
        spectrum[rows] = np.ravel(y)
        return backward(spectrum, norm="ortho")

    return LinearOperator(
        (len(rows), n), lambda x: forward(np.ravel(x), norm="ortho")[rows], adjoint, dtype=field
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


def centred(problem: Problem, answer: Answer) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The observed entries of the matrix that is completed."""
    rows, cols, data = observed(problem, "M")
    offsets, scales = offsets_and_scales(answer, rows, cols)
    return rows, cols, (data - offsets) / scales


def offsets_and_scales(answer: Answer, rows: np.ndarray, cols: np.ndarray) -> tuple:
    def at(name: str, places: np.ndarray, otherwise: float) -> np.ndarray | float:
        return vec(answer[name])[places] if name in answer else otherwise

    return at("row_offsets", rows, 0) + at("column_offsets", cols, 0), at("column_scales", cols, 1)


def group_norms(problem: Problem, x: Matrix) -> np.ndarray:
    """A row for each group of the rows of x; without groups, their moduli."""
    if "groups" not in problem:
        return abs(x)
    groups = np.unique(vec(problem["groups"]), return_inverse=True)[1]
    squares = np.zeros((groups.max() + 1, *x.shape[1:]))
    np.add.at(squares, groups, abs(x) ** 2)
    return np.sqrt(squares)


def penalties(problem: Problem) -> np.ndarray:
    """Of a lasso path."""
    largest, path = group_norms(problem, problem["A"].T @ vec(problem["b"])).max(), problem["path"]
    return largest * np.geomspace(1, path.get("ratio", 0.01), path.get("count", 100))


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
    if "path" in problem:
        x, b = dense(answer["x_path"]), vec(problem["b"])[:, None]
        norms = group_norms(problem, x).sum(0)
        return Accuracy(penalties(problem) * norms + ((problem["A"] @ x - b) ** 2).sum(0) / 2, 0.0)
    x = vec(answer["x"])
    weighted = group_norms(problem, vec(problem.get("weights", 1)) * x)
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
    left, right = answer["U"] * vec(answer["sigma"]), answer["V"].conj()

    def entries(rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
        return sum((u[rows] * v[cols] for u, v in zip(left.T, right.T, strict=True)), np.zeros(len(rows)))

    core = np.linalg.qr(left, "r") @ np.linalg.qr(right, "r").T if left.size else np.zeros((1, 1))
    rows, cols, data = centred(problem, answer)
    result = fitted(problem, nuclear_norm(core), entries(rows, cols), data)
    if "predict" in problem:
        held = sp.coo_matrix(problem["predict"])
        offsets, scales = offsets_and_scales(answer, held.row, held.col)
        miss = size_of(offsets + scales * entries(held.row, held.col) - held.data, "l2")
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


def of_composite(problem: Problem, answer: Answer) -> Accuracy:
    return Accuracy(composite.objective(problem, answer), 0.0)


def is_judged(problem: Problem) -> bool:
    """A key may change the objective in a way that no judge follows."""
    if problem["type"] != "bp":
        return problem["type"] in JUDGES and not {"path", "nonzeros"} & problem.keys()
    unknown = ["intercept", "standardize", "ridge", "drop_missing"]
    unknown += ["weights", "nonnegative", "shape"] * ("path" in problem)
    return all(problem.get(key, False) is False for key in unknown)


# Each type's judge, and the variable whose error is reported.
JUDGES = {
    "bp": (of_bp, "x"),
    "pcp": (of_pcp, "L"),
    "spcp": (of_pcp, "L"),
    "completion": (of_completion, "X"),
    "hankel": (of_hankel, "x"),
    "spca": (of_spca, "X"),
    "composite": (of_composite, "x"),
}


def measure(problem: Problem, answer: Answer) -> Accuracy:
    if not is_judged(problem):
        raise Failure(f"the benchmark cannot evaluate this {problem['type']}")
    judge, name = JUDGES[problem["type"]]
    result, truth = judge(problem, answer), problem.get("truth", {})
    if name in truth and name in answer:
        result.error = size_of(vec(answer[name]) - vec(truth[name]), "l2") / size_of(vec(truth[name]), "l2")
    return result
