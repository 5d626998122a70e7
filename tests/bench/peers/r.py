"""Peers in R. One process, session.R, holds the data and solves at each effort that it is sent."""

import atexit
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from peers.trial import Absent, Clock


class Session:
    def __init__(self, package: str, inputs: dict) -> None:
        rscript = shutil.which(os.environ.get("RSCRIPT", "Rscript"))
        if not rscript:
            raise Absent
        self.folder = tempfile.TemporaryDirectory()
        for name, value in inputs.items():
            np.ravel(value, "F").astype(float).tofile(Path(self.folder.name, name))
        script = Path(__file__).with_name("session.R")
        command = ["setpriv", "--pdeathsig", "KILL", rscript, script, package, self.folder.name]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        atexit.register(self.process.communicate)
        if self.process.stdout.readline().strip() == "absent":
            raise Absent

    def solve(self, clock: Clock) -> None:
        """The time is R's own, of the solve call alone."""
        with clock:
            print(clock.effort, file=self.process.stdin, flush=True)
            seconds = float(self.process.stdout.readline())
        clock.seconds = seconds

    def output(self, name: str, rows: int) -> np.ndarray:
        return np.fromfile(Path(self.folder.name, name)).reshape((rows, -1), order="F")


SESSIONS: dict[str, Session] = {}


def solved(package: str, clock: Clock, **inputs: object) -> Session:
    if package not in SESSIONS:
        SESSIONS[package] = Session(package, inputs)
    SESSIONS[package].solve(clock)
    return SESSIONS[package]
