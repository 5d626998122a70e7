"""Counts the inner steps to a certified answer over a broad seeded suite."""

import argparse
import statistics
from pathlib import Path

import instances as make
import numpy as np
import problem_files
import program
from report import Table, chosen

TOLERANCES = ("1e-4", "1e-6")

SUITE = {
    "pcp-500": lambda g: make.pcp(g, 500),
    "pcp-rank-20-outliers-25": lambda g: make.pcp(g, 100, rank=20, outliers=0.25),
    "pcp-large-outliers": lambda g: make.pcp(g, 200, outliers=0.1, height=500),
    "pcp-tall": lambda g: make.pcp(g, 2000, 40, rank=3),
    "pcp-missing": lambda g: make.with_gaps(g, make.pcp(g, 150), 0.2),
    "pcp-no-structure": lambda g: {"type": "pcp", "D": g.standard_normal((60, 60))},
    "pcp-video": lambda g: make.video(g, 30, 40, 60),
    "spcp-linf": lambda g: make.spcp(g, 150, 1e-4, "linf"),
    "spcp-linf-loud": lambda g: make.spcp(g, 100, 0.05, "linf"),
    "spcp-l2": lambda g: make.spcp(g, 100, 0.01, "l2"),
    "spcp-l1": lambda g: make.spcp(g, 100, 0.01, "l1"),
    "spcp-penalty": lambda g: make.penalised(make.spcp(g, 100, 0.05, "l2"), 0.5),
    "completion-exact": lambda g: make.completion(g, 200, 5, 12000),
    "completion-few": lambda g: make.completion(g, 100, 5, 1800),
    "completion-l2": lambda g: make.completion(g, 200, 5, 12000, 0.05),
    "completion-linf": lambda g: make.completion(g, 100, 3, 4000, 0.02, "linf"),
    "completion-penalty": lambda g: make.penalised(make.completion(g, 200, 5, 12000, 0.3), 3),
    "completion-1000": lambda g: make.completion(g, 1000, 5, 60000),
    "bp-exact": lambda g: make.bp(g, 256, 1024, 40),
    "bp-near-limit": lambda g: make.bp(g, 256, 1024, 65),
    "bp-dense-optimum": lambda g: make.bp(g, 100, 300, 300),
    "bp-l2": lambda g: make.bp(g, 256, 1024, 40, 0.01),
    "bp-linf": lambda g: make.bp(g, 128, 512, 20, 0.01, "linf"),
    "bp-l1": lambda g: make.bp(g, 128, 512, 20, 0.01, "l1"),
    "bp-weights": lambda g: (
        make.bp(g, 128, 512, 20) | {"weights": np.r_[0, 0, 10 ** g.uniform(-0.5, 0.5, 510)]}
    ),
    "bp-nonnegative": lambda g: make.nonnegative_bp(g, 128, 512, 30),
    "bp-groups": lambda g: make.group_bp(g, 128, 128, 4, 10),
    "bp-badly-scaled": lambda g: make.badly_scaled_bp(g, 120, 260, 3),
    "bp-dct": lambda g: make.partial_dct(g, 32768),
    "lasso": lambda g: make.lasso(g, 200, 2000, 20, 0.1),
    "lasso-small-penalty": lambda g: make.lasso(g, 200, 2000, 20, 0.005),
    "hankel-linf": lambda g: make.hankel(g, 100, 3, 0.02, "linf"),
    "hankel-many-modes": lambda g: make.hankel(g, 100, 20, 0.01, "linf"),
    "hankel-l2": lambda g: make.hankel(g, 200, 3, 0.05, "l2"),
    "hankel-exact": lambda g: make.hankel(g, 40, 2, 0, "l2"),
    "hankel-block": lambda g: make.hankel(g, 40, 3, 0.02, "linf", (2, 3)),
    "nuclear": lambda g: make.nuclear(g, 30, 2, 400),
    "spca": lambda g: make.spca(g, 60, 0.02),
    "deblurring": lambda g: make.deblurring(g, 48),
    "trend-filtering": lambda g: make.trend_filtering(g, 200),
    "nearest-correlation": lambda g: make.nearest_correlation(g, 50),
    "outlier-columns": lambda g: make.outlier_columns(g, 50),
    "nuclear-l1-in-l2": lambda g: make.norm_pair(g, 12, "nuclear", "l1", "l2"),
    "spectral-linf-in-l1": lambda g: make.norm_pair(g, 12, "spectral", "linf", "l1"),
}


def instance(name: str, folder: Path, seed: int) -> Path:
    return problem_files.seeded(SUITE[name], folder / f"steps-{seed}" / f"{name}.json", seed)


def outcome(summaries: list[dict]) -> str:
    """The steps, and the status too unless it is optimal."""
    steps = sum(summary["iterations"] for summary in summaries)
    failed = {summary["status"] for summary in summaries} - {"optimal"}
    return f"{steps} ({', '.join(sorted(failed))})" if failed else str(steps)


def add_totals(results: list[list[dict]], problems: int, table: Table) -> None:
    means, certified = [], []
    for summaries in results:
        means += [round(statistics.geometric_mean(max(s["iterations"], 1) for s in summaries))]
        means += [statistics.geometric_mean(max(s["solve_seconds"], 1e-6) for s in summaries)]
        certified += [f"{sum(s['status'] == 'optimal' for s in summaries)} of {problems}", None]
    table.add("geometric mean", *means)
    table.add("certified", *certified)


def count_steps(problems: list[Path], options: argparse.Namespace) -> None:
    columns = [column for tol in TOLERANCES for column in (f"Steps to {tol}", "Seconds")]
    table, results = Table(options.folder / "steps.md", "Problem", *columns), {tol: [] for tol in TOLERANCES}
    limits = ("--threads", 1, "--time-limit", options.time_limit)
    for path in problems:
        cells, output = [], options.folder / "results" / path.stem
        for tol in TOLERANCES:
            try:
                summary = program.solve(path, output, *limits, "--tol", tol).summaries[0]
                results[tol].append(summary)
                cells += [outcome([summary]), float(f"{summary['solve_seconds']:.2g}")]
            except program.Failure as failure:
                cells += [failure, None]
        table.add(path.stem, *cells)
    if all(results.values()):
        totals = Table(options.folder / "step-totals.md", "The suite", *columns)
        add_totals(list(results.values()), len(problems), totals)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Rows: " + ", ".join(SUITE))
    parser.add_argument("problems", nargs="*", type=Path, help="more problem files")
    parser.add_argument("--rows", default="*", help="shell patterns, such as 'bp-*,lasso'; '' for none")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--time-limit", default="20", help="seconds for one solve (20)")
    parser.add_argument("--folder", type=Path, default=Path("build/bench"), help="for problems and tables")
    options = parser.parse_args()
    seeded = [instance(name, options.folder, options.seed) for name in chosen(SUITE, options.rows)]
    count_steps(seeded + options.problems, options)


if __name__ == "__main__":
    main()
