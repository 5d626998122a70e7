"""Runs falc and the specialised solvers side by side. See falc-benchmarks(7)."""

import argparse
import os
import pickle
import signal
import statistics
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import accuracy
import instances as make
import machine
import numpy as np
import peers
import problem_files
import program
from report import Table, chosen
from shell_rows import SHELL_ROWS

COLUMNS = ("Problem", "Solver", "Seconds", "Ratio", "Peak MB", "Objective", "Infeasibility", "Error", "Notes")
KILLED_AT_CAP = 128 + signal.SIGALRM


@dataclass
class Row:
    build: Callable
    peers: tuple
    tol: float = 1e-4
    caps: int = 1  # how many time caps its peers get


def completion(n, seen):
    return lambda g: make.completion(g, n, 10, seen, held_out=20000)


ROWS = {
    "pcp-500": Row(lambda g: make.pcp(g, 500), ("pyrpca", "sporco"), 1e-6),
    "pcp-1000": Row(lambda g: make.pcp(g, 1000), ("pyrpca", "sporco"), 1e-6),
    "pcp-2000": Row(lambda g: make.pcp(g, 2000), ("pyrpca",), 1e-6, caps=3),
    "pcp-3000": Row(lambda g: make.pcp(g, 3000), (), 1e-6),
    "spcp-l2-100": Row(lambda g: make.spcp(g, 100, 0.01, "l2"), ("CVXPY+SCS",)),
    "spcp-linf-100": Row(lambda g: make.spcp(g, 100, 1e-4, "linf"), ("CVXPY+SCS",)),
    "hankel-100": Row(lambda g: make.hankel(g, 100, 3, 0.02, "linf"), ("CVXPY+SCS",)),
    "spca-100": Row(lambda g: make.spca(g, 100, 0.01), ("CVXPY+SCS",)),
    "bp-256x1024": Row(lambda g: make.bp(g, 256, 1024, 50), ("spgl1", "HiGHS"), 1e-8),
    "bp-1024x4096": Row(lambda g: make.bp(g, 1024, 4096, 200), ("spgl1",), 1e-8),
    "bp-dct-262144": Row(lambda g: make.partial_dct(g, 262144), ("spgl1",), 1e-8),
    "lasso-1000x10000": Row(lambda g: make.lasso(g, 1000, 10000, 100, 0.05), ("celer",), 1e-6),
    "completion-2000": Row(completion(2000, 6 * 10 * (2 * 2000 - 10)), ("soft-impute",)),
    "completion-10000": Row(completion(10000, 1_200_000), ()),
    "completion-100000": Row(completion(100000, 15_000_000), ()),
    "hankel-2000": Row(lambda g: make.hankel(g, 2000, 3, 0.05, "l2"), ("10 dense SVDs",)),
}


def nominal_flops(shape, summary):
    """Each shrinkage as the cheaper of a subspace step and the Gram matrix, then the product of the factors."""
    rank = summary["rank"]
    shrinkage = min(4 * (rank + 8), min(shape) + 2 * rank)
    return summary["svds"] * np.prod(shape) * (shrinkage + 2 * rank)


