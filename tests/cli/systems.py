"""For systems.bats: records of random systems, and simulations of the model in p.out."""

import json
from pathlib import Path

import numpy as np
import scipy.io
from scipy import linalg, signal

random = np.random.RandomState(0)
if Path("p.out").exists():
    found = scipy.io.loadmat("p.out/solution.mat")
    summary = json.loads(Path("p.out/result.json").read_text())


def distance(response, record):
    known = ~np.isnan(record)
    return np.linalg.norm((response - record)[known]) / np.linalg.norm(record[known])


MODES = np.array([[0.04, 1, 2], [0.13, 3, 1], [0.31, 2, 1.5]])  # frequency, decay over the record, amplitude


def ringing(samples):
    k = np.arange(samples)
    return sum(
        size * np.exp(-decay * k / samples) * np.cos(2 * np.pi * f * k + size) for f, decay, size in MODES
    )


def plant(samples, delay=0):
    """Steps, and the noisy response to them of the poles 0.6 and 0.9."""
    u = np.repeat(random.choice([-1.0, 1], samples // 8), 8)
    return u, signal.lfilter([0] * delay + [0, 0.05, 0.03], np.poly([0.9, 0.6]), u) + 0.02 * random.randn(
        samples
    )


def simulate(system, u, x0=None):
    return signal.dlsim((*(system[name] for name in "ABCD"), 1), u, x0=x0)[1]


def record(order, outputs, inputs, samples, noise=0, gaps=0, units=1):
    """Writes u.npy, y.npy and system.npz."""
    modes = [0.9 * linalg.expm([[0, w], [-w, 0]]) for w in 0.5 + np.arange(order // 2)]
    A, B = linalg.block_diag(*modes, *[0.8] * (order % 2)), random.randn(order, inputs)
    C, D = (np.reshape(units, (-1, 1)) * random.randn(outputs, n) for n in (order, inputs))
    system, u = {"A": A, "B": B, "C": C, "D": D}, random.randn(samples, inputs)
    y = simulate(system, u, random.randn(order))
    y += noise * y.std(0) * random.randn(*y.shape)
    y[random.rand(*y.shape) < gaps] = np.nan
    np.save("u.npy", u)
    np.save("y.npy", y)
    np.savez("system.npz", **system)


def impulse_response(samples):
    return np.ravel([found["C"] @ np.linalg.matrix_power(found["A"], k) @ found["B"] for k in range(samples)])


def simulation():
    return simulate(found, np.load("u.npy"), found["x0"].ravel())


def error_on_new_inputs():
    """Of the worst output."""
    u = np.random.RandomState(1).randn(300, found["B"].shape[1])
    return max(map(distance, simulate(found, u).T, simulate(np.load("system.npz"), u).T))


def projected_sigma(rows):
    def hankel(signals):
        return np.vstack([signals[k : len(signals) - rows + 1 + k].T for k in range(rows)])

    return linalg.svdvals(hankel(found["y"]) @ linalg.null_space(hankel(np.load("u.npy"))))


def write_exact_record(p, m, samples, length, is_complex):
    """Writes p.json and h.npy. A record without an invented tail has gaps."""
    gains = np.einsum("ak,bk->bak", random.randn(p, 3), random.randn(m, 3) + 1j).reshape(p * m, 3)
    h = gains @ np.exp(np.outer(1j * np.array([0.3, 1.1, 2]) - 4 / samples, np.arange(samples)))
    seen = random.rand(*h.shape) < (0.4 if length == samples else 1)
    np.save("h.npy", np.where(seen, h if is_complex else h.real, np.nan))
    Path("p.json").write_text(json.dumps({"type": "hankel", "h": "h.npy", "block": [p, m], "length": length}))


def dense_proof():
    """The objective of that result, and the bound of its multipliers, with every matrix formed."""
    problem, h = json.loads(Path("p.json").read_text()), np.load("h.npy").ravel("F")
    (p, m), length, seen = problem["block"], problem["length"], np.flatnonzero(~np.isnan(h))
    rows = (length + 1) // 2
    i, j = np.ogrid[: rows * p, : (length - rows + 1) * m]
    place = (i // p + j // m) * p * m + i % p + j % m * p
    low_rank = found["dual_nuclear_U"] * found["dual_nuclear_sigma"].T @ found["dual_nuclear_V"].conj().T
    y, sums = found["dual"].ravel(), np.zeros(length * p * m, h.dtype)
    np.add.at(sums, place, low_rank)
    sums[seen] += y
    norm = linalg.svdvals(low_rank - (sums / np.bincount(place.ravel()))[place])[0]
    return linalg.svdvals(found["x"].ravel("F")[place]).sum(), -np.vdot(y, h[seen]).real / max(norm, 1)
