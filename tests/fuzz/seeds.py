"""Writes the first corpus of each fuzz target: seeds.py FOLDER."""

import gzip
import io
import json
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse

ROOT = Path(__file__).resolve().parents[2]
DENSE = np.array([[1.5, -2, 0], [-2, 4e-7, 5], [0, 5, 6e22]])
SPARSE = scipy.sparse.csc_matrix(DENSE)


def saved(save: Callable, *data: object, **options: object) -> bytes:
    buffer = io.BytesIO()
    save(buffer, *data, **options)
    return buffer.getvalue()


def mat() -> Iterator[bytes]:
    plain = [DENSE, SPARSE, SPARSE * 1j, DENSE * 1j, "text", np.int16([[1, 2]])]
    nested = [{"a": DENSE, "b": {"c": 1}}, np.array([1, DENSE, []], object), np.zeros(2, "f8,i1")]
    for value in plain:
        yield saved(scipy.io.savemat, {"x": value}, format="4")
    for value in [*plain, *nested, SPARSE > 0, DENSE > 0, np.ones((2, 1, 2), "f4")]:
        for compressed in (False, True):
            yield saved(scipy.io.savemat, {"x": value, "y": 1}, do_compression=compressed)
    whole = (ROOT / "tests/cli/data/octave.txt").read_bytes()
    yield whole
    yield from (variable + b"\n\n" for variable in whole.split(b"\n\n\n"))


def mtx() -> Iterator[bytes]:
    for value in (DENSE, SPARSE, DENSE[:2], SPARSE[:2], np.triu(DENSE) - np.triu(DENSE).T):
        yield saved(scipy.io.mmwrite, value)
    yield saved(scipy.io.mmwrite, SPARSE, field="pattern")
    yield gzip.compress(saved(scipy.io.mmwrite, SPARSE), mtime=0)
    yield b"%%MatrixMarket vector coordinate integer\r\n% note\r\n4 3\r\n3 1D2\r\n1 nan\r\n3 2\r\n"


def npy() -> Iterator[bytes]:
    for dtype in ("<f8", ">f4", "<f2", "|b1", ">i2", "<u8", "<c16"):
        for order in "CF":
            yield saved(np.save, np.arange(12).reshape(2, 3, 2).astype(dtype, order))
    yield saved(np.lib.format.write_array, np.array(1.0), version=(2, 0))


def npz() -> Iterator[bytes]:
    for save in (np.savez, np.savez_compressed):
        yield saved(save, X=DENSE * 1j, names=["a"])
    for value in (SPARSE, SPARSE.tocsr() * 1j, SPARSE.tocoo(), SPARSE.todia(), SPARSE.tobsr((3, 1))):
        yield saved(scipy.sparse.save_npz, value, compressed=False)


def libsvm() -> Iterator[bytes]:
    yield b"+1 1:2 4:-1e-3\n-1\n# note\n0.5 qid:3 0:7 2:1 2:1 # remark\n"
    yield b"plate\n 3 1\nRSA 2 2\n(3I8)\n"
    yield b"NAME diet\nROWS\n N cost\nCOLUMNS\n"


def problem() -> Iterator[bytes]:
    yield from (path.read_bytes() for path in sorted(ROOT.glob("problems/*.json")))
    square, column = [[2, 1], [1, 3]], [1, 2]
    of = {"op": "sum", "of": ["x", {"op": "multiply", "left": square, "right": square, "of": "x"}]}
    terms = [{"fn": "nuclear", "of": {"op": "hankel", "rows": 2, "of": {"op": "stack", "of": [of]}}}]
    box = {"of": {"op": "select", "indices": column, "of": "x"}, "in": "box", "lower": 0, "upper": 1}
    for keys in (
        {"type": "bp", "A": square, "b": column, "groups": column, "sweep": {"delta": column}},
        {"type": "spcp", "D": [[1, None], column], "mask": square, "delta": 1, "norm": "l1"},
        {"type": "completion", "M": square, "penalty": 1, "predict": square, "truth": {"X": square}},
        {"type": "hankel", "h": square, "block": [2, 1], "length": 5, "rows": 2, "order": 1},
        {"type": "nuclear", "A": square, "b": column, "shape": [1, 2], "solver": {"tol": 0.1}},
        {"type": "spca", "Sigma": square, "mu": 1, "nu": 1, "solver": {"schedule": "paper"}},
        {"type": "composite", "variables": {"x": [2, 2]}, "minimize": terms, "subject_to": [box]},
    ):
        yield json.dumps(keys).encode()
    # Every word of the format, for the fuzzer to splice in.
    schema = (ROOT / "schemas/problem.schema.json").read_text()
    yield json.dumps(sorted({word for word in schema.split('"') if word.isidentifier()})).encode()


def formula() -> Iterator[bytes]:
    yield b"huber(A @ x + c - b, threshold=1.5) + mu * l1(diff(x)) + l2(x)^2 / sqrt(2) - b' @ x"
    yield b"nuclear(A @ X' @ S) + l21(gradient(W .* X)) + trace(S @ X) + sum(X) + linf(A' @ b) * l1(x)"
    yield b"l2(select(fft(X) - M, mask=W)) <= 1.5"
    yield b"-1 <= real(wavelet(reshape(z, shape=[2, 2]), family=db2)) <= 1e999"
    yield b"soc(stack(c, 1, conv(x, kernel=[1, 2])))"
    yield b"psd(hankel(x, rows=2))"


def table() -> Iterator[bytes]:
    for text in (
        "1,2.5\n-3e2,NA\n",
        'Title\n\n,a,b\nx,"1,234.5",\ny,"",TRUE\n,,\nSource: us\n',
        "sep=;\r\nt;u\r\n1,5;1\u00a0234,5\r\n\u22122;#N/A\r\n",
        "# note\n 1  2\t3\n4 5 1D3\n",
        '"V1" "V2"\n"1" 0.5 2\n"2" 1 3\n',
        ",0,1\n0,1.5,2\n1,3,4\n",
        "2024-01-31\t1\tup\n31.01.2024\t2%\tdown\n",
        "u1::b::4.5::9\nu2::a::1-2j::9\n",
        ",r,r\nb,10,20\nuser,,\n'=x,4,3\n% idle,5,\n",
        "# empty: 5 x 0\n",
    ):
        yield from (text.encode(encoding, "replace") for encoding in ("utf-8", "utf-16", "cp1252"))


if __name__ == "__main__":
    for target in (mat, mtx, npy, npz, libsvm, problem, formula, table):
        folder = Path(sys.argv[1], target.__name__)
        folder.mkdir(parents=True, exist_ok=True)
        for number, seed in enumerate(target()):
            (folder / f"seed-{number}").write_bytes(seed)
