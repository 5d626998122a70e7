"""Rows that measure falc against itself: one rank and two, a batch and a loop, warm and cold sweeps, and
reading at two sizes."""

import json
import shutil
from argparse import Namespace
from functools import partial
from pathlib import Path

import instances
import numpy as np
import problem_files
import program
import scipy.sparse as sp
import steps
from report import Table

FALC_MPI = f"{program.FALC}-mpi"
MPIRUN = ("mpirun", "--allow-run-as-root", "--host", "localhost:2")  # containers often have only root

BATCH_SIZE = 1000
LOOP = 'for problem in "$1"/*.json; do "$0" solve --quiet "$problem"; done'

# A problem of the step suite, its key to sweep, and the first and last of eight values.
SWEEPS = (
    ("lasso", "penalty", 1, 0.02),
    ("pcp-video", "lambda", 0.05, 0.02),
    ("completion-penalty", "penalty", 20, 2),
    ("hankel-linf", "delta", 0.2, 0.02),
)

FORMATS = {"dense": ("mat", "npy", "mtx", "csv"), "sparse": ("mat", "mtx")}
MILLIONS = (1, 10)


def from_scratch(folder: Path, command: tuple) -> program.Run:
    for result in folder.glob("*.out"):
        shutil.rmtree(result)
    return program.timed(*command)


def batch(options: Namespace) -> None:
    folder, rng = options.folder / "batch", np.random.default_rng(0)
    shutil.rmtree(folder, ignore_errors=True)
    for k in range(BATCH_SIZE):
        problem = instances.bp(rng, 8, 16, 2)
        problem_files.save({key: problem[key] for key in ("type", "A", "b")}, folder / f"{k}.json")
    ways = {"a shell loop": ("sh", "-c", LOOP, program.FALC, folder)}
    for jobs in sorted({1, options.threads}):
        ways[f"`falc solve -j {jobs}`"] = (program.FALC, "solve", "--quiet", "--jobs", jobs, folder)
    table = Table(options.folder / "batch.md", f"{BATCH_SIZE} tiny problems", "Seconds", "Ratio", "Optimal")
    loop = None
    for name, command in ways.items():
        run = program.median(partial(from_scratch, folder, command), options.repeats)
        loop = loop or run.seconds
        table.add(name, run.seconds, loop / run.seconds, sum(s["status"] == "optimal" for s in run.summaries))
    shutil.rmtree(folder)


def sweeps(options: Namespace) -> None:
    table = Table(options.folder / "sweeps.md", "Problem", "Eight values", "Steps, warm", "Steps, cold")
    for name, key, first, last in SWEEPS:
        values, path = np.geomspace(first, last, 8).tolist(), steps.instance(name, options.folder, 0)
        solve = partial(program.solve, path, options.folder / "results" / f"sweep-{name}", "--set")
        warm = solve(f"sweep={json.dumps({key: values})}").summaries
        cold = [solve(f"{key}={value}").summaries[0] for value in values]
        table.add(name, f"{key} from {first} to {last}", steps.outcome(warm), steps.outcome(cold))


def stored_matrix(storage: str, entries: int) -> instances.Matrix:
    rng, cols = np.random.default_rng(0), entries // 1000
    values = rng.standard_normal((1000, cols))
    if storage == "dense":
        return values
    rows = 100 * np.arange(1000)[:, None] + rng.integers(100, size=values.shape)
    return sp.csc_matrix((values.ravel("F"), rows.ravel("F"), 1000 * np.arange(cols + 1)), (100000, cols))


def time_info(data: Path | str, repeats: int) -> list:
    run = program.median(partial(program.run, "info", data), repeats)
    return [run.seconds, round(run.peak_bytes / 1e6)]


def time_reading(source: Path, extension: str, repeats: int) -> list:
    copy = source.with_name(f"copy.{extension}")
    program.run("cat", source, "-o", copy)
    figures = time_info(copy, repeats)
    copy.unlink()
    return figures


def time_triplets(path: Path, count: int, repeats: int) -> list:
    """Shuffled ratings, a hundred for each user, whose ids are text."""
    rng, films = np.random.default_rng(0), 10000
    users, rated = np.divmod(rng.choice(count // 100 * films, count, replace=False), films)
    with path.open("w") as file:
        file.write("user,film,stars\n")
        file.writelines(map("u{},{},{}\n".format, users, rated, rng.integers(1, 11, count) / 2))
    return time_info(json.dumps({"file": str(path), "triplets": True}), repeats)


def reading(options: Namespace) -> None:
    folder = options.folder / "reading"
    columns = [f"{figure}, {millions} million" for millions in MILLIONS for figure in ("Seconds", "MB")]
    table = Table(options.folder / "reading.md", "File", *columns)
    for storage, formats in FORMATS.items():
        sources = [folder / f"{millions}.mat" for millions in MILLIONS]
        for millions, source in zip(MILLIONS, sources, strict=True):
            problem_files.save({"M": stored_matrix(storage, millions * 10**6)}, source.with_suffix(".json"))
        for extension in formats:
            figures = [x for source in sources for x in time_reading(source, extension, options.repeats)]
            table.add(f"{storage} .{extension}", *figures)
    lists = [time_triplets(folder / "ratings.csv", m * 10**6, options.repeats) for m in MILLIONS]
    table.add("triplets .csv", *(x for figures in lists for x in figures))
    shutil.rmtree(folder)


def on_ranks(ranks: int, problem: Path) -> program.Run:
    """Its memory is that of the largest rank, which mpirun waits for."""
    shutil.rmtree(problem.with_suffix(".out"), ignore_errors=True)
    launch = (*MPIRUN, "-n", ranks, FALC_MPI)
    return program.solving(program.timed(*launch, "solve", "-q", problem, "--format", "npy", "--threads", 1))


def mpi(options: Namespace) -> None:
    rows, folder = round(200000 * options.scale), options.folder / "mpi"
    columns = ("Seconds", "Solve", "Speed-up of the solve", "MB a rank", "Share", "Steps")
    table = Table(options.folder / "mpi.md", f"Ranks, {rows} x 100", *columns)
    if not (shutil.which(MPIRUN[0]) and Path(FALC_MPI).exists()):
        return table.add("falc-mpi is absent")
    folder.mkdir(exist_ok=True)
    np.save(folder / "D.npy", instances.video(np.random.default_rng(0), rows // 500, 500, 100)["D"])
    (folder / "p.json").write_text(json.dumps({"type": "pcp", "D": "D.npy"}))
    alone = None
    for ranks in (1, 2):
        run = program.median(partial(on_ranks, ranks, folder / "p.json"), options.repeats)
        alone = alone or run
        speed = (run.seconds, run.solve_seconds, alone.solve_seconds / run.solve_seconds)
        memory = (round(run.peak_bytes / 1e6), run.peak_bytes / alone.peak_bytes)
        table.add(ranks, *speed, *memory, steps.outcome(run.summaries))
    shutil.rmtree(folder)


SHELL_ROWS = {"mpi": mpi, "batch": batch, "sweeps": sweeps, "reading": reading}
