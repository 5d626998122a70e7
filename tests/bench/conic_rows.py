"""Rows for the barrier method: bp in a polyhedral ball, and the linear programs among the user's files,
against HiGHS; and a dense bp that has no sparse solution."""

import json
import shutil
import statistics
import time
from argparse import Namespace
from functools import partial
from pathlib import Path

import instances
import numpy as np
import problem_files
import program
import scipy.sparse as sp
from accuracy import vec
from instances import Matrix, Problem
from report import Table

BALLS = ((15, 0.01), (80, 0.001), (80, 0.1))  # nonzeros, noise
COLUMNS = ("Status", "Seconds", "Solve", "HiGHS", "Ratio", "Objective", "HiGHS's")

Bounds = tuple[Matrix | float, Matrix | float]
LinearProgram = tuple[Matrix | float, Matrix, Bounds, Bounds]  # c, A, and the bounds on A x and on x


def highs(lp: LinearProgram, options: Namespace) -> tuple[float, float | str]:
    """The seconds of the quicker of its simplex and barrier methods, and the least c . x or the status."""
    import highspy

    cost, A, on_rows, on_columns = lp
    A, model = sp.csc_matrix(A), highspy.HighsLp()
    model.num_row_, model.num_col_ = rows, cols = A.shape
    model.col_cost_, model.col_lower_, model.col_upper_ = (np.zeros(cols) + v for v in (cost, *on_columns))
    model.row_lower_, model.row_upper_ = (np.zeros(rows) + v for v in on_rows)
    model.a_matrix_.start_, model.a_matrix_.index_, model.a_matrix_.value_ = A.indptr, A.indices, A.data

    def solve(method: str) -> tuple[float, float | str]:
        times: list[float] = []
        while len(times) < options.repeats and sum(times) < program.REPEAT_SECONDS:
            solver = highspy.Highs()
            for key, value in {"output_flag": False, "solver": method, "time_limit": options.cap}.items():
                solver.setOptionValue(key, value)
            solver.passModel(model)
            start = time.perf_counter()
            solver.run()
            times.append(time.perf_counter() - start)
        status = solver.modelStatusToString(solver.getModelStatus()).lower()
        return statistics.median(times), solver.getObjectiveValue() if status == "optimal" else status

    return min(map(solve, ("simplex", "ipm")), key=lambda outcome: outcome[0])


def ball_as_program(problem: Problem) -> LinearProgram:
    """x, and the residual in an l1 ball, are split into their positive and negative parts."""
    A, b, delta = sp.csc_matrix(problem["A"]), problem["b"], problem["delta"]
    if problem["norm"] == "linf":
        return 1, sp.hstack([A, -A]), (b - delta, b + delta), (0, np.inf)
    one, ones = sp.eye(len(b)), np.ones((1, len(b)))
    cost = np.repeat([1, 0], [2 * A.shape[1], 2 * len(b)])
    rows = sp.bmat([[A, -A, one, -one], [None, None, ones, ones]])
    return cost, rows, (np.r_[b, 0], np.r_[b, delta]), (0, np.inf)


def file_as_program(path: Path) -> LinearProgram | None:
    """Of a `composite` that is one linear term, and boxes or equalities on its variable or on A times it."""
    problem = json.loads(path.read_text(encoding="utf-8-sig"))
    terms, sets = problem.get("minimize"), problem.get("subject_to", [])
    if not isinstance(terms, list) or len(terms) != 1 or not all(isinstance(t, dict) for t in terms + sets):
        return None
    x = terms[0]["of"]
    if terms[0]["fn"] != "linear" or not isinstance(x, str) or terms[0].keys() & {"weight", "minus"}:
        return None

    def read(term: dict, key: str, otherwise: float = 0) -> Matrix:
        value = term.get(key, otherwise)
        is_number = isinstance(value, int | float)
        return np.array([[value]]) if is_number else problem_files.read_data(value, key, path.parent)

    cost = vec(read(terms[0], "coefficients"))
    blocks, lower, upper, on_columns = [], [], [], (-np.inf, np.inf)
    for term in sets:
        of, offset = term["of"], vec(read(term, "minus"))
        is_product = isinstance(of, dict) and of.get("op") == "matrix" and of.get("of") == x
        if term["in"] not in ("zero", "nonnegative", "box") or not (of == x or is_product):
            return None
        low = offset + vec(read(term, "lower", -np.inf if term["in"] == "box" else 0))
        high = offset + vec(read(term, "upper", 0 if term["in"] == "zero" else np.inf))
        if is_product:
            blocks.append(sp.csr_matrix(read(of, "A")))
            lower.append(low + np.zeros(blocks[-1].shape[0]))
            upper.append(high + np.zeros(blocks[-1].shape[0]))
        else:
            on_columns = np.maximum(on_columns[0], low), np.minimum(on_columns[1], high)
    return (cost, sp.vstack(blocks), (np.hstack(lower), np.hstack(upper)), on_columns) if blocks else None


def compare(table: Table, name: str, path: Path, lp: LinearProgram, options: Namespace) -> None:
    output = options.folder / "results" / "linear-program"
    ours = program.median(partial(program.solve, path, output), options.repeats)
    (seconds, theirs), summary = highs(lp, options), ours.summaries[0]
    objectives = (v if isinstance(v, str) else f"{v:.6g}" for v in (summary["objective"], theirs))
    times = (ours.seconds, ours.solve_seconds, seconds, ours.seconds / seconds)
    table.add(name, summary["status"], *times, *objectives)
    shutil.rmtree(output)


def balls(options: Namespace) -> None:
    rows, cols = (max(round(size * options.scale), 10) for size in (350, 1100))
    table = Table(options.folder / "bp-balls.md", f"bp, {rows} x {cols}", *COLUMNS)
    folder, rng = options.folder / "bp-balls", np.random.default_rng(0)
    for nonzeros, noise in BALLS:
        nonzeros = max(round(nonzeros * options.scale), 1)
        for norm in ("l1", "linf"):
            problem = instances.bp(rng, rows, cols, nonzeros, noise, norm)
            del problem["truth"]
            path = problem_files.save(problem, folder / "p.json")
            compare(
                table, f"{norm}, {nonzeros} nonzeros, noise {noise}", path, ball_as_program(problem), options
            )
    shutil.rmtree(folder)


def linear_programs(options: Namespace) -> None:
    programs = {path: lp for path in options.problems if (lp := file_as_program(path))}
    if programs:
        table = Table(options.folder / "linear-programs.md", "File", *COLUMNS)
        for path, lp in programs.items():
            compare(table, path.stem, path, lp, options)


def compressible(options: Namespace) -> None:
    """The k-th largest entry of x is 1 / k, so the solution has as many nonzeros as A has rows."""
    rows, cols = (max(round(size * options.scale), 10) for size in (3200, 4096))
    folder, rng = options.folder / "bp-compressible", np.random.default_rng(0)
    A = rng.standard_normal((rows, cols)) / np.sqrt(rows)
    x = rng.choice([-1, 1], cols) / (1 + rng.permutation(cols))
    path = problem_files.save({"type": "bp", "A": A, "b": A @ x}, folder / "p.json")
    run = program.solve(path, folder / "out")
    table = Table(options.folder / "bp-compressible.md", "Exact bp", "Status", "Seconds", "Steps", "MB")
    summary = run.summaries[0]
    table.add(f"{rows} x {cols}", summary["status"], run.seconds, summary["iterations"], run.peak_bytes / 1e6)
    shutil.rmtree(folder)


CONIC_ROWS = {"bp-balls": balls, "bp-compressible": compressible, "linear-programs": linear_programs}
