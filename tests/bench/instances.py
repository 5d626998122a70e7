"""Seeded problems. Each function takes a generator and returns a problem whose data are arrays."""

from typing import Any

import numpy as np
import scipy.fft
import scipy.signal
import scipy.sparse as sp

Generator = np.random.Generator
Matrix = np.ndarray | sp.spmatrix
Problem = dict[str, Any]  # as in a problem file, with matrices for data
Answer = dict[str, Matrix]

NORMS = {"l1": 1, "l2": 2, "linf": np.inf}


def size_of(residual: Matrix, norm: str) -> float:
    return float(np.linalg.norm(np.ravel(residual), NORMS[norm]))


def ball(noise: Matrix, norm: str) -> dict:
    """The keys of the smallest ball that holds the noise."""
    return {"delta": size_of(noise, norm), "norm": norm} if np.any(noise) else {}


def op(name: str, of: Any, **keys: Any) -> dict:
    return {"op": name, "of": of, **keys}


def low_rank(rng: Generator, rows: int, cols: int, rank: int) -> Matrix:
    return rng.standard_normal((rows, rank)) @ rng.standard_normal((rank, cols))


def scattered(rng: Generator, size: int, values: np.ndarray) -> Matrix:
    """A vector that holds the values at random places."""
    x = np.zeros(size)
    x[rng.choice(size, len(values), replace=False)] = values
    return x


def pcp(
    rng: Generator,
    rows: int,
    cols: int | None = None,
    rank: int | None = None,
    outliers: float = 0.05,
    height: float = 1.0,
) -> Problem:
    """With the defaults, section 5.1 of the paper."""
    cols = cols or rows
    L = low_rank(rng, rows, cols, rank or max(round(0.05 * min(rows, cols)), 1))
    S = scattered(rng, L.size, rng.uniform(-height, height, round(outliers * L.size))).reshape(L.shape)
    return {"type": "pcp", "D": L + S, "truth": {"L": L, "S": S}}


def spcp(rng: Generator, n: int, noise: float, norm: str) -> Problem:
    problem, error = pcp(rng, n), rng.uniform(-noise, noise, (n, n))
    keys = {"delta": noise, "norm": norm} if norm == "linf" else ball(error, norm)
    return problem | {"type": "spcp", "D": problem["D"] + error, **keys}


def with_gaps(rng: Generator, problem: Problem, share: float) -> Problem:
    return problem | {"D": np.where(rng.random(problem["D"].shape) < share, np.nan, problem["D"])}


