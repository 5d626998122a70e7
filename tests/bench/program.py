"""Runs falc, which is $FALC or build/falc."""

import json
import os
import shutil
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

FALC = os.path.abspath(os.environ.get("FALC", "build/falc"))
RESULT_CODES = (0, 3, 4)
REPEAT_SECONDS = 2


class Failure(Exception):
    """A row could not be measured."""


@dataclass
class Run:
    code: int
    stdout: str
    seconds: float
    peak_bytes: int
    solve_seconds: float = 0  # as falc's summary has them

    @property
    def summaries(self) -> list[dict]:
        return [json.loads(line) for line in self.stdout.splitlines()]


def timed(*command: object, codes: tuple[int, ...] = RESULT_CODES) -> Run:
    """The whole process. GNU time gives its memory: a child of ours would inherit our own peak."""
    with tempfile.NamedTemporaryFile() as usage:
        words = ["time", "--quiet", "--format=%M", f"--output={usage.name}", *map(str, command)]
        start = time.perf_counter()
        done = subprocess.run(words, capture_output=True, text=True, stdin=subprocess.DEVNULL)
        seconds = time.perf_counter() - start
        if done.returncode not in codes:
            last_line = done.stderr.strip().rpartition("\n")[2]
            raise Failure(f"exit {done.returncode}: {last_line}")
        return Run(done.returncode, done.stdout, seconds, 1024 * int(Path(usage.name).read_text()))


def median(measure: Callable[[], Run], repeats: int) -> Run:
    """The last of up to `repeats` runs, with their median time. None starts after REPEAT_SECONDS."""
    runs = [measure()]
    while len(runs) < repeats and sum(run.seconds for run in runs) < REPEAT_SECONDS:
        runs.append(measure())
    seconds, solving = (
        statistics.median(t) for t in zip(*((r.seconds, r.solve_seconds) for r in runs), strict=True)
    )
    return replace(runs[-1], seconds=seconds, solve_seconds=solving)


def run(*arguments: object) -> Run:
    return timed(FALC, *arguments)


def solving(done: Run) -> Run:
    return replace(done, solve_seconds=sum(summary["solve_seconds"] for summary in done.summaries))


def solve(problem: Path, output: Path, *options: object) -> Run:
    """Into a new folder: before it replaces a result, falc waits for the disk."""
    shutil.rmtree(output, ignore_errors=True)
    return solving(run("solve", problem, "--quiet", "--output", output, *options))
