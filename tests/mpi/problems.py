"""Problems for the tests of falc-mpi, and a comparison of results.

problems.py write NAME...     NAME.json, with NAME.npy and the planted NAME-L.npy and NAME-S.npy
problems.py compare A B TOL   the result folders A and B hold the same L, S and factors' product
"""

import json
import sys
from pathlib import Path

import numpy as np


def planted(rows=1301, cols=60):
    random = np.random.RandomState(rows)
    low = random.randn(rows, 2) @ random.randn(2, cols)
    return low, random.choice([-5.0, 0, 5], low.shape, p=[0.02, 0.96, 0.02]), random


def tall():
    low, sparse, _ = planted()
    return low + sparse, low, sparse, {}


def wide():
    return *(np.asfortranarray(part.T) for part in tall()[:3]), {}


def single():
    data, low, sparse, _ = tall()
    return np.asfortranarray(data, ">f4"), low, sparse, {}


def integers():
    _, sparse, random = planted()
    low = np.outer(random.randint(3, 9, len(sparse)), random.randint(3, 9, sparse.shape[1]))
    return (low + sparse).astype(np.uint8), low, sparse, {}


def gaps():
    low, sparse, random = planted()
    missing = random.rand(*low.shape) < 0.05
    return np.where(missing, np.nan, low + sparse), low, sparse * ~missing, {}


def masked():
    data, low, sparse, _ = gaps()
    np.save("mask.npy", ~np.isnan(data.T))
    return np.nan_to_num(data.T, nan=99), low.T, sparse.T, {"mask": "mask.npy"}


def unseen():
    data, *rest = wide()
    data[4, :] = data[:, 900:] = np.nan
    return data, *rest


def wild():
    low, sparse, _ = planted()
    sparse = 1e36 * (sparse != 0)
    return low + sparse, low, sparse, {}


def level():
    low, sparse, _ = planted()
    return 1e7 + low + sparse, 1e7 + low, sparse, {}


def stable():
    low, sparse, random = planted()
    noise = 1e-4 * random.randn(*low.shape)
    return low + sparse + noise, low, sparse, {"type": "spcp", "delta": np.linalg.norm(noise)}


def tiny():
    low = np.array([[1.0, 2], [2, 4]])
    return low, low, 0 * low, {"lambda": 2}


def infinite():
    data, *rest = tall()
    data[-2, 6] = np.inf
    return data, *rest


def endless():
    """Its tolerance lies many thousands of steps away."""
    data, low, sparse, _ = tall()
    return np.abs(data), low, sparse, {"solver": {"tol": 1e-13}}


def large():
    low, sparse, _ = planted(100000)
    return low + sparse, low, sparse, {}


def write(name):
    data, low, sparse, keys = globals()[name]()
    for suffix, matrix in {"": data, "-L": low, "-S": sparse}.items():
        np.save(f"{name}{suffix}.npy", matrix)
    truth = {"L": f"{name}-L.npy", "S": f"{name}-S.npy"}
    problem = {"type": "pcp", "D": f"{name}.npy", "truth": truth, **keys}
    Path(f"{name}.json").write_text(json.dumps(problem))


def compare(first, second, tolerance):
    a, b = ({path.stem: np.load(path) for path in Path(f).glob("*.npy")} for f in (first, second))
    assert a.keys() == b.keys()
    assert a["dual"].shape == b["dual"].shape
    pairs = [(a["L"], b["L"]), (a["S"], b["S"]), (a["U"] * a["sigma"].T @ a["V"].T, b["L"])]
    for found, expected in pairs:
        assert np.linalg.norm(found - expected) <= float(tolerance) * np.linalg.norm(expected)


if __name__ == "__main__":
    if sys.argv[1] == "compare":
        compare(*sys.argv[2:])
    else:
        for name in sys.argv[2:]:
            write(name)