class Benchmark:
    def __init__(self, options):
        self.options = options
        self.conditions = machine.Conditions(options.threads, options.kernel or machine.numpy_kernel())
        self.conditions.impose()
        self.gemm_rate = self.conditions.gemm_rate()
        print(
            f"{machine.processor()}, {options.threads} threads, OpenBLAS kernel {self.conditions.kernel}",
            end="",
        )
        print(f", dgemm at {self.gemm_rate / 1e9:.0f} Gflop/s.\n")
        self.table = Table(options.folder / "bench.tsv", *COLUMNS)
        self.failures = 0

    def add(self, name, solver, seconds, ratio, run, reached, *notes):
        figures = (
            [f"{reached.objective:.9g}", reached.infeasibility, reached.error] if reached else [None] * 3
        )
        text = "; ".join(filter(None, (*notes, reached and reached.note)))
        self.table.add(name, solver, seconds, ratio, round(run.peak_bytes / 1e6), *figures, text)

    def add_failure(self, name, solver, failure):
        self.failures += 1
        self.table.add(name, solver, *[None] * 6, f"failed: {failure}")

    def run_falc(self, path, problem):
        output = self.options.folder / "results" / path.stem
        options = ("--threads", self.options.threads, "--set", "truth=null", "--set", "sweep=null")
        runs = program.repeated(lambda: program.solve(path, output, *options), self.options.repeats)
        seconds, summary = statistics.median(run.seconds for run in runs), runs[-1].summaries[0]
        self.conditions.check("falc", summary["build"]["blas_kernel"], summary["build"]["threads"])
        notes = [f"{summary['status']} in {summary['iterations']} steps"]
        if problem["type"] == "pcp":
            shape = problem["D"].shape
            notes.append(f"{runs[-1].peak_bytes / (8 * np.prod(shape)):.1f} copies of D")
            share = nominal_flops(shape, summary) / summary["solve_seconds"] / self.gemm_rate
            notes.append(f"{share:.0%} of the dgemm rate")
        try:
            reached = accuracy.measure(problem, problem_files.read_mat(output / "solution.mat"))
        except program.Failure as failure:
            reached = None
            notes.append(str(failure))
        self.add(path.stem, "falc", seconds, None, runs[-1], reached, *notes)
        return seconds

    def time_peer(self, peer, path, cap):
        """A run whose seconds are those of the solve call, and whose report is None if it was killed."""
        answer = self.options.folder / "peer.pickle"
        answer.unlink(missing_ok=True)
        run = program.timed(sys.executable, peers.__file__, peer, path, cap, answer, codes=(0, KILLED_AT_CAP))
        run.report = pickle.loads(answer.read_bytes()) if answer.exists() else None
        run.seconds = run.report["seconds"] if run.report else cap
        return run

    def run_peer(self, peer, path, problem, cap, ours):
        runs = program.repeated(lambda: self.time_peer(peer, path, cap), self.options.repeats)
        seconds, report = statistics.median(run.seconds for run in runs), runs[-1].report or {}
        self.conditions.check_libraries(report.get("blas", ()))
        reached = accuracy.measure(problem, report["variables"]) if report.get("variables") else None
        capped = seconds >= cap
        figures = [f"> {x:.3g}" if capped else x for x in (seconds, seconds / ours)]
        self.add(
            path.stem, peer, *figures, runs[-1], reached, capped and "stopped at the cap", report.get("note")
        )

    def compare(self, path, row=None):
        try:
            problem = problem_files.load(path)
            ours = self.run_falc(path, problem)
        except program.Failure as failure:
            return self.add_failure(path.stem, "falc", failure)
        names = () if self.options.falc_only else row.peers if row else peers.suited_to(problem)
        for peer in names:
            try:
                self.run_peer(peer, path, problem, self.options.cap * (row.caps if row else 1), ours)
            except program.Failure as failure:
                self.add_failure(path.stem, peer, failure)

    def compare_row(self, name):
        row, path = ROWS[name], self.options.folder / "problems" / f"{name}.json"
        self.compare(problem_files.seeded(row.build, path, 0, solver={"tol": row.tol}), row)


def parse_options():
    parser = argparse.ArgumentParser(description=__doc__, epilog="Rows: " + ", ".join([*ROWS, *SHELL_ROWS]))
    parser.add_argument("problems", nargs="*", type=Path, help="more problem files; peers follow the type")
    parser.add_argument("--rows", default="*", help="shell patterns, such as 'pcp-*,batch'; '' for none")
    parser.add_argument(
        "--repeats", type=int, default=5, help="runs for a median, fewer if they are slow (5)"
    )
    parser.add_argument("--cap", type=float, default=45.0, help="seconds that a peer may take (45)")
    parser.add_argument("--falc-only", action="store_true", help="leave out the peers")
    parser.add_argument("--threads", type=int, default=len(os.sched_getaffinity(0)))
    parser.add_argument("--kernel", help="OpenBLAS kernel for both sides (the one that NumPy picks)")
    parser.add_argument("--folder", type=Path, default=Path("build/bench"), help="for problems and tables")
    return parser.parse_args()


def main():
    options, failures = parse_options(), 0
    rows = chosen(ROWS, options.rows)
    if rows or options.problems:
        benchmark = Benchmark(options)
        for name in rows:
            benchmark.compare_row(name)
        for path in options.problems:
            benchmark.compare(path)
        failures = benchmark.failures
    for name in chosen(SHELL_ROWS, options.rows):
        print()
        SHELL_ROWS[name](options)
    sys.exit(f"{failures} runs failed" if failures else 0)


if __name__ == "__main__":
    main()
