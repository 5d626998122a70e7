"""Reproduces tables 1 and 2 of the paper, beside the published figures. See falc-benchmarks(7)."""

import argparse
import csv
import time
from functools import partial
from pathlib import Path

import baselines
import instances
import numpy as np
import problem_files
import program
from accuracy import dense, sparsity_weight
from numpy.linalg import norm
from report import Table, cell, chosen
from scipy.linalg import svdvals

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
    "certified": "certified",
}


def figures(problem, L, S):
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


def run_falc(options, problem, folder):
    path = problem_files.save(
        {key: problem[key] for key in problem if key != "truth"}, folder / "problem.json"
    )
    run = program.solve(path, folder / "result", *options)
    (summary,), answer = run.summaries, problem_files.read_mat(folder / "result" / "solution.mat")
    counts = {"svds": summary["svds"], "seconds": run.seconds, "certified": summary["status"] == "optimal"}
    return figures(problem, dense(answer["L"]), dense(answer["S"])) | counts


def run_baseline(method, problem, folder):
    start = time.perf_counter()
    L, S, svds = method(problem["D"], sparsity_weight(problem))
    return {"svds": svds, "seconds": time.perf_counter() - start} | figures(problem, L, S)


# Each table's problem, and its columns: the published method to print before it, and how to run it.
TABLES = {
    "1": (
        instances.pcp,
        {
            "paper": ("FALC", partial(run_falc, ("--schedule", "paper", "--tol", "1e-9"))),
            "auto": (None, partial(run_falc, ("--tol", "1e-6"))),
            "I-ALM": ("I-ALM", partial(run_baseline, baselines.inexact_alm)),
            "APG": ("APG", partial(run_baseline, baselines.apg)),
            "SVT": ("SVT", partial(run_baseline, baselines.svt)),
        },
    ),
    "2": (
        partial(instances.spcp, noise=1e-4, norm="linf"),
        {
            "paper": ("FALC", partial(run_falc, ("--schedule", "paper"))),
            "auto": (None, partial(run_falc, ())),
        },
    ),
}


def spread(average, least, most):
    texts = [cell(float(f"{x:.3g}" if 1 <= x < 1000 else f"{x:.2g}")) for x in (average, least, most)]
    return texts[0] if texts[1] == texts[2] else "{} ({} to {})".format(*texts)


def published(table, method):
    with open(Path(__file__).with_name("published.tsv")) as file:
        rows = csv.DictReader((line for line in file if not line.startswith("#")), delimiter="\t")
        return {
            row["figure"]: spread(*(float(row[key]) for key in ("average", "min", "max")))
            for row in rows
            if (row["table"], row["method"]) == (table, method)
        }


def summarise(results):
    values = {key: [result[key] for result in results] for key in results[0]}
    column = {key: spread(np.mean(found), min(found), max(found)) for key, found in values.items()}
    if "certified" in values:
        column["certified"] = f"{sum(values['certified'])} of {len(results)}"
    return column


def print_table(number, part, names, options):
    build, methods = TABLES[number]
    columns = {}
    for name in names:
        original, run = methods[name]
        if original:
            columns[f"{original}, published"] = published(number, original)
        problems = (build(np.random.default_rng(seed), options.size) for seed in range(options.seeds))
        title = f"falc, {name} schedule" if part == "falc" else f"{name}, NumPy"
        columns[title] = summarise([run(problem, options.folder) for problem in problems])
    table = Table(options.folder / f"table-{number}-{part}.tsv", f"Table {number}", *columns)
    for key, label in LABELS.items():
        if any(key in column for column in columns.values()):
            table.add(label, *(column.get(key) for column in columns.values()))
    print()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tables", default="1,2")
    parser.add_argument("--columns", default="*", help="some of paper,auto,I-ALM,APG,SVT")
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--size", type=int, default=500, help="the published figures are for 500")
    parser.add_argument("--folder", type=Path, default=Path("build/tables"), help="for problems and tables")
    options = parser.parse_args()
    for number in chosen(TABLES, options.tables):
        names = chosen(TABLES[number][1], options.columns)
        ours = [name for name in names if name in ("paper", "auto")]
        for part, group in (("falc", ours), ("baselines", [name for name in names if name not in ours])):
            if group:
                print_table(number, part, group, options)


if __name__ == "__main__":
    main()
