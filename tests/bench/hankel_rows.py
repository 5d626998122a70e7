"""Long and noisy records: falc's whole process against fixed-rank steps in NumPy, and against release 1.1.0,
which is $FALC_EARLIER. Without that program, its rows have falc's figures alone."""

import os
import statistics
import time
from argparse import Namespace
from pathlib import Path

import numpy as np
import problem_files
import program
from instances import Generator, Problem
from report import Table, small
from scipy import fft

ORDER = 10
SEEN, NOISE = 0.3, 0.1
FIHT_STEPS = 100
LONGEST_FOR_FIHT = 200000
COLUMNS = ("Record", "Seconds", "MB", "Error", "Peer", "Its seconds", "Its error", "Ratio")


def ringing(rng: Generator, n: int) -> np.ndarray:
    """Five cosines that have not died away after n samples."""
    frequencies, decays = np.array([0.04, 0.09, 0.16, 0.27, 0.38]), rng.uniform(1, 3, 5) / n
    gains = rng.uniform(1, 2, 5) * np.exp(2j * np.pi * rng.random(5))
    return (np.exp(np.outer(np.arange(n), 2j * np.pi * frequencies - decays)) @ gains).real


def fiht(h: np.ndarray, rank: int, tol: float = 1e-6) -> np.ndarray:
    """Cai, Wang and Wei's fast iterative hard thresholding (2019), by real transforms, for a record of odd
    length with NaN in its gaps. It is not convex, proves nothing, and must be told the rank."""
    n, side, seen = len(h), (len(h) + 1) // 2, ~np.isnan(h)
    size, counts = fft.next_fast_len(n, real=True), np.minimum(np.arange(1, n + 1), np.arange(n, 0, -1))

    def spectra(columns: np.ndarray) -> np.ndarray:
        return fft.rfft(columns.T, size)

    def times(x: np.ndarray, of_columns: np.ndarray) -> np.ndarray:
        return fft.irfft(fft.rfft(x, size) * of_columns.conj(), size)[:, :side].T

    x = np.where(seen, h, 0) / seen.mean()
    U = np.random.default_rng(0).standard_normal((side, rank + 5))
    for _ in range(3):
        U = np.linalg.qr(times(x, spectra(U)))[0]
    V, sigma, turn = np.linalg.svd(times(x, spectra(U)), full_matrices=False)
    U, sigma, V = U @ turn[:rank].T, sigma[:rank], V[:, :rank]
    for _ in range(FIHT_STEPS):
        of_u, of_v = spectra(U), spectra(V)
        x = fft.irfft(sigma @ (of_u * of_v), size)[:n] / counts
        residual = np.where(seen, h - x, 0)
        if np.linalg.norm(residual) <= tol * np.linalg.norm(h[seen]):
            break
        left, right = (times(x + residual / seen.mean(), spectrum) for spectrum in (of_v, of_u))
        inside = U.T @ left
        (Q1, R1), (Q2, R2) = np.linalg.qr(left - U @ inside), np.linalg.qr(right - V @ inside.T)
        P, sigma, turn = np.linalg.svd(np.block([[inside, R2.T], [R1, 0 * R1]]))
        U, sigma, V = np.c_[U, Q1] @ P[:, :rank], sigma[:rank], np.c_[V, Q2] @ turn[:rank].T
    return x


def error_of(found: np.ndarray, clean: np.ndarray) -> str:
    return small(np.linalg.norm(found.ravel()[: len(clean)] - clean) / np.linalg.norm(clean))


def proved(run: program.Run) -> program.Run:
    if run.code != 0:
        raise program.Failure(f"the status is {run.summaries[0]['status']}")
    return run


def ours(problem: Problem, path: Path, shown: str, clean: np.ndarray, options: Namespace) -> tuple:
    output = problem_files.save(problem, path).with_suffix(".out")
    run = program.median(lambda: proved(program.solve(path, output)), options.repeats)
    found = problem_files.read_mat(output / "solution.mat")[shown]
    return run.seconds, round(run.peak_bytes / 1e6), error_of(found, clean)


def with_gaps(table: Table, folder: Path, n: int, options: Namespace) -> None:
    rng = np.random.default_rng(0)
    clean = ringing(rng, n)
    h = np.where(rng.random(n) < SEEN, clean, np.nan)
    figures = ours({"type": "hankel", "h": h, "length": n}, folder / "gaps.json", "x", clean, options)
    times = []
    while n <= LONGEST_FOR_FIHT and len(times) < options.repeats and sum(times) < program.REPEAT_SECONDS:
        start = time.perf_counter()
        x = fiht(h, ORDER)
        times.append(time.perf_counter() - start)
    seconds = statistics.median(times) if times else None
    peer = ("FIHT (ours)", seconds, error_of(x, clean), figures[0] / seconds) if seconds else [None] * 4
    table.add(f"exact, {SEEN:.0%} seen, n = {n}", *figures, *peer)


def earlier(problem: Problem, folder: Path, clean: np.ndarray, our_seconds: float, repeats: int) -> tuple:
    """Its error is that of x: it writes no response."""
    if not (falc := os.environ.get("FALC_EARLIER")):
        return (None,) * 4
    path = problem_files.save(problem, folder / "earlier.json")
    seconds = program.median(lambda: proved(program.timed(falc, "solve", "--quiet", path)), repeats).seconds
    x = problem_files.read_mat(path.with_suffix(".out") / "solution.mat")["x"]
    return "1.1.0", seconds, error_of(x, clean), our_seconds / seconds


def noisy(table: Table, folder: Path, n: int, norm: str, options: Namespace) -> None:
    rng = np.random.default_rng(0)
    clean = ringing(rng, n)
    noise = NOISE * clean.std() * (rng.uniform(-1, 1, n) if norm == "linf" else rng.standard_normal(n))
    delta = np.linalg.norm(noise, np.inf if norm == "linf" else 2)
    problem = theirs = {"type": "hankel", "h": clean + noise, "norm": norm, "delta": delta}
    if norm == "auto":
        theirs = problem | {"norm": "l2", "length": n, "rows": min(100, n // 2)}
        problem = {"type": "hankel", "h": clean + noise, "penalty": "auto"}
    elif norm == "l2":
        problem["length"] = n
    figures = ours(problem, folder / "noisy.json", "simulated", clean, options)
    table.add(
        f"noisy, {norm}, n = {n}", *figures, *earlier(theirs, folder, clean, figures[0], options.repeats)
    )


def records(options: Namespace) -> None:
    folder, table = options.folder / "records-of-systems", Table(options.folder / "hankel.md", *COLUMNS)

    def odd(n: int) -> int:
        return max(round(options.scale * n), 200) | 1

    for n in (2001, 100001, 1000001):
        with_gaps(table, folder, odd(n), options)
    for n, norm in ((50001, "auto"), (401, "linf"), (2001, "l2")):
        noisy(table, folder, odd(n), norm, options)


HANKEL_ROWS = {"hankel-records": records}
