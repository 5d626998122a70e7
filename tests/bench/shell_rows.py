"""Rows that time falc against itself: a batch against a loop, and reading at two sizes."""

import shutil
import statistics

import instances
import numpy as np
import problem_files
import program
import scipy.sparse as sp
from report import Table

BATCH_SIZE = 1000
FORMATS = {"dense": ("mat", "npy", "mtx", "csv"), "sparse": ("mat", "mtx")}
LOOP = 'for problem in "$1"/*.json; do "$0" solve --quiet "$problem"; done'


def batch(options):
    folder, rng = options.folder / "batch", np.random.default_rng(0)
    shutil.rmtree(folder, ignore_errors=True)
    for k in range(BATCH_SIZE):
        problem = instances.bp(rng, 8, 16, 2)
        problem_files.save({key: problem[key] for key in ("type", "A", "b")}, folder / f"{k}.json")
    ways = {"a shell loop": ("sh", "-c", LOOP, program.FALC, folder)}
    for jobs in sorted({1, options.threads}):
        ways[f"falc solve -j {jobs}"] = (program.FALC, "solve", "--quiet", "--jobs", jobs, folder)

    def from_scratch(command):
        for result in folder.glob("*.out"):
            shutil.rmtree(result)
        return program.timed(*command)

    table = Table(options.folder / "batch.tsv", f"{BATCH_SIZE} tiny problems", "Seconds", "Ratio", "Optimal")
    loop = None
    for name, command in ways.items():
        runs = program.repeated(lambda command=command: from_scratch(command), options.repeats)
        seconds = statistics.median(run.seconds for run in runs)
        loop = loop or seconds
        table.add(name, seconds, loop / seconds, sum(s["status"] == "optimal" for s in runs[-1].summaries))


def stored_matrix(storage, entries):
    rng, cols = np.random.default_rng(0), entries // 1000
    values = rng.standard_normal((1000, cols))
    if storage == "dense":
        return values
    rows = 100 * np.arange(1000)[:, None] + rng.integers(100, size=values.shape)
    return sp.csc_matrix((values.ravel("F"), rows.ravel("F"), 1000 * np.arange(cols + 1)), (100000, cols))


def time_reading(path, repeats):
    runs = program.repeated(lambda: program.run("info", path), repeats)
    return statistics.median(run.seconds for run in runs), round(runs[-1].peak_bytes / 1e6)


def reading(options):
    folder, figures = options.folder / "reading", {}
    for millions in (1, 10):
        for storage, formats in FORMATS.items():
            source = problem_files.save({"M": stored_matrix(storage, millions * 10**6)}, folder / "data.json")
            for extension in formats:
                path = folder / f"copy.{extension}"
                program.run("cat", source.with_suffix(".mat"), "-o", path)
                figures.setdefault(f"{storage} .{extension}", []).extend(time_reading(path, options.repeats))
                path.unlink()
    shutil.rmtree(folder)
    columns = [f"{figure}, {millions} million" for millions in (1, 10) for figure in ("Seconds", "Peak MB")]
    table = Table(options.folder / "reading.tsv", "File", *columns)
    for name, row in figures.items():
        table.add(name, *row)


SHELL_ROWS = {"batch": batch, "reading": reading}
