"""Runs falc, which is $FALC or build/falc."""

import json
import os
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

FALC = os.path.abspath(os.environ.get("FALC", "build/falc"))
RESULT_CODES = (0, 3, 4)
REPEAT_SECONDS = 12


class Failure(Exception):
    """A row could not be measured."""


@dataclass
class Run:
    stdout: str
    seconds: float
    peak_bytes: int
    report: dict | None = None  # a peer's

    @property
    def summaries(self):
        return [json.loads(line) for line in self.stdout.splitlines()]


def timed(*command, codes=RESULT_CODES):
    """The whole process. GNU time gives its memory: a child of ours would inherit our own peak."""
    with tempfile.NamedTemporaryFile() as usage:
        words = ["time", "--quiet", "--format=%M", f"--output={usage.name}", *map(str, command)]
        start = time.perf_counter()
        done = subprocess.run(words, capture_output=True, text=True, stdin=subprocess.DEVNULL)
        seconds = time.perf_counter() - start
        if done.returncode not in codes:
            raise Failure(f"exit {done.returncode}: {done.stderr.strip()[-300:]}")
        return Run(done.stdout, seconds, 1024 * int(Path(usage.name).read_text()))


def repeated(measure, repeats):
    """Up to `repeats` runs: no more once they have taken REPEAT_SECONDS."""
    runs = [measure()]
    while len(runs) < repeats and sum(run.seconds for run in runs) < REPEAT_SECONDS:
        runs.append(measure())
    return runs


def run(*arguments):
    return timed(FALC, *arguments)


def solve(problem, output, *options):
    return run("solve", problem, "--quiet", "--output", output, *options)