def video(rng: Generator, height: int, width: int, frames: int) -> Problem:
    """Blocks that cross a scene under drifting light, with sensor noise, in 8 bits."""
    scene = scipy.signal.fftconvolve(
        rng.uniform(30, 220, (height + 2, width + 2)), np.ones((3, 3)) / 9, "valid"
    )
    film = scene[:, :, None] * (1 + 0.1 * np.sin(np.arange(frames) / 9))
    for top, speed, shade in rng.uniform((0, 0.3, 0), (0.8 * height, 1.5, 255), (3, 3)):
        for t in range(frames):
            left = int(speed * t + shade) % width
            film[int(top) : int(top) + height // 5, left : left + width // 8, t] = shade
    film += 3 * rng.standard_normal(film.shape)
    return {"type": "pcp", "D": film.round().clip(0, 255).reshape(-1, frames, order="F")}


def bp(rng: Generator, rows: int, cols: int, nonzeros: int, noise: float = 0.0, norm: str = "l2") -> Problem:
    A = rng.standard_normal((rows, cols)) / np.sqrt(rows)
    x, error = scattered(rng, cols, rng.standard_normal(nonzeros)), noise * rng.standard_normal(rows)
    return {"type": "bp", "A": A, "b": A @ x + error, "truth": {"x": x}, **ball(error, norm)}


def lasso(rng: Generator, rows: int, cols: int, nonzeros: int, share: float) -> Problem:
    """The penalty is `share` of the least one that gives x = 0."""
    problem = bp(rng, rows, cols, nonzeros, noise=0.05)
    A, b = problem["A"], problem["b"]
    return {"type": "bp", "A": A, "b": b, "penalty": share * size_of(A.T @ b, "linf")}


def group_bp(rng: Generator, rows: int, groups: int, width: int, active: int) -> Problem:
    A = rng.standard_normal((rows, groups * width))
    x = np.repeat(scattered(rng, groups, np.ones(active)), width) * rng.standard_normal(groups * width)
    return {"type": "bp", "A": A, "b": A @ x, "groups": np.repeat(np.arange(groups) + 1.0, width)}


def nonnegative_bp(rng: Generator, rows: int, cols: int, nonzeros: int) -> Problem:
    A, x = rng.random((rows, cols)), scattered(rng, cols, rng.random(nonzeros))
    return {"type": "bp", "A": A, "b": A @ x, "nonnegative": True}


def badly_scaled_bp(rng: Generator, rows: int, cols: int, decades: float) -> Problem:
    """A sparse matrix like a linear program's, with rows and columns of very different sizes."""
    A = (rng.random((rows, cols)) < 5 / rows) * rng.standard_normal((rows, cols)) + np.eye(rows, cols)
    A *= np.outer(10 ** rng.uniform(0, decades, rows), 10 ** rng.uniform(0, decades / 2, cols))
    return {
        "type": "bp",
        "A": sp.csc_matrix(A),
        "b": A @ scattered(rng, cols, rng.standard_normal(rows // 3)),
    }


def partial_dct(rng: Generator, n: int) -> Problem:
    """A quarter of the rows, and n/40 nonzeros whose magnitudes span 60 dB."""
    x = scattered(rng, n, rng.choice((-1, 1), n // 40) * 1000 ** rng.random(n // 40))
    rows = np.sort(rng.choice(n, n // 4, replace=False))
    A = op("select", op("dct", "x"), indices=rows + 1.0)
    return {"type": "bp", "A": A, "b": scipy.fft.dct(x, norm="ortho")[rows], "shape": [n], "truth": {"x": x}}


def completion(
    rng: Generator, n: int, rank: int, seen: int, noise: float = 0.0, norm: str = "l2", held_out: int = 0
) -> Problem:
    """`predict` holds the true values of `held_out` other entries. The matrix is never formed."""
    U, V = rng.standard_normal((2, rank, n))
    cols, rows = np.divmod(rng.choice(n * n, seen + held_out, replace=False), n)
    values = sum(u[rows] * v[cols] for u, v in zip(U, V, strict=True))
    error = noise * rng.standard_normal(seen)
    M = sp.csc_matrix((values[:seen] + error, (rows[:seen], cols[:seen])), (n, n))
    rest = {"predict": sp.csc_matrix((values[seen:], (rows[seen:], cols[seen:])), (n, n))}
    return {"type": "completion", "M": M, **ball(error, norm), **(rest if held_out else {})}


def penalised(problem: Problem, penalty: float) -> Problem:
    return {key: value for key, value in problem.items() if key not in ("delta", "norm")} | {
        "penalty": penalty
    }


def hankel(
    rng: Generator, n: int, modes: int, noise: float, norm: str, block: tuple[int, int] = (1, 1)
) -> Problem:
    """The impulse response of lightly damped modes, which has not died away after n samples."""
    t, channels = np.arange(n), block[0] * block[1]
    poles = np.exp(-rng.uniform(2, 6, modes) / n + 1j * rng.uniform(0.1, 2.5, modes))
    gains = np.einsum("ak,bk->bak", *(rng.standard_normal((side, modes)) for side in block))
    error = rng.uniform(-noise, noise, (channels, n))
    h = (gains.reshape(channels, modes) @ poles[:, None] ** t).real + error
    keys = {"h": h, "block": list(block)} if channels > 1 else {"h": h.ravel()}
    return {"type": "hankel", **keys, **ball(error, norm)}


def nuclear(rng: Generator, n: int, rank: int, measurements: int) -> Problem:
    A, X = rng.standard_normal((measurements, n * n)), low_rank(rng, n, n, rank)
    return {"type": "nuclear", "A": A, "b": A @ X.ravel("F"), "shape": [n, n], "truth": {"X": X}}


def spca(rng: Generator, n: int, mu: float) -> Problem:
    """The sample covariance of three sparse factors in noise."""
    loadings = np.array([scattered(rng, n, rng.standard_normal(n // 10)) for _ in range(3)])
    samples = rng.standard_normal((2 * n, 3)) @ loadings + rng.standard_normal((2 * n, n))
    Sigma = np.cov(samples, rowvar=False)
    return {"type": "spca", "Sigma": (Sigma + Sigma.T) / 2, "mu": mu}


def composite(variables: dict, minimize: list, *subject_to: dict) -> Problem:
    constraints = {"subject_to": list(subject_to)} if subject_to else {}
    return {"type": "composite", "variables": variables, "minimize": minimize, **constraints}


def deblurring(rng: Generator, n: int) -> Problem:
    image, kernel = np.kron(rng.random((4, 4)), np.ones((n // 4, n // 4))), np.ones((5, 5)) / 25
    blurred = scipy.signal.convolve2d(image, kernel) + 0.01 * rng.standard_normal((n + 4, n + 4))
    edges = op("stack", [op("diff", "X", axis=1), op("diff", "X", axis=2)])
    terms = [
        {"fn": "l1", "of": edges, "weight": 0.01},
        {"fn": "sum_squares", "of": op("conv", "X", kernel=kernel), "minus": blurred},
    ]
    return composite({"X": [n, n]}, terms, {"of": "X", "in": "box", "lower": 0, "upper": 1})


def trend_filtering(rng: Generator, n: int) -> Problem:
    signal = np.cumsum(np.repeat(rng.standard_normal(8), n // 8)) / 10 + rng.standard_normal(n)
    terms = [
        {"fn": "sum_squares", "of": "x", "minus": signal},
        {"fn": "l1", "of": op("diff", op("diff", "x")), "weight": 50},
    ]
    return composite({"x": [n]}, terms)


def nearest_correlation(rng: Generator, n: int) -> Problem:
    W = rng.uniform(-0.5, 0.5, (n, n))
    unit_diagonal = {"of": op("diag", "X"), "minus": 1, "in": "zero"}
    terms = [{"fn": "fro", "of": "X", "minus": W + W.T}]
    return composite({"X": [n, n]}, terms, {"of": "X", "in": "psd"}, unit_diagonal)


def outlier_columns(rng: Generator, n: int) -> Problem:
    D = low_rank(rng, n, 2 * n, 4)
    D[:, ::10] = 2 * rng.standard_normal(D[:, ::10].shape)
    terms = [{"fn": "nuclear", "of": "L"}, {"fn": "l21", "of": "S", "weight": 0.5}]
    split = {"of": op("sum", ["L", "S"]), "minus": D, "in": "zero"}
    return composite({"L": [n, 2 * n], "S": [n, 2 * n]}, terms, split)


def norm_pair(rng: Generator, n: int, matrix_norm: str, vector_norm: str, ball_norm: str) -> Problem:
    """The paper's general problem, with nothing to exploit."""

    def affine(rows: int) -> dict:
        A = rng.standard_normal((rows, n * n)) / n
        return {"of": op("matrix", "X", A=A), "minus": rng.standard_normal(rows)}

    left, right, G = rng.standard_normal((3, n, n)) / np.sqrt(n)
    terms = [
        {"fn": matrix_norm, "of": op("multiply", "X", left=left, right=right), "minus": G},
        {"fn": vector_norm, "weight": 0.3, **affine(3 * n * n // 2)},
    ]
    return composite({"X": [n, n]}, terms, {"in": "ball", "norm": ball_norm, "radius": 0.5, **affine(2 * n)})
