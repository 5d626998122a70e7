"""A table of problems: for each, a line for falc and one for each peer. A table of notes follows."""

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

COLUMNS = ("Problem", "Seconds", "Ratio", "MB", "Excess", "Infeas.", "Error")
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
        self.table = Table(options.folder / f"{name}.md", *COLUMNS)
        self.name, self.conditions, self.options = name, conditions, options
        self.notes: list[list[str]] = []  # each problem's name, then a remark for each solver
        self.failures = 0

    def finish(self) -> int:
        """Gives the number of runs that failed."""
        table = Table(self.options.folder / f"{self.name}-notes.md", "Problem", "Notes")
        for name, *remarks in self.notes:
            table.add(name, "; ".join(remarks))
        return self.failures

    def note(self, solver: str, *remarks: str | None) -> None:
        if any(remarks):
            self.notes[-1].append(f"{solver}: {', '.join(filter(None, remarks))}")

    def add(self, path: Path, terms: Terms) -> None:
        self.notes.append([path.stem])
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
                self.add_failure(f"vs {peer}", peer, failure)

    def add_failure(self, label: str, solver: str, failure: Failure) -> None:
        self.failures += 1
        self.table.add(label, "failed")
        self.note(solver, str(failure))

    def add_line(self, lead: list, run: Run, ours: Run, reached: Accuracy | None) -> None:
        figures, bound = [], ours.summaries[0]["dual_bound"]
        if reached:
            excess = (reached.objective - bound) / abs(bound) if bound else None
            figures = [excess, reached.infeasibility, reached.error]
        self.table.add(*lead, round(run.peak_bytes / 1e6), *map(small, figures))

    def notes_on_falc(self, problem: Problem, run: Run) -> list[str]:
        summary = run.summaries[0]
        notes = [f"{summary['iterations']} steps"]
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
        status = run.summaries[0]["status"]
        label = path.stem if status == "optimal" else f"{path.stem} ({status})"
        self.add_line([label, run.seconds, None], run, run, reached)
        self.note("falc", *notes, reached and reached.note)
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
        reached = accuracy.measure(problem, variables) if variables else None
        times = [">" * capped + cell(x) for x in (run.seconds, run.seconds / ours.seconds)]
        self.add_line([f"vs {peer}", *times], run, ours, reached)
        self.note(peer, "unfinished" * capped, run.report.get("note"), reached and reached.note)
