"""The Python package at work, for clients.bats."""

import os
import shutil
import warnings
from pathlib import Path

import falc
import numpy as np
import pandas as pd
import scipy.sparse

RANDOM = np.random.default_rng(0)
A = RANDOM.standard_normal((20, 50))
X = 2 * np.eye(50)[7]
BP = {"type": "bp", "A": A, "b": A @ X}


def nearest(data, shape, **options):
    variable = {"shape": shape, "complex": True}
    problem = {"type": "composite", "variables": {"x": variable}, "data": {"d": data}}
    return falc.solve({**problem, "minimize": "sum_squares(x - d)"}, tol=1e-10, **options)["x"]


def refusal(problem, **options):
    try:
        falc.solve(problem, **options)
    except falc.Error as error:
        return str(error)
    raise AssertionError("accepted")


def warnings_of(call, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = call(*arguments, **options)
    assert all(each.category is falc.SolveWarning and each.filename == __file__ for each in caught)
    return result, " ".join(str(each.message) for each in caught)


def test_forms_of_data():
    M = A[:3, :4]
    named = pd.DataFrame(M, index=[7, 1, 4], columns=["a,b", "c", "d", "e"])
    nested = pd.DataFrame(M, index=pd.MultiIndex.from_tuples([("a", 1), ("a", 2), ("b", 1)]))
    sparse = [scipy.sparse.coo_matrix(M), scipy.sparse.csr_array(M)]
    for form in [M, M.tolist(), list(M), M.astype(object), pd.DataFrame(M), named, nested, *sparse]:
        np.testing.assert_allclose(nearest(form, np.array(M.shape)), M, atol=1e-8)
    for form in [M[0] * 1j, M[0] > 0, range(4), named["c"], pd.Series(M[0]), np.float32(3), np.ones(10001)]:
        np.testing.assert_allclose(nearest(form, np.size(form)), np.ravel(form), atol=1e-8)


def test_missing_entries():
    M = np.outer([1.0, 2, 3], [1, 1, 2])
    gap = np.eye(3) * [1, 0, 0] > 0
    with_nan = np.where(gap, np.nan, M)
    for form in [with_nan, with_nan.tolist(), np.ma.array(M + 9 * gap, mask=gap), pd.DataFrame(with_nan)]:
        assert abs(falc.solve({"type": "completion", "M": form}, tol=1e-8)["X"][0, 0] - 1) < 1e-3


def test_keys_choose_from_a_frame():
    frame = pd.DataFrame({"kind": list("abab" * 3), "size": A[0, :12]})
    frame["price"] = 3 * frame["size"] + 5 * (frame["kind"] == "b")
    inputs = {"file": frame, "except": ["price"], "categories": ["kind"]}
    result = falc.solve({"type": "bp", "A": inputs, "b": frame["price"], "delta": None}, tol=1e-8)
    np.testing.assert_allclose(result["x"], [5, 3], atol=1e-6)


def test_paths_start_from_the_current_folder_and_output_stays():
    os.mkdir("my data")
    np.save("my data/A.npy", A)
    result = falc.solve({**BP, "A": Path("my data/A.npy")}, output="my data/-kept", max_iter=500, quiet=True)
    np.testing.assert_allclose(result["x"], X, atol=1e-3)
    assert result.summary["settings"]["max_iter"] == 500
    assert Path("my data/-kept/x.npy").exists()
    shutil.rmtree("my data")


def test_errors():
    assert refusal({**BP, "b": [1, 2]}).startswith("b: is 2 x 1 but A is 20 x 50")
    assert refusal({**BP, "A": A * np.inf}).startswith("A: A-0.npy: entry (1, 1) is infinite")
    assert "--tolerance" in refusal(BP, tolerance=1)
    assert "falc.sweep" in refusal({**BP, "sweep": {"delta": [1]}})
    program, os.environ["FALC"] = os.environ["FALC"], "no such program"
    assert "PATH" in refusal(BP)
    os.environ["FALC"] = program


def test_warnings():
    result, said = warnings_of(falc.solve, {"type": "pcp", "D": A}, max_iter=1)
    assert result["L"].shape == A.shape
    assert "iteration_limit" in said
    unused = {"type": "composite", "variables": {"x": 1, "y": 1}, "minimize": "l1(x - 1)"}
    assert "the variable y" in warnings_of(falc.solve, unused)[1]


def test_sweeps():
    results = falc.sweep({**BP, "sweep": {"penalty": np.array([2.0, 1]), "ridge": [0, 1]}}, jobs=2)
    assert [each.summary["sweep"]["values"]["penalty"] for each in results] == [2, 2, 1, 1]
    assert results[0]["x"][7] < results[2]["x"][7] < 2


for name, test in list(globals().items()):
    if name.startswith("test_"):
        test()
