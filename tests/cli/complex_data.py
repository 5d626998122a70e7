"""Complex data and large transforms, against NumPy."""

import numpy as np
import scipy.signal
import scipy.sparse as sp
from solving import composite, error, main, op, solve, term


def normal(g, *shape):
    return g.standard_normal(shape) + 1j * g.standard_normal(shape)


def large_transforms(g):
    """Each is undone by a least-squares fit."""
    for shape, axis in (
        ((70002, 1), None),
        ((1, 32768), None),
        ((32769, 1), None),
        ((403, 331), None),
        ((3, 20000), None),
        ((20001, 3), None),
        ((250, 203), 1),
        ((250, 203), 2),
    ):
        x, keys = normal(g, *shape), {"axis": axis} if axis else {}
        for name, transform in (("fft", np.fft.fftn), ("ifft", np.fft.ifftn)):
            data = transform(x, axes=axis and [axis - 1], norm="ortho")
            fit = term("sum_squares", op(name, "x", **keys), minus=data)
            _, out = solve(composite({"x": {"shape": shape, "complex": True}}, fit), "--threads", 2)
            assert error(out["x"], x) < 1e-4, (name, shape, axis)


def large_convolutions(g):
    for part in (np.real, np.array):
        x, kernel = part(normal(g, 301, 250)), 0.02 * part(normal(g, 11, 12))
        kernel[3, 4] = 1
        fit = term("sum_squares", op("conv", "x", kernel=kernel), minus=scipy.signal.fftconvolve(x, kernel))
        _, out = solve(composite({"x": {"shape": x.shape, "complex": np.iscomplexobj(x)}}, fit))
        assert error(out["x"], x) < 1e-3


def held_out_entries(g):
    low = normal(g, 40, 2) @ normal(g, 2, 30)
    seen = g.random(low.shape) < 0.6
    problem = {"type": "completion", "M": sp.csc_matrix(low * seen)}
    summary, _ = solve(problem | {"predict": sp.csc_matrix(low * ~seen)})
    assert summary["errors"]["predicted"] < 1e-4
    _, out = solve(problem | {"predict": 1j * ~seen})
    assert error(out["predicted"], low * ~seen) < 1e-4


def named_types_in_any_units(g):
    a, x = normal(g, 30, 61), normal(g, 61) * (g.random(61) < 0.1)
    low, wide = normal(g, 7, 1) @ normal(g, 1, 5), normal(g, 28, 35)
    for unit in (1e-30, 1e25j):
        assert error(solve({"type": "bp", "A": a / unit, "b": a @ x})[1]["x"], unit * x) < 1e-4
        _, out = solve({"type": "nuclear", "A": wide, "b": unit * wide @ low.ravel("F"), "shape": low.shape})
        assert error(out["U"] * out["sigma"].T @ out["V"].conj().T, unit * low) < 1e-4


def real_unknowns(g):
    x, rows = g.random(101) * (g.random(101) < 0.1), g.permutation(101)[:30]
    a, b = op("select", op("fft", "x"), indices=rows + 1), np.fft.fft(x, norm="ortho")[rows]
    _, out = solve({"type": "bp", "A": a, "b": b, "shape": [101], "real": True, "nonnegative": True})
    assert np.isrealobj(out["x"]) and error(out["x"], x) < 1e-4


def paths(g):
    a, b = normal(g, 20, 31), normal(g, 20)
    for is_real, part in ((False, np.array), (True, np.real)):
        _, out = solve({"type": "bp", "A": a, "b": b, "real": is_real, "path": {"count": 6}}, "--tol", 1e-8)
        for penalty, x in zip(out["path"][:, 0], out["x_path"].T, strict=True):
            slopes = part(a.conj().T @ (b - a @ x))
            assert abs(np.abs(slopes).max() / penalty - 1) < 1e-2
            assert abs(np.vdot(x, slopes) - penalty * np.abs(x).sum()) <= 1e-2 * penalty * np.abs(x).sum()


if __name__ == "__main__":
    main(globals())
