"""Problems to and from files."""

import hashlib
import inspect
import json
import pickle
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import applications
import instances
import numpy as np
import program
import scipy.io
import scipy.sparse as sp
from instances import Answer, Matrix, Problem

DATA_KEYS = {"A", "b", "D", "M", "h", "Sigma", "mask", "weights", "groups", "predict", "indices", "minus"}


def with_files(value: Any, key: str, path: Path, arrays: Answer) -> Any:
    """The value with each array moved to `arrays`, and named as a variable of the .mat at `path`."""
    if isinstance(value, dict):
        return {name: with_files(item, name, path, arrays) for name, item in value.items()}
    if isinstance(value, list):
        return [with_files(item, key, path, arrays) for item in value]
    if not (isinstance(value, np.ndarray) or sp.issparse(value)):
        return value
    name = f"{key}{len(arrays)}" if key in arrays else key
    arrays[name] = value
    return f"{path.name}:{name}"


def save(problem: Problem, path: Path) -> Path:
    """The truth gets a file of its own, so that a timed solve need not open it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    files, document = {}, {}
    for key, value in problem.items():
        data = path.with_suffix(".truth.mat" if key == "truth" else ".mat")
        document[key] = with_files(value, key, data, files.setdefault(data, {}))
    for data, arrays in files.items():
        scipy.io.savemat(data, arrays, oned_as="column")
    path.write_text(json.dumps(document, indent=2) + "\n")
    return path


def digest(*code: Any) -> str:
    """Names cached work after the source text that made it."""
    return hashlib.sha256("".join(map(inspect.getsource, code)).encode()).hexdigest()[:16]


def hash_of(problem: Problem) -> str:
    return hashlib.sha256(pickle.dumps(problem)).hexdigest()[:16]


def seeded(build: Callable, path: Path, seed: int, scale: float | None = None, **keys: Any) -> Path:
    """The path of a generated problem, which is kept until its recipe changes. With a scale, `build` also
    takes the function that shrinks a size."""
    stamp, recipe = (
        path.with_suffix(".recipe"),
        f"{digest(instances, applications, build)} {seed} {scale} {keys}",
    )
    if not (path.exists() and stamp.exists() and stamp.read_text() == recipe):
        shrink = [lambda size: max(round(scale * size), 2)] if scale else []
        save(build(np.random.default_rng(seed), *shrink) | keys, path)
        stamp.write_text(recipe)
    return path


def read_data(reference: Any, key: str, folder: Path) -> Matrix:
    """Files go through `falc cat`, so the benchmark takes every format that falc does."""
    if isinstance(reference, list):
        return np.array(reference, float).reshape(len(reference), -1)
    if isinstance(reference, dict):
        source = json.dumps(reference | {"file": str(folder / reference["file"])})
    else:
        source = str(folder / reference)
    if source.endswith(".mat") and key in program.run("info", source).stdout.split():
        source += f":{key}"
    with tempfile.TemporaryDirectory() as scratch:
        program.run("cat", source, "-o", f"{scratch}/data.mat")
        (matrix,) = read_mat(f"{scratch}/data.mat").values()
    return matrix


def read_mat(path: Path) -> Answer:
    return {name: value for name, value in scipy.io.loadmat(path).items() if not name.startswith("__")}


def with_arrays(value: Any, key: str | None, folder: Path) -> Any:
    if key == "variables":
        return value
    if key == "truth":
        return {name: read_data(item, name, folder) for name, item in value.items()}
    if key == "minimize":
        return [with_arrays(term, None, folder) for term in value]
    if isinstance(value, dict) and (key not in DATA_KEYS or "op" in value):
        return {name: with_arrays(item, name, folder) for name, item in value.items()}
    return read_data(value, key, folder) if key in DATA_KEYS and not isinstance(value, int | float) else value


def load(path: Path, with_truth: bool = True) -> Problem:
    """A problem with its data as two-dimensional arrays or sparse matrices."""
    document = json.loads(Path(path).read_text(encoding="utf-8-sig"))
    if not with_truth:
        document.pop("truth", None)
    names = {key: document[key].lower() for key in ("type", "norm") if key in document}
    return with_arrays(document | names, None, Path(path).parent)
