"""Runs falc on a problem whose data are NumPy's, in the current folder."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse as sp


def write(problem):
    arrays = {}

    def name(array):
        arrays[f"a{len(arrays)}"] = array
        return f"data.mat:a{len(arrays) - 1}"

    Path("p.json").write_text(json.dumps(problem, default=name))
    scipy.io.savemat("data.mat", arrays, oned_as="column")


def falc(*arguments):
    return subprocess.run(["falc", *map(str, arguments)], capture_output=True, text=True, check=False)


def attempt(problem, *options):
    """The summary and the outputs, however the solve ends."""
    write(problem)
    run = falc("solve", "p.json", *options)
    assert run.returncode in (0, 3), run.stderr
    stored = scipy.io.loadmat("p.out/solution.mat")
    outputs = {k: v.toarray() if sp.issparse(v) else v for k, v in stored.items() if k[0] != "_"}
    return json.loads(run.stdout), outputs


def solve(problem, *options):
    """The same for one that must be optimal, with a bound, and verified."""
    summary, outputs = attempt(problem, "--max-iter", 5000, *options)
    assert summary["status"] == "optimal" and summary["dual_bound"] is not None, summary
    run = falc("verify", "p.json")
    assert run.returncode == 0, run.stderr
    return summary, outputs


def error(found, wanted):
    return np.linalg.norm(found.reshape(wanted.shape) - wanted) / np.linalg.norm(wanted)


def op(name, of, **keys):
    return {"op": name, "of": of, **keys}


def term(fn, of, **keys):
    return {"fn": fn, "of": of, **keys}


def composite(variables, *terms, subject_to=()):
    return {"type": "composite", "variables": variables, "minimize": terms, "subject_to": subject_to}


def main(checks):
    """SCRIPT CHECK [SEED]"""
    checks[sys.argv[1]](np.random.default_rng(int(sys.argv[2]) if sys.argv[2:] else 0))
