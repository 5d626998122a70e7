"""Measures falc and its peers on a problem, and keeps the figures as a record in FOLDER/records."""

import json
import os
import pickle
import signal
import sys
from argparse import Namespace
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from pathlib import Path

import accuracy
import numpy as np
import peers
import problem_files
import program
from instances import Answer, Problem
from machine import Conditions
from peers.trial import Terms
from program import Failure
from report import chosen, small
from rows import Row

KILLED_AT_CAP = 128 + signal.SIGALRM
FALC_CAPS = 3


@dataclass
class Line:
    """What one solver did. Without seconds, `status` says why."""

    solver: str
    status: str = ""  # empty if it finished; for falc, with a proof
    seconds: float | None = None  # of falc the whole process, of a peer its solve call
    solve_seconds: float | None = None
    peak_bytes: int | None = None
    excess: float | None = None
    infeasibility: float | None = None
    error: float | None = None
    notes: list[str] = field(default_factory=list)

    def judge(self, problem: Problem, answer: Answer, bound: np.ndarray | None) -> None:
        reached = accuracy.measure(problem, answer)
        self.infeasibility, self.error = reached.infeasibility, reached.error
        if bound is not None and np.all(bound):
            self.excess = float(np.max((reached.objective - bound) / abs(bound)))
        self.notes += filter(None, [reached.note])

    def __str__(self) -> str:
        times = {"seconds": self.seconds, "solve": self.solve_seconds, "MB": (self.peak_bytes or 0) / 1e6}
        errors = {"excess": self.excess, "infeasibility": self.infeasibility, "error": self.error}
        figures = [f"{name} {value:.4g}" for name, value in times.items() if value]
        figures += [f"{name} {small(value)}" for name, value in errors.items() if value]
        return f"{self.solver}: " + ", ".join(filter(None, [self.status, *figures, *self.notes]))


@dataclass
class Record:
    name: str
    conditions: str
    fingerprint: str  # of the problem, as far as a peer sees it
    tol: float
    remarks: list[str]
    lines: list[Line]  # falc's is the first

    @staticmethod
    def read(path: Path) -> "Record":
        fields = json.loads(path.read_text())
        return Record(**fields | {"lines": [Line(**line) for line in fields["lines"]]})


def nominal_flops(rows: int, cols: int, summary: dict) -> float:
    """Each step as the cheaper of a subspace step and the Gram matrix, then its factors' product."""
    rank, side = summary["rank"], min(rows, cols)
    shrinkage = min(4 * (rank + 8) + 2 * rank, side + min(4 * rank, 2 * side))
    return summary["iterations"] * rows * cols * shrinkage


def proved(summary: dict, answer: Answer) -> tuple[np.ndarray, np.ndarray | None]:
    """The objective and its lower bound; of a lasso path, one for each penalty."""
    if "x_path" in answer:
        _, objective, gap, *_ = answer["path"].T
        return objective, objective * (1 - gap)
    bound = summary["dual_bound"]
    return np.array(summary["objective"]), None if bound is None else np.array(bound)


