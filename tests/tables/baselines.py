"""The three methods that section 5.2 of the paper compares FALC with. Each returns L, S and its SVD count."""

import numpy as np
import scipy.linalg
from numpy.linalg import norm

Matrix = np.ndarray
Split = tuple[Matrix, Matrix, int]


class Shrinker:
    """Singular value shrinkage by a partial SVD: subspace iteration from the last call's vectors."""

    SPARE = 8

    def __init__(self, cols: int) -> None:
        self.rng, self.basis, self.count = np.random.default_rng(0), np.zeros((cols, 0)), 0

    def leading(self, matrix: Matrix, width: int) -> tuple[Matrix, Matrix]:
        fresh = self.rng.standard_normal((len(self.basis), max(width - self.basis.shape[1], 0)))
        basis = np.hstack([self.basis[:, :width], fresh])
        for _ in range(4 if fresh.size else 1):
            left = scipy.linalg.qr(matrix @ basis, mode="economic", check_finite=False)[0]
            basis = matrix.T @ left
        self.basis, sigma, rotation = scipy.linalg.svd(basis, full_matrices=False, check_finite=False)
        return left @ rotation.T, sigma

    def __call__(self, matrix: Matrix, threshold: float) -> Matrix:
        self.count += 1
        width = max(self.basis.shape[1], self.SPARE)
        while True:
            left, sigma = self.leading(matrix, min(width, *matrix.shape))
            rank = np.count_nonzero(sigma > threshold)
            if rank + self.SPARE // 2 <= width or width >= min(matrix.shape):
                break
            width *= 2
        self.basis = self.basis[:, : rank + self.SPARE]
        return (left[:, :rank] * (sigma[:rank] - threshold)) @ self.basis[:, :rank].T


def soft(matrix: Matrix, threshold: float) -> Matrix:
    return matrix - matrix.clip(-threshold, threshold)


def inexact_alm(D: Matrix, weight: float) -> Split:
    """Lin, Chen and Ma's inexact augmented Lagrangian method, to an infeasibility of 1e-8."""
    shrink, top = Shrinker(D.shape[1]), norm(D, 2)
    L, Y, mu = np.zeros_like(D), D / max(top, np.abs(D).max() / weight), 1.25 / top
    while True:
        shifted = D + Y / mu
        S = soft(shifted - L, weight / mu)
        L = shrink(shifted - S, 1 / mu)
        residual = D - L - S
        if norm(residual) <= 1e-8 * norm(D):
            return L, S, shrink.count
        Y += mu * residual
        mu = min(1.5 * mu, 1.25e7 / top)


def apg(D: Matrix, weight: float) -> Split:
    """Lin et al.'s accelerated proximal gradient; the penalty falls by 0.9 a step to 1e-9 of its start."""
    shrink, top = Shrinker(D.shape[1]), norm(D, 2)
    L = S = ahead_L = ahead_S = np.zeros_like(D)
    mu, t = 0.99 * top, 1.0
    while True:
        step = (ahead_L + ahead_S - D) / 2
        new_L, new_S = shrink(ahead_L - step, mu / 2), soft(ahead_S - step, weight * mu / 2)
        # The two blocks of the subgradient are this matrix and its negative.
        subgradient = np.sqrt(2) * norm(ahead_L - new_L - ahead_S + new_S)
        if mu <= 1e-9 * top and subgradient <= 2 * 5e-11 * max(1, np.hypot(norm(new_L), norm(new_S))):
            return new_L, new_S, shrink.count
        next_t = (1 + np.sqrt(1 + 4 * t * t)) / 2
        ahead_L, ahead_S = (new + (t - 1) / next_t * (new - old) for new, old in ((new_L, L), (new_S, S)))
        L, S, t, mu = new_L, new_S, next_t, max(0.9 * mu, 1e-9 * top)


def svt(D: Matrix, weight: float) -> Split:
    """Singular value thresholding: dual ascent with a strongly convex term, to an infeasibility of 5e-4."""
    shrink, Y, tau, goal = Shrinker(D.shape[1]), np.zeros_like(D), 1e3, 5e-4 * norm(D)
    while True:
        L, S = shrink(Y, tau), soft(Y, weight * tau)
        residual = D - L - S
        if norm(residual) <= goal:
            return L, S, shrink.count
        Y += 0.9 * residual
