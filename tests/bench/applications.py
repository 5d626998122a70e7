"""Seeded problems as statistics and imaging pose them, in the manner of instances.py."""

import numpy as np
import scipy.signal
import scipy.sparse as sp
from instances import Generator, Matrix, Problem, composite, op, scattered, size_of


def complex_normal(rng: Generator, *shape: int) -> Matrix:
    return (rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) / np.sqrt(2)


def squares(of: str | dict, data: Matrix) -> dict:
    return {"fn": "sum_squares", "of": of, "minus": data, "weight": 0.5}


def lasso_path(rng: Generator, rows: int, cols: int, **path: int) -> Problem:
    """Neighbouring columns are correlated by 0.6; 20 matter, and the noise is a third of their sum."""
    A = scipy.signal.lfilter([0.8], [1, -0.6], rng.standard_normal((rows, cols)))
    signal = A @ scattered(rng, cols, rng.standard_normal(min(20, cols)))
    return {"type": "bp", "A": A, "b": signal + rng.normal(0, signal.std() / 3, rows), "path": path}


def sparse_lasso(rng: Generator, rows: int, cols: int) -> Problem:
    """About ten entries a column. The penalty is 5% of the least that gives x = 0."""
    j, i = np.divmod(rng.choice(rows * cols, 10 * cols, replace=False), rows)
    A = sp.csc_matrix((rng.standard_normal(len(i)), (i, j)), (rows, cols))
    b = A @ scattered(rng, cols, rng.standard_normal(cols // 200)) + rng.normal(0, 0.1, rows)
    return {"type": "bp", "A": A, "b": b, "penalty": 0.05 * size_of(A.T @ b, "linf")}


def robust_regression(rng: Generator, rows: int, cols: int, **loss: object) -> Problem:
    """An intercept, Gaussian columns and noise with heavy tails."""
    A = np.c_[np.ones(rows), rng.standard_normal((rows, cols - 1))]
    b = A @ rng.standard_normal(cols) + rng.standard_t(2, rows)
    return composite({"x": [cols]}, [{**loss, "of": op("matrix", "x", A=A), "minus": b}])


def hundred_levels(rng: Generator, n: int) -> Matrix:
    return rng.standard_normal(100)[np.arange(n) * 100 // n]


def steps_in_noise(rng: Generator, n: int, weight: float) -> Problem:
    y = 3 * hundred_levels(rng, n) + rng.standard_normal(n)
    return composite({"x": [n]}, [squares("x", y), {"fn": "l1", "of": op("diff", "x"), "weight": weight}])


def trend(rng: Generator, n: int, weight: float) -> Problem:
    """A line whose slope changes every 500 samples, in noise."""
    y = np.cumsum(rng.normal(0, 0.02, n // 500 + 1)[np.arange(n) // 500]) + rng.standard_normal(n)
    bends = {"fn": "l1", "of": op("diff", op("diff", "x")), "weight": weight}
    return composite({"x": [n]}, [squares("x", y), bends])


def discs(rng: Generator, n: int) -> Matrix:
    down, across = np.mgrid[:n, :n] / n
    return sum(
        (shade - 0.3) * (np.hypot(down - top, across - left) < size / 3)
        for top, left, size, shade in rng.random((12, 4))
    )


def noisy_picture(rng: Generator, n: int) -> Problem:
    edges = [{"fn": "l1", "of": op("diff", "x", axis=axis), "weight": 0.1} for axis in (1, 2)]
    return composite({"x": [n, n]}, [squares("x", discs(rng, n) + rng.normal(0, 0.1, (n, n))), *edges])


def mri(rng: Generator, n: int, **prior: object) -> Problem:
    """A picture with a smooth phase, from a quarter of its frequencies; the low ones are likelier."""
    picture = discs(rng, n) * np.exp(1j * np.add.outer(np.arange(n), np.arange(n)) / n)
    radius = np.hypot.outer(np.fft.fftfreq(n), np.fft.fftfreq(n)).ravel()
    chance = (radius + 0.02) ** -2
    seen = np.sort(rng.choice(n * n, n * n // 4, replace=False, p=chance / chance.sum()))
    data = np.fft.fft2(picture, norm="ortho").ravel("F")[seen] + 0.01 * complex_normal(rng, len(seen))
    fit = squares(op("select", op("fft", "x"), indices=seen + 1.0), data)
    return composite({"x": {"shape": [n, n], "complex": True}}, [fit, {**prior, "weight": 0.01}])


def partial_fft(rng: Generator, n: int) -> Problem:
    """As instances.partial_dct, with random phases."""
    x, count = np.zeros(n, complex), n // 40
    x[rng.choice(n, count, replace=False)] = 1000 ** rng.random(count) * np.exp(
        2j * np.pi * rng.random(count)
    )
    rows = np.sort(rng.choice(n, n // 4, replace=False))
    A = op("select", op("fft", "x"), indices=rows + 1.0)
    return {"type": "bp", "A": A, "b": np.fft.fft(x, norm="ortho")[rows], "shape": [n], "truth": {"x": x}}


def complex_pcp(rng: Generator, n: int) -> Problem:
    """As instances.pcp, with random phases."""
    L = complex_normal(rng, n, n // 20) @ complex_normal(rng, n // 20, n)
    sizes = scattered(rng, n * n, rng.random(n * n // 20)).reshape(n, n)
    S = sizes * np.exp(2j * np.pi * rng.random((n, n)))
    return {"type": "pcp", "D": L + S, "truth": {"L": L, "S": S}}


def by_popularity(rng: Generator, n: int, power: float, count: int) -> np.ndarray:
    chance = rng.permutation((np.arange(n) + 1 + n / 250) ** -power)
    return rng.choice(n, count, p=chance / chance.sum())


def ratings(rng: Generator, people: int, films: int, count: int, strength: float) -> Problem:
    """One to five stars from ten tastes, with counts by a power law. The penalty is `strength` times
    the root of a film's mean count."""
    draws = by_popularity(rng, people, 0.7, 2 * count) + people * by_popularity(rng, films, 0.9, 2 * count)
    j, i = np.divmod(np.sort(rng.permutation(np.unique(draws))[:count]), people)
    stars = rng.normal(3.5, 0.4, people)[i] + rng.normal(0, 0.4, films)[j] + rng.normal(0, 0.75, len(i))
    for taste in range(1, 11):
        stars += rng.normal(0, 0.35 / np.sqrt(taste), people)[i] * rng.standard_normal(films)[j]
    M = sp.csc_matrix((stars.round().clip(1, 5), (i, j)), (people, films))
    return {"type": "completion", "M": M, "center": "both", "penalty": strength * np.sqrt(count / films)}