class Session:
    def __init__(self, conditions: Conditions, options: Namespace) -> None:
        self.conditions, self.options, self.failures = conditions, options, 0
        self.folder = options.folder / "records"
        self.folder.mkdir(parents=True, exist_ok=True)

    def records(self) -> dict[str, Record]:
        """Those of this machine, kernel and number of threads."""
        found = map(Record.read, sorted(self.folder.glob("*.json")))
        return {record.name: record for record in found if record.conditions == self.conditions.name}

    def attempt(self, label: str, work: Callable, *arguments: object) -> object:
        """A failure is counted and shown, and gives None: the other rows go on."""
        try:
            return work(*arguments)
        except Exception as failure:
            self.failures += 1
            print(f"  {label}: {failure!r}", flush=True)

    def measure(self, path: Path, row: Row) -> None:
        print(path.stem, flush=True)
        record = self.attempt("falc", self.compare, path, row)
        record = record or Record(path.stem, self.conditions.name, "", row.tol, [], [Line("falc", "failed")])
        (self.folder / f"{path.stem}.json").write_text(json.dumps(asdict(record), indent=1))

    def compare(self, path: Path, row: Row) -> Record:
        problem, output = problem_files.load(path), self.options.folder / "results" / path.stem
        cap = row.caps * self.options.cap
        options = ("--set", "truth=null", "--set", "sweep=null", "--time-limit", FALC_CAPS * cap)
        run = program.median(lambda: program.solve(path, output, *options), self.options.repeats)
        summary, answer = run.summaries[0], problem_files.read_mat(output / "solution.mat")
        self.conditions.check_falc(summary["build"])
        status, tol = summary["status"].replace("optimal", ""), summary["settings"]["tol"]
        ours = Line("falc", status, run.seconds, run.solve_seconds, run.peak_bytes)
        ours.notes += [f"{summary['iterations']} steps"]
        objective, bound = proved(summary, answer)
        try:
            ours.judge(problem, answer, bound)
        except Failure as failure:
            ours.notes += [str(failure)]
        remarks = self.remarks(problem, run)
        record = Record(path.stem, self.conditions.name, problem_files.hash_of(problem), tol, remarks, [ours])
        print(" ", "; ".join([str(ours), *remarks]), flush=True)

        goal = objective if bound is None else np.maximum(objective, bound + tol * abs(bound))
        terms = Terms(cap, self.options.repeats, row.peer_tol or tol, goal, summary.get("rank"))
        terms.shared = {key: answer[key] for key in accuracy.SHARED if key in answer}
        for name in peers.suited_to(problem) if row.peers is None else row.peers:
            if chosen([name], self.options.peers):
                line = self.attempt(name, self.run_peer, name, path, problem, terms, bound)
                record.lines += [line or Line(name, "failed")]
                print(" ", record.lines[-1], flush=True)
            else:
                record.lines += self.earlier_lines(record, name)
        return record

    def earlier_lines(self, record: Record, peer: str) -> list[Line]:
        earlier = self.records().get(record.name)
        same = earlier and earlier.fingerprint == record.fingerprint
        return [line for line in earlier.lines if line.solver == peer] if same else []

    def remarks(self, problem: Problem, run: program.Run) -> list[str]:
        summary = run.summaries[0]
        if problem["type"] == "completion":
            return [f"rank {summary['rank']}"]
        if problem["type"] != "pcp" or np.iscomplexobj(problem["D"]):
            return []
        rows, cols = problem["D"].shape
        share = nominal_flops(rows, cols, summary) / run.solve_seconds / self.conditions.sgemm_rate
        return [f"{run.peak_bytes / (8 * rows * cols):.1f} copies of D", f"{share:.0%} of sgemm"]

    def run_peer(self, name: str, path: Path, problem: Problem, terms: Terms, bound: np.ndarray) -> Line:
        python = os.environ.get("ADELIE_PYTHON", sys.executable) if name == "adelie" else sys.executable
        if not os.path.exists(python):
            return Line(name, "absent")
        exchange = self.options.folder / "peer.pickle"
        exchange.write_bytes(terms.packed())
        script = Path(__file__).with_name("run_peer.py")
        run = program.timed(python, script, name, path, exchange, codes=(0, KILLED_AT_CAP))
        report = pickle.loads(exchange.read_bytes()) if run.code == 0 else {"status": "stopped"}
        exchange.unlink()
        if report["status"] == "absent":
            return Line(name, "absent")
        self.conditions.check_peer(report.get("blas", []))
        line = Line(name, report["status"], report.get("seconds", terms.cap), None, run.peak_bytes)
        line.notes += report.get("notes", [])
        if report.get("answer"):
            line.judge(problem, terms.shared | report["answer"], bound)
        return line
