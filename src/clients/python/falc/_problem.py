"""A problem as JSON text, with its arrays in files. SciPy and pandas are known only by their methods."""

from __future__ import annotations

import json
import math
import os
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

# A vector may be a shape or the values of a sweep, which cannot come from a file.
LONGEST_INLINE = 10000


def encode(value: Any, folder: Path, key: str = "") -> str:
    """The JSON for the value of `key`. A key whose value is None is left out."""
    if isinstance(value, Mapping):
        given = {str(name): item for name, item in value.items() if item is not None}
        members = (f"{json.dumps(name)}: {encode(item, folder, name)}" for name, item in given.items())
        return "{" + ", ".join(members) + "}"
    if isinstance(value, (str, os.PathLike)):
        return json.dumps(os.fspath(value), ensure_ascii=False)
    if hasattr(value, "tocsc") or hasattr(value, "__array__"):
        return encode_array(value, folder, key)
    if isinstance(value, Iterable):
        return "[" + ", ".join(encode(item, folder, key) for item in value) + "]"
    if isinstance(value, complex):
        return json.dumps(f"{value.real!r}{value.imag:+}j")
    if isinstance(value, float) and not math.isfinite(value):
        return "null" if math.isnan(value) else "1e999" if value > 0 else "-1e999"
    return json.dumps(value)


def encode_array(value: Any, folder: Path, key: str) -> str:
    # falc's messages name the file, so it is named after the key.
    stem = folder / (re.sub(r"\W", "_", key)[:64] + f"-{len(os.listdir(folder))}")
    if hasattr(value, "tocsc"):
        path = save_sparse(value, stem)
    elif hasattr(value, "to_csv") and (key == "file" or is_labelled(value)):
        path = save_table(value, stem)
    else:
        array = np.asanyarray(value)
        if array.ndim <= 1 and array.size <= LONGEST_INLINE and key != "file":
            return encode(array.tolist(), folder)
        path = save_dense(array, stem)
    return encode(path if key == "file" else {"file": path}, folder)


def is_labelled(table: Any) -> bool:
    """Whether a frame or a series has more than numbers of NumPy's, under labels that only count."""
    types = np.atleast_1d(table.dtypes)
    is_numeric = all(isinstance(each, np.dtype) and each.kind in "biufc" for each in types)
    return not is_numeric or any(list(axis) != list(range(len(axis))) for axis in table.axes)


def save_table(table: Any, stem: Path) -> Path:
    frame = table.to_frame() if table.ndim == 1 else table
    for axis in (0, 1):
        frame = frame.set_axis(frame.axes[axis].to_flat_index(), axis=axis)
    frame.to_csv(stem.with_suffix(".csv"), index_label="", na_rep="NaN")
    return stem.with_suffix(".csv")


def save_dense(array: Any, stem: Path) -> Path:
    if hasattr(array, "mask"):
        array = np.where(array.mask, np.nan, array.data)
    np.save(stem.with_suffix(".npy"), array.astype(float) if array.dtype == object else array)
    return stem.with_suffix(".npy")


def save_sparse(matrix: Any, stem: Path) -> Path:
    """As scipy.sparse.save_npz does."""
    csc = (matrix.reshape(-1, 1) if matrix.ndim == 1 else matrix).tocsc()
    path = stem.with_suffix(".npz")
    np.savez(path, format=b"csc", shape=csc.shape, data=csc.data, indices=csc.indices, indptr=csc.indptr)
    return path
