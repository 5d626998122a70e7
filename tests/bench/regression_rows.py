"""Group lasso paths, and many right-hand sides of one A."""

import json
import shutil
from argparse import Namespace
from functools import partial

import numpy as np
import program
import scipy.signal
from instances import Generator, Problem
from report import Table
from shell_rows import from_scratch

RESPONSES = 1000


def group_path(rng: Generator, rows: int, groups: int, size: int) -> Problem:
    """Neighbouring columns are correlated by 0.6; ten groups matter, and the noise is a third of them."""
    A = scipy.signal.lfilter([0.8], [1, -0.6], rng.standard_normal((rows, groups * size)))
    labels = np.arange(groups).repeat(size)
    signal = A @ (np.isin(labels, rng.permutation(groups)[:10]) * rng.standard_normal(len(labels)))
    b = signal + rng.normal(0, signal.std() / 3, rows)
    return {"type": "bp", "A": A, "b": b, "groups": 1.0 * labels, "path": {}}


def responses(options: Namespace) -> None:
    """Signals with 8 nonzeros of 256, from 64 measurements each."""
    folder, rng = options.folder / "responses", np.random.default_rng(0)
    shutil.rmtree(folder, ignore_errors=True)
    (folder / "batch").mkdir(parents=True)
    A, shape = rng.standard_normal((64, 256)), (256, RESPONSES)
    b = A @ ((np.argsort(rng.random(shape), 0) < 8) * rng.standard_normal(shape))
    np.save(folder / "A.npy", A)
    for name, data in {"all": b, **{f"batch/{k}": b[:, k] for k in range(RESPONSES)}}.items():
        np.save(folder / f"{name}.npy", data)
        files = {"A": str(folder.resolve() / "A.npy"), "b": str(folder.resolve() / f"{name}.npy")}
        (folder / f"{name}.json").write_text(json.dumps({"type": "bp"} | files))
    ways = {
        "a batch of files": (folder / "batch", "--jobs", options.threads, folder / "batch"),
        "a matrix `b`": (folder, "--threads", options.threads, folder / "all.json"),
    }
    table = Table(options.folder / "responses.md", f"{RESPONSES} right-hand sides", "Seconds", "Ratio")
    batch = None
    for name, (results, *words) in ways.items():
        command = (program.FALC, "solve", "--quiet", *words)
        run = program.median(partial(from_scratch, results, command), options.repeats)
        batch = batch or run.seconds
        table.add(name, run.seconds, batch / run.seconds)
    shutil.rmtree(folder)


SHELL_ROWS = {"responses": responses}
