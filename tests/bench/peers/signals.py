"""Peers for total variation, trend filters and MRI. Each knows the model that applications.py poses."""

import os

import numpy as np
import scipy.sparse as sp
from accuracy import vec
from composite import Wavelets, gradient, gradient_adjoint
from instances import Answer, Matrix, Problem

from peers.trial import Clock

CHECK_EVERY = 5  # of SigPy's steps; the clock stands still for a check


def data_and_weight(problem: Problem) -> tuple[Matrix, float]:
    fit, prior, *_ = problem["minimize"]
    return fit["minus"], prior["weight"]


def prox_tv_signal(problem: Problem, clock: Clock) -> Answer:
    from prox_tv import tv1_1d

    y, weight = data_and_weight(problem)
    y = vec(y)
    with clock:
        return {"x": tv1_1d(y, weight, method="condat")}


def prox_tv_picture(method: str, problem: Problem, clock: Clock) -> Answer:
    from prox_tv import tv1_2d

    (y, weight), threads = data_and_weight(problem), int(os.environ["OMP_NUM_THREADS"])
    with clock:
        return {"x": tv1_2d(y, weight, threads, clock.effort, method)}


def quadratic_program(P: Matrix, q: Matrix, A: Matrix, b: Matrix, clock: Clock) -> Matrix:
    """The least x'Px / 2 + q . x with A x <= b."""
    import clarabel

    P, A, settings = sp.triu(P, format="csc"), A.tocsc(), clarabel.DefaultSettings()
    settings.verbose, settings.tol_gap_rel = False, clock.effort
    with clock:
        found = clarabel.DefaultSolver(P, q, A, b, [clarabel.NonnegativeConeT(len(b))], settings).solve()
    clock.note = f"{found.iterations} steps"
    return np.array(found.x)


def trend_filter(problem: Problem) -> tuple[Matrix, float, Matrix, Matrix]:
    """y, the weight, the second difference D, and an identity of D's height."""
    y, weight = data_and_weight(problem)
    return vec(y), weight, sp.diags([1.0, -2.0, 1.0], [0, 1, 2], (y.size - 2, y.size)), sp.eye(y.size - 2)


def clarabel(problem: Problem, clock: Clock) -> Answer:
    """In the residual r = x - y and bounds t on |D x|."""
    y, weight, D, one = trend_filter(problem)
    is_r = np.repeat([1.0, 0.0], D.shape[::-1])
    A, b = sp.bmat([[D, -one], [-D, -one]]), np.r_[-(D @ y), D @ y]
    return {"x": y + quadratic_program(sp.diags(is_r), weight * (1 - is_r), A, b, clock)[: len(y)]}


def clarabel_dual(problem: Problem, clock: Clock) -> Answer:
    """x = y - D'z for z in a box. It is smaller, but under a large weight x loses digits."""
    y, weight, D, one = trend_filter(problem)
    box = sp.vstack([one, -one]), np.full(2 * D.shape[0], weight)
    return {"x": y - D.T @ quadratic_program(D @ D.T, -(D @ y), *box, clock)}


def sigpy_model(problem: Problem) -> dict:
    """SigPy's own wavelets are padded, and its total variation is periodic and anisotropic. These are
    falc's, in SigPy's classes."""
    import sigpy

    class Map(sigpy.linop.Linop):
        def __init__(self, output: tuple, given: tuple, forward: object, backward: object) -> None:
            super().__init__(output, given)
            self._apply, self._adjoint_linop = forward, lambda: Map(given, output, backward, forward)

    class Groups(sigpy.prox.Prox):
        def _prox(self, step: float, pairs: Matrix) -> Matrix:
            sizes = np.sqrt((pairs.real**2 + pairs.imag**2).sum(0))
            return pairs * (1 - step * weight / np.maximum(sizes, step * weight))

    (fit, prior), shape = problem["minimize"], tuple(problem["variables"]["x"]["shape"])
    seen = np.unravel_index(vec(fit["of"]["indices"]).astype(int) - 1, shape, "F")
    mask, spectrum, weight = np.zeros(shape), np.zeros(shape, complex), prior["weight"]
    mask[seen], spectrum[seen] = 1, vec(fit["minus"])
    model = {"A": sigpy.linop.Multiply(shape, mask) * sigpy.linop.FFT(shape, center=False), "y": spectrum}
    if prior["fn"] == "l21":  # |[A; G]|^2 <= 9 spares it the power method, as |A| = 1 does below
        G = Map((2, *shape), shape, gradient, gradient_adjoint)
        return model | {"G": G, "proxg": Groups(G.oshape), "tau": 1 / 9, "sigma": 1}
    wavelets = Wavelets(shape, prior["of"])
    W = Map(shape, shape, wavelets.forward, wavelets.backward)
    return model | {"proxg": sigpy.prox.UnitaryTransform(sigpy.prox.L1Reg(shape, weight), W), "alpha": 1}


def sigpy(problem: Problem, clock: Clock) -> Answer:
    """Its default methods, FISTA and PDHG, until they reach the goal."""
    from sigpy.app import LinearLeastSquares

    model = sigpy_model(problem) | {"show_pbar": False}
    LinearLeastSquares(max_iter=1, **model).run()  # Numba compiles on the first call
    with clock:
        app = LinearLeastSquares(max_iter=10**6, **model)
    while not clock.reached({"x": app.x}):
        with clock:
            for _ in range(CHECK_EVERY):
                app.alg.update()
    clock.note = f"{app.alg.iter} steps"
    return {"x": app.x}
