"""Reproduces tables 1 and 2 of the paper, beside the published figures. See falc-benchmarks(7)."""

import argparse
import csv
import hashlib
import json
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import baselines
import instances
import numpy as np
import problem_files
import program
from accuracy import dense, sparsity_weight
from instances import Matrix, Problem
from numpy.linalg import norm
from report import Table, cell, chosen, small
from scipy.linalg import svdvals

Figures = dict[str, float]
Column = dict[str, str]

LABELS = {
    "svds": "SVDs",
    "error_L": "relative error of L",
    "error_S": "relative error of S",
    "nuclear_norm": "relative error of L's nuclear norm",
    "kept_sigma": "largest error of a nonzero singular value",
    "other_sigma": "largest other singular value",
    "l1_norm": "relative error of S's l1 norm",
    "on_support": "largest error of S on its support",
    "off_support": "largest entry of S off its support",
    "rank": "rank",
    "infeasibility": "relative residual of L + S = D",
    "seconds": "seconds",
    "gap": "proved gap",
    "certified": "certified",
}


def figures(problem: Problem, L: Matrix, S: Matrix) -> Figures:
    L0, S0, D = problem["truth"]["L"], problem["truth"]["S"], problem["D"]
    sigma, sigma0 = svdvals(L), svdvals(L0)
    rank = np.count_nonzero(sigma0 > 1e-12 * sigma0[0])
    return {
        "error_L": norm(L - L0) / norm(L0),
        "error_S": norm(S - S0) / norm(S0),
        "nuclear_norm": abs(sigma.sum() / sigma0.sum() - 1),
        "kept_sigma": abs(sigma - sigma0)[:rank].max(),
        "other_sigma": sigma[rank:].max(),
        "l1_norm": abs(abs(S).sum() / abs(S0).sum() - 1),
        "on_support": abs(S - S0)[S0 != 0].max(),
        "off_support": abs(S[S0 == 0]).max(),
        "rank": np.count_nonzero(sigma > 1e-12 * sigma[0]),
        "infeasibility": norm(L + S - D) / norm(D),
    }


def run_falc(options: tuple[str, ...], problem: Problem, folder: Path) -> Figures:
    blind = {key: value for key, value in problem.items() if key != "truth"}
    run = program.solve(problem_files.save(blind, folder / "problem.json"), folder / "result", *options)
    (summary,), answer = run.summaries, problem_files.read_mat(folder / "result" / "solution.mat")
    counts = {"svds": summary["svds"], "seconds": run.seconds, "gap": np.float64(summary["gap"])}
    if options != PAPER:
        counts["certified"] = summary["status"] == "optimal"
    return figures(problem, dense(answer["L"]), dense(answer["S"])) | counts


def run_baseline(method: Callable, problem: Problem, folder: Path) -> Figures:
    """Kept in the folder until the problem or the code changes."""
    code, data = problem_files.digest(baselines, figures), hashlib.sha256(problem["D"].tobytes()).hexdigest()
    kept = folder / "baselines" / f"{method.__name__}-{code}-{data[:16]}.json"
    if not kept.exists():
        start = time.perf_counter()
        L, S, svds = method(problem["D"], sparsity_weight(problem))
        result = {"svds": svds, "seconds": time.perf_counter() - start} | figures(problem, L, S)
        kept.parent.mkdir(parents=True, exist_ok=True)
        kept.write_text(json.dumps(result, default=float))
    return json.loads(kept.read_text())


PROBLEMS = {"1": instances.pcp, "2": partial(instances.spcp, noise=1e-4, norm="linf")}

# Under the paper's schedule, a tolerance too tight to be met leaves the end to the paper's own rule.
PAPER = ("--schedule", "paper", "--tol", "1e-12")
SCHEDULES = {"1": {"paper": PAPER, "auto": ("--tol", "1e-6")}, "2": {"paper": PAPER, "auto": ()}}
BASELINES = {"I-ALM": baselines.inexact_alm, "APG": baselines.apg, "SVT": baselines.svt}


def text(key: str, value: float) -> str:
    return cell(float(value)) if key in ("svds", "rank", "seconds") else small(float(value))


def spread(key: str, average: float, least: float, most: float) -> str:
    texts = [text(key, value) for value in (average, least, most)]
    return texts[0] if texts[1] == texts[2] else "{} ({} to {})".format(*texts)


def published(table: str, method: str) -> Column:
    with open(Path(__file__).with_name("published.tsv")) as file:
        rows = csv.DictReader((line for line in file if not line.startswith("#")), delimiter="\t")
        return {
            row["figure"]: spread(row["figure"], *(float(row[key]) for key in ("average", "min", "max")))
            for row in rows
            if (row["table"], row["method"]) == (table, method)
        }


def measured(table: str, run: Callable, options: argparse.Namespace) -> Column:
    problems = (PROBLEMS[table](np.random.default_rng(seed), options.size) for seed in range(options.seeds))
    results = [run(problem, options.folder) for problem in problems]
    values = {key: [result[key] for result in results] for key in results[0]}
    certified = values.pop("certified", None)
    column = {key: spread(key, np.mean(found), min(found), max(found)) for key, found in values.items()}
    return column | ({"certified": f"{sum(certified)} of {len(results)}"} if certified else {})


def write(path: Path, heading: str, columns: dict[str, Column]) -> None:
    table = Table(path, heading, *columns)
    for key, label in LABELS.items():
        if any(key in column for column in columns.values()):
            table.add(label, *(column.get(key) for column in columns.values()))


def compare_falc(table: str, options: argparse.Namespace) -> dict[str, Column]:
    columns = {
        f"falc, `{name}`": measured(table, partial(run_falc, SCHEDULES[table][name]), options)
        for name in chosen(SCHEDULES[table], options.columns)
    }
    if columns:
        columns = {"FALC, published": published(table, "FALC")} | columns
        write(options.folder / f"table-{table}.md", f"Table {table}", columns)
    return columns


def write_digest(path: Path, tables: dict[str, dict[str, Column]]) -> None:
    """For the manual: the averages of a few lines."""
    keys = ("svds", "error_L", "error_S", "seconds")
    digest = Table(path, "Table", "Solver", *(LABELS[key] for key in keys))
    for table, columns in tables.items():
        for name, column in columns.items():
            digest.add(table, name, *(column[key].split()[0] for key in keys))


def compare_baseline(name: str, options: argparse.Namespace) -> None:
    ours = measured("1", partial(run_baseline, BASELINES[name]), options)
    columns = {f"{name}, published": published("1", name), f"{name}, NumPy": ours}
    write(options.folder / f"table-1-{name}.md", "Table 1", columns)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", default="1,2")
    parser.add_argument("--columns", default="*", help="some of paper,auto,I-ALM,APG,SVT")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--size", type=int, default=500, help="the published figures are for 500")
    parser.add_argument("--folder", type=Path, default=Path("build/tables"), help="for problems and tables")
    options = parser.parse_args()
    tables = {table: compare_falc(table, options) for table in chosen(PROBLEMS, options.tables)}
    if any(tables.values()):
        write_digest(options.folder / "paper.md", tables)
    for name in chosen(BASELINES, options.columns) if "1" in tables else ():
        compare_baseline(name, options)


if __name__ == "__main__":
    main()
