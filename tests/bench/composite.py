"""The objective of a `composite` problem, as far as the benchmark's rows go."""

import numpy as np
from instances import Answer, Matrix, Problem
from program import Failure


def gradient(picture: Matrix) -> Matrix:
    """The differences downward, and then across."""
    pairs = np.zeros((2, *picture.shape), picture.dtype)
    pairs[0, :-1], pairs[1, :, :-1] = np.diff(picture, axis=0), np.diff(picture, axis=1)
    return pairs


def gradient_adjoint(pairs: Matrix) -> Matrix:
    picture = np.zeros(pairs.shape[1:], pairs.dtype)
    picture[1:] += pairs[0, :-1]
    picture[:-1] -= pairs[0, :-1]
    picture[:, 1:] += pairs[1, :, :-1]
    picture[:, :-1] -= pairs[1, :, :-1]
    return picture


class Wavelets:
    def __init__(self, shape: tuple[int, int], keys: dict) -> None:
        import pywt

        self.pywt, self.kind, self.levels = pywt, (keys["family"], "periodization"), keys["levels"]
        self.cuts = self.split(np.zeros(shape))[1]

    def split(self, picture: Matrix) -> tuple:
        return self.pywt.coeffs_to_array(self.pywt.wavedecn(picture, *self.kind, self.levels))

    def forward(self, picture: Matrix) -> Matrix:
        return self.split(picture)[0]

    def backward(self, coefficients: Matrix) -> Matrix:
        return self.pywt.waverecn(self.pywt.array_to_coeffs(coefficients, self.cuts), *self.kind)


OPERATORS = {
    "matrix": lambda x, keys: keys["A"] @ x.reshape(-1, 1, order="F"),
    "select": lambda x, keys: x.ravel("F")[keys["indices"].reshape(-1, 1).astype(int) - 1],
    "diff": lambda x, keys: np.diff(x, axis=keys.get("axis", 1) - 1),
    "gradient": lambda x, keys: gradient(x).reshape(2, -1, order="F"),
    "fft": lambda x, keys: np.fft.fft2(x, norm="ortho"),
    "wavelet": lambda x, keys: Wavelets(x.shape, keys).forward(x),
}

FUNCTIONS = {
    "sum_squares": lambda r, keys: np.vdot(r, r).real,
    "l1": lambda r, keys: abs(r).sum(),
    "l21": lambda r, keys: np.linalg.norm(r, axis=0).sum(),
    "quantile": lambda r, keys: np.maximum(-keys["level"] * r, (1 - keys["level"]) * r).sum(),
}


def value_of(expression: str | dict, answer: Answer) -> Matrix:
    if isinstance(expression, str):
        return answer[expression].reshape(len(answer[expression]), -1)
    return OPERATORS[expression["op"]](value_of(expression["of"], answer), expression)


def objective(problem: Problem, answer: Answer) -> float:
    if problem.get("subject_to"):
        raise Failure("the benchmark cannot evaluate constraints")
    try:
        return sum(
            term.get("weight", 1)
            * FUNCTIONS[term["fn"]](value_of(term["of"], answer) - term.get("minus", 0), term)
            for term in problem["minimize"]
        )
    except KeyError as unknown:
        raise Failure(f"the benchmark cannot evaluate this model: it stops at {unknown}") from None
