"""Calls the program falc, which must be on the PATH or named by the variable FALC.

    result = falc.solve({"type": "pcp", "D": array}, tol=1e-6)
    result["L"], result.summary["gap"]

falc-problem(5) has the keys of a problem, falc(1) the options, and falc-result(5) the summary.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from falc._problem import encode

__all__ = ["Error", "Result", "SolveWarning", "solve", "sweep"]

ERROR_PREFIX = "falc: error: "
EXIT_MACHINE, EXIT_INPUT = 1, 2


class Error(Exception):
    """falc refused the problem, or could not run. The message is falc's own."""


class SolveWarning(UserWarning):
    """A warning of falc's, or a status other than optimal."""


class Result(dict[str, NDArray[Any]]):
    """The outputs of a solve by name, with a column as a vector, and its `summary`."""

    def __init__(self, summary: dict[str, Any]) -> None:
        self.summary = summary
        for name in summary.get("variables", []):
            array = np.load(Path(summary["output"], f"{name}.npy"))
            self[name] = array[:, 0] if array.shape[1] == 1 else array

    def __repr__(self) -> str:
        return f"<falc.Result {self.summary['status']}: {', '.join(self)}>"


def solve(problem: Mapping[str, Any], **options: Any) -> Result:
    """Solves a problem, in which data may be an array, a sparse matrix, a frame or a file's name.

    An option is one of `falc solve`, with _ for -. True stands for a flag, and a list repeats the option.
    Nothing stays on disk, unless `output` names a folder for the result.
    """
    if problem.get("sweep") is not None:
        raise Error("a sweep has a result for each value; call falc.sweep")
    return _solve_all(problem, options)[0]


def sweep(problem: Mapping[str, Any], **options: Any) -> list[Result]:
    """As solve, for a problem with the key "sweep": the results in the order of its values."""
    return _solve_all(problem, options)


def _solve_all(problem: Mapping[str, Any], options: Mapping[str, Any]) -> list[Result]:
    if "format" in options or "print" in options:
        raise Error("the outputs come back as arrays; leave out the options format and print")
    with tempfile.TemporaryDirectory(prefix="falc-") as name:
        folder = Path(name)
        (folder / "problem").write_bytes(os.fsencode(encode(problem, folder)))
        output = options.get("output") or folder / "result"
        code, errors = _run({**options, "format": "npy", "output": output}, folder)
        summaries = [json.loads(line) for line in (folder / "summaries").read_bytes().splitlines()]
        # A cell of a grid that fails is a result like any other.
        has_failed_cell = any(summary["status"] == "error" for summary in summaries)
        if not summaries or code < 0 or (code in (EXIT_MACHINE, EXIT_INPUT) and not has_failed_cell):
            raise Error(_tidied(errors, folder) or f"falc ended with the status {code}")
        summaries.sort(key=lambda summary: summary.get("sweep", {}).get("index", 0))
        for text in dict.fromkeys(text for summary in summaries for text in _doubts(summary)):
            warnings.warn(_tidied(text, folder), SolveWarning, stacklevel=3)
        return [Result(summary) for summary in summaries]


def _arguments(options: Mapping[str, Any]) -> Iterator[str]:
    for name, given in options.items():
        flag = "--" + name.replace("_", "-")
        for value in given if isinstance(given, (list, tuple)) else [given]:
            if value is not None and value is not False:
                yield flag if value is True else f"{flag}={value}"


def _run(options: Mapping[str, Any], folder: Path) -> tuple[int, str]:
    """The exit status and the errors. By stdin, a problem's paths start from the current folder."""
    command = [os.environ.get("FALC") or "falc", "solve", "-", *_arguments(options)]
    errors = []
    with open(folder / "problem") as problem, open(folder / "summaries", "w") as summaries:
        try:
            process = subprocess.Popen(
                command, stdin=problem, stdout=summaries, stderr=subprocess.PIPE, errors="replace"
            )
        except OSError as error:
            raise Error(f"cannot run {command[0]}; put falc on the PATH, or name it in FALC") from error
    try:
        for line in process.stderr or ():
            if line.startswith(ERROR_PREFIX):
                errors.append(line.removeprefix(ERROR_PREFIX))
            elif options.get("verbose"):
                sys.stderr.write(line)
        return process.wait(), "".join(errors).strip()
    finally:
        # After Ctrl-C, falc must not write into the folder while that is being removed.
        process.kill()
        process.communicate()


def _doubts(summary: Mapping[str, Any]) -> Iterator[str]:
    yield from summary.get("warnings", [])
    if summary["status"] != "optimal":
        yield summary.get("error") or f"the status is {summary['status']}, not optimal"


def _tidied(message: str, folder: Path) -> str:
    return message.removeprefix("stdin: ").replace(f"{folder}{os.sep}", "")
