"""Runs falc and the specialised solvers side by side. See falc-benchmarks(7).

A row's record stays in the folder until that row is run again, and the tables show every record.
"""

import argparse
import os
import sys
from pathlib import Path

import answer_rows
import comparison
import conic_rows
import hankel_rows
import machine
import problem_files
import regression_rows
import shell_rows
import study_rows
from measurement import Session
from report import chosen
from rows import ROWS, USER_FILE

# The rows that make tables of their own.
SHELL_ROWS = {
    **shell_rows.SHELL_ROWS,
    **study_rows.STUDY_ROWS,
    **answer_rows.ANSWER_ROWS,
    **hankel_rows.HANKEL_ROWS,
    **conic_rows.CONIC_ROWS,
    **regression_rows.SHELL_ROWS,
}


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, epilog="Rows: " + ", ".join([*ROWS, *SHELL_ROWS]))
    add = parser.add_argument
    add("problems", nargs="*", type=Path, help="more problem files; peers follow the type")
    add("--rows", default="*", help="shell patterns, such as 'pcp-*,batch'; '' for none")
    add("--peers", default="*", help="the same for the peers; the others keep their earlier figures")
    add("--falc-only", action="store_const", const="", dest="peers", help="the same as --peers ''")
    add("--prepare", action="store_true", help="only write the rows' problems, into FOLDER/problems")
    add("--scale", type=float, default=1.0, help="shrinks the rows, for a trial in a folder of its own")
    add("--repeats", type=int, default=5, help="runs for a median; fewer if slow (5)")
    add("--cap", type=float, default=25.0, help="seconds that a peer may take; falc gets three times (25)")
    add("--threads", type=int, default=len(os.sched_getaffinity(0)))
    add("--kernel", help="OpenBLAS kernel for both sides (the one that NumPy picks)")
    add("--folder", type=Path, default=Path("build/bench"), help="for problems, records and tables")
    options = parser.parse_args()
    if unknown := [p for p in options.rows.split(",") if p and not chosen(ROWS | SHELL_ROWS, p)]:
        parser.error(f"no row matches {unknown[0]}; --help lists them")
    if options.scale != 1:
        options.folder /= f"scale-{options.scale}"
    return options


def instance(name: str, options: argparse.Namespace) -> Path:
    row, path = ROWS[name], options.folder / "problems" / f"{name}.json"
    return problem_files.seeded(row.build, path, 0, options.scale, solver={"tol": row.tol})


def main() -> None:
    options = parse_options()
    problems = [(instance(name, options), ROWS[name]) for name in chosen(ROWS, options.rows)]
    if options.prepare:
        return
    conditions = machine.impose(options.threads, options.kernel, round(2000 * options.scale))
    print(conditions)
    session = Session(conditions, options)
    for path, row in problems + [(path, USER_FILE) for path in options.problems]:
        session.measure(path, row)
    for name in chosen(SHELL_ROWS, options.rows):
        session.attempt(name, SHELL_ROWS[name], options)
    (options.folder / "machine.md").write_text(f"{conditions}\n")
    comparison.write_tables(session.records(), options.folder)
    sys.exit(f"{session.failures} runs failed" if session.failures else 0)


if __name__ == "__main__":
    main()
