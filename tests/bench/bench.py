"""Runs falc and the specialised solvers side by side. See falc-benchmarks(7)."""

import argparse
import os
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import instances as make
import machine
import problem_files
from comparison import Comparison, Terms
from report import chosen
from shell_rows import SHELL_ROWS

SCS = ("SCS",)


@dataclass
class Row:
    build: Callable
    peers: tuple[str, ...]
    tol: float = 1e-4
    caps: int = 1  # how many time caps its peers get
    peer_tol: float | None = None  # where a looser one brings them to falc's accuracy


def completion(rng: make.Generator, n: int, seen: int) -> make.Problem:
    return make.completion(rng, n, 10, seen, held_out=20000)


ROWS = {
    "pcp-500": Row(lambda g: make.pcp(g, 500), ("pyrpca", "sporco"), 1e-6),
    "pcp-1000": Row(lambda g: make.pcp(g, 1000), ("pyrpca",), 1e-6),
    "pcp-2000": Row(lambda g: make.pcp(g, 2000), ("pyrpca",), 1e-6, caps=6),
    "pcp-3000": Row(lambda g: make.pcp(g, 3000), (), 1e-6),
    "spcp-l2-100": Row(lambda g: make.spcp(g, 100, 0.01, "l2"), SCS, caps=2),
    "spcp-linf-100": Row(lambda g: make.spcp(g, 100, 1e-4, "linf"), SCS, caps=2),
    "hankel-100": Row(lambda g: make.hankel(g, 100, 3, 0.02, "linf"), SCS, caps=2),
    "spca-100": Row(lambda g: make.spca(g, 100, 0.01), SCS),
    "bp-256x1024": Row(lambda g: make.bp(g, 256, 1024, 50), ("spgl1", "HiGHS"), 1e-7),
    "bp-1024x4096": Row(lambda g: make.bp(g, 1024, 4096, 200), ("spgl1",), 1e-7),
    "bp-dct-262144": Row(lambda g: make.partial_dct(g, 262144), ("spgl1",), 1e-8, peer_tol=1e-5),
    "lasso-1000x10000": Row(lambda g: make.lasso(g, 1000, 10000, 100, 0.05), ("celer",), 1e-6),
    "completion-2000": Row(lambda g: completion(g, 2000, 6 * 39900), ("soft-impute",), caps=2),
    "completion-10000": Row(lambda g: completion(g, 10000, 1_200_000), ()),
    "completion-100000": Row(lambda g: completion(g, 100000, 15_000_000), ()),
    "hankel-2000": Row(lambda g: make.hankel(g, 2000, 3, 0.05, "l2"), ("10 SVDs",)),
}


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Rows: " + ", ".join([*ROWS, *SHELL_ROWS]))
    parser.add_argument("problems", nargs="*", type=Path, help="more problem files; peers follow the type")
    parser.add_argument("--rows", default="*", help="shell patterns, such as 'pcp-*,batch'; '' for none")
    parser.add_argument("--repeats", type=int, default=5, help="runs for a median; fewer if slow (5)")
    parser.add_argument("--cap", type=float, default=30.0, help="seconds that a peer may take (30)")
    parser.add_argument("--falc-only", action="store_true", help="leave out the peers")
    parser.add_argument("--threads", type=int, default=len(os.sched_getaffinity(0)))
    parser.add_argument("--kernel", help="OpenBLAS kernel for both sides (the one that NumPy picks)")
    parser.add_argument("--folder", type=Path, default=Path("build/bench"), help="for problems and tables")
    return parser.parse_args()


def run_rows(names: list[str], comparison: Comparison, options: argparse.Namespace) -> int:
    for name in names:
        row, path = ROWS[name], options.folder / "problems" / f"{name}.json"
        problem_files.seeded(row.build, path, 0, solver={"tol": row.tol})
        comparison.add(path, Terms(row.caps * options.cap, row.peers, row.peer_tol))
    return comparison.finish()


def run_files(comparison: Comparison, options: argparse.Namespace) -> int:
    for path in options.problems:
        comparison.add(path, Terms(options.cap))
    return comparison.finish()


def main() -> None:
    options, failures = parse_options(), 0
    conditions = machine.impose(options.threads, options.kernel)
    options.folder.mkdir(parents=True, exist_ok=True)
    (options.folder / "machine.md").write_text(f"{conditions}\n")
    print(conditions)
    if names := chosen(ROWS, options.rows):
        failures += run_rows(names, Comparison("peers", conditions, options), options)
    if options.problems:
        failures += run_files(Comparison("files", conditions, options), options)
    for name in chosen(SHELL_ROWS, options.rows):
        SHELL_ROWS[name](options)
    sys.exit(f"{failures} runs failed" if failures else 0)


if __name__ == "__main__":
    main()
