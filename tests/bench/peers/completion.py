"""Our own versions of the fastest methods for completion. They are told the rank, and prove nothing.

Their inner loops are compiled by Numba for this processor, off the clock."""

from collections.abc import Callable
from functools import cache

import numpy as np
import scipy.sparse as sp
from accuracy import centred
from instances import Answer, Problem

from peers.trial import Clock

POWER_STEPS = 3  # of the spectral start
SPARE_RANK = 5  # alternating least squares has so many columns more than the answer
INNER_STEPS = 3  # of conjugate gradients for a row, as in cmfrec and implicit


@cache
def compiled_kernels() -> tuple[Callable, Callable]:
    import numba

    @numba.njit(parallel=True, fastmath=True)
    def sample_line(starts: np.ndarray, cols: np.ndarray, left: tuple, right: tuple, out: np.ndarray) -> None:
        """The coefficients of t and t^2 in the sampled entries of (A + t dA) (B + t dB)'."""
        (A, dA), (B, dB) = left, right
        for i in numba.prange(len(A)):
            for at in range(starts[i], starts[i + 1]):
                j, linear, square = cols[at], 0.0, 0.0
                for k in range(A.shape[1]):
                    linear += dA[i, k] * B[j, k] + A[i, k] * dB[j, k]
                    square += dA[i, k] * dB[j, k]
                out[0, at], out[1, at] = linear, square

    @numba.njit(parallel=True, fastmath=True)
    def improve_rows(M: tuple, A: np.ndarray, B: np.ndarray, penalty: np.float32) -> None:
        """A few conjugate gradients on each row's ridge regression."""
        starts, cols, values = M
        for i in numba.prange(len(A)):
            residual, direction, square = np.zeros_like(A[i]), A[i].copy(), np.float32(0)
            for step in range(INNER_STEPS + 1):
                image = penalty * direction
                for at in range(starts[i], starts[i + 1]):
                    far, product = B[cols[at]], -values[at] if step == 0 else np.float32(0)
                    for k in range(len(far)):
                        product += far[k] * direction[k]
                    for k in range(len(far)):
                        image[k] += product * far[k]
                length = np.float32(1) if step == 0 else square / (direction * image).sum()
                if step > 0:
                    A[i] += length * direction
                residual -= length * image
                before, square = square, (residual * residual).sum()
                if square < 1e-20:
                    break
                direction = residual + (square / before if step > 0 else np.float32(0)) * direction

    return sample_line, improve_rows


def decomposed(A: np.ndarray, B: np.ndarray) -> Answer:
    (Q1, R1), (Q2, R2) = np.linalg.qr(A.astype(float)), np.linalg.qr(B.astype(float))
    U, sigma, Vt = np.linalg.svd(R1 @ R2.T)
    return {"U": Q1 @ U, "sigma": sigma[:, None], "V": Q2 @ Vt.T}


def spectral_start(M: sp.csr_matrix, rank: int) -> tuple[np.ndarray, np.ndarray]:
    basis = np.random.default_rng(0).standard_normal((M.shape[1], rank))
    for _ in range(POWER_STEPS):
        basis = np.linalg.qr(M.T @ (M @ basis))[0]
    U, sigma, Vt = np.linalg.svd(M @ basis * (np.prod(M.shape) / M.nnz), full_matrices=False)
    return U * np.sqrt(sigma), basis @ Vt.T * np.sqrt(sigma)


def conjugate_gradients(problem: Problem, clock: Clock) -> Answer:
    """On X = A B', preconditioned by (B'B)^-1 and (A'A)^-1, with exact line searches. It stops at the
    residual that falc allows."""
    M, (sample_line, _) = sp.csr_matrix(problem["M"]), compiled_kernels()
    R, line, enough = M.copy(), np.empty((2, M.nnz)), 1e-6 * np.linalg.norm(M.data)
    sample_line(M.indptr, M.indices, (np.zeros((0, 1)),) * 2, (np.zeros((0, 1)),) * 2, line)
    with clock:
        A, B = spectral_start(M, clock.terms.rank)
        sample_line(M.indptr, M.indices, (A, A), (B, B), line)
        R.data, step, before, last, steps = line[1] - M.data, 0.0, np.inf, 0.0, 0
        while np.linalg.norm(R.data) > enough:
            sides = R @ B, R.T @ A
            scaled = np.vstack([G @ np.linalg.inv(F.T @ F) for G, F in zip(sides, (B, A), strict=True)])
            gradient = np.vstack(sides)
            step = max(np.vdot(gradient, scaled - last) / before, 0) * step - scaled
            before, last, (dA, dB) = np.vdot(gradient, scaled), scaled, np.split(step, [len(A)])
            sample_line(M.indptr, M.indices, (A, dA), (B, dB), line)
            (ll, ls, ss), (rl, rs) = (line[i] @ line[j] for i, j in ((0, 0), (0, 1), (1, 1))), line @ R.data
            quartic = np.polynomial.Polynomial([0, 2 * rl, ll + 2 * rs, 2 * ls, ss])
            t = min(np.roots(quartic.deriv().coef[::-1]).real, key=quartic)
            A, B, steps = A + t * dA, B + t * dB, steps + 1
            R.data += np.array([t, t * t]) @ line
    clock.note = f"{steps} steps"
    return decomposed(A, B)


def alternating_least_squares(problem: Problem, clock: Clock) -> Answer:
    """In single precision. The objective is tested after each sweep, off the clock."""
    shape, (rows, cols, values) = problem["M"].shape, centred(problem, clock.terms.shared)
    M = sp.csr_matrix((values.astype(np.float32), (rows, cols)), shape)
    by_row, by_column = ((S.indptr, S.indices, S.data) for S in (M, M.T.tocsr()))
    width, penalty = 8 * -(-(clock.terms.rank + SPARE_RANK) // 8), np.float32(problem["penalty"])
    A, B = (np.random.default_rng(0).standard_normal((side, width), np.float32) / 10 for side in shape)
    (_, improve_rows), sweeps = compiled_kernels(), 0
    improve_rows(by_row, A[:0], B, penalty)
    while not clock.reached(answer := decomposed(A, B)):
        with clock:
            improve_rows(by_row, A, B, penalty)
            improve_rows(by_column, B, A, penalty)
        sweeps += 1
    clock.note = f"{sweeps} sweeps"
    return answer
