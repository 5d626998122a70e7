"""A table of problems: for each, a line for falc and one for each peer."""

import argparse
import pickle
import signal
import sys
from dataclasses import dataclass
from pathlib import Path

import accuracy
import peers
import problem_files
import program
from accuracy import Accuracy
from instances import Problem
from machine import Conditions
from program import Failure, Run
from report import Table, cell, small

COLUMNS = ("Problem", "Solver", "Seconds", "Ratio", "MB", "Excess", "Infeasibility", "Error", "Notes")
KILLED_AT_CAP = 128 + signal.SIGALRM


@dataclass
class Terms:
    """For the peers. Unless given, they and their tolerance follow from the problem."""

    cap: float
    peers: tuple[str, ...] | None = None
    tol: float | None = None


def nominal_flops(rows: int, cols: int, summary: dict) -> float:
    """Each shrinkage as the cheaper of a subspace step and the Gram matrix, then its factors' product."""
    rank = summary["rank"]
    shrinkage = min(4 * (rank + 8), min(rows, cols) + 2 * rank)
    return summary["svds"] * rows * cols * (shrinkage + 2 * rank)


class Comparison:
    def __init__(self, name: str, conditions: Conditions, options: argparse.Namespace) -> None:
        self.table = Table(options.folder / name, *COLUMNS)
        self.conditions, self.options, self.failures = conditions, options, 0

    def add(self, path: Path, terms: Terms) -> None:
        try:
            problem = problem_files.load(path)
            ours = self.add_falc(path, problem)
        except Failure as failure:
            return self.add_failure(path.stem, "falc", failure)
        names = peers.suited_to(problem) if terms.peers is None else terms.peers
        for peer in () if self.options.falc_only else names:
            try:
                self.add_peer(peer, path, problem, terms, ours)
            except Failure as failure:
                self.add_failure("", peer, failure)

    def add_failure(self, name: str, solver: str, failure: Failure) -> None:
        self.failures += 1
        self.table.add(name, solver, *[None] * 6, f"failed: {failure}")

    def add_line(self, lead: list, run: Run, ours: Run, reached: Accuracy | None, notes: list[str]) -> None:
        figures, bound = [None] * 3, ours.summaries[0]["dual_bound"]
        if reached:
            excess = (reached.objective - bound) / abs(bound) if bound else None
            figures, notes = [excess, reached.infeasibility, reached.error], [*notes, reached.note]
        megabytes = round(run.peak_bytes / 1e6)
        self.table.add(*lead, megabytes, *map(small, figures), "; ".join(filter(None, notes)))

    def notes_on_falc(self, problem: Problem, run: Run) -> list[str]:
        summary = run.summaries[0]
        notes = [f"{summary['status']} in {summary['iterations']} steps"]
        if problem["type"] == "pcp":
            rows, cols = problem["D"].shape
            share = nominal_flops(rows, cols, summary) / summary["solve_seconds"] / self.conditions.gemm_rate
            notes += [f"{run.peak_bytes / (8 * rows * cols):.1f} copies of D", f"{share:.0%} of dgemm"]
        return notes

    def add_falc(self, path: Path, problem: Problem) -> Run:
        output = self.options.folder / "results" / path.stem
        only_solve = ("--set", "truth=null", "--set", "sweep=null")
        run = program.median(lambda: program.solve(path, output, *only_solve), self.options.repeats)
        self.conditions.check_falc(run.summaries[0]["build"])
        reached, notes = None, self.notes_on_falc(problem, run)
        try:
            reached = accuracy.measure(problem, problem_files.read_mat(output / "solution.mat"))
        except Failure as failure:
            notes.append(str(failure))
        self.add_line([path.stem, "falc", run.seconds, None], run, run, reached, notes)
        return run

    def time_peer(self, peer: str, path: Path, terms: Terms) -> Run:
        """Its seconds are those of the solve call, and its report is empty if it was killed."""
        answer = self.options.folder / "peer.pickle"
        arguments = (peer, path, terms.cap, terms.tol or "", answer)
        run = program.timed(sys.executable, peers.__file__, *arguments, codes=(0, KILLED_AT_CAP))
        if run.code == 0:
            run.report = pickle.loads(answer.read_bytes())
            answer.unlink()
        run.seconds = run.report.get("seconds", terms.cap)
        return run

    def add_peer(self, peer: str, path: Path, problem: Problem, terms: Terms, ours: Run) -> None:
        run = program.median(lambda: self.time_peer(peer, path, terms), self.options.repeats)
        self.conditions.check_peer(run.report.get("blas", []))
        variables, capped = run.report.get("variables"), run.report.get("capped", True)
        times = [("over " if capped else "") + cell(x) for x in (run.seconds, run.seconds / ours.seconds)]
        notes = ["unfinished" if capped else "", run.report.get("note")]
        self.add_line(
            ["", peer, *times], run, ours, variables and accuracy.measure(problem, variables), notes
        )
