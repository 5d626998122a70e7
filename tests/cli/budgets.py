"""Holds the benchmark's seeded suite to the step counts in budgets.tsv. --record writes them anew."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parent / "bench"))

import problem_files  # noqa: E402
from steps import SUITE  # noqa: E402

# Another BLAS kernel rounds otherwise, and the acceleration then takes another way.
SHARE, STEPS = 1.35, 10


def count(name, folder):
    path = problem_files.seeded(SUITE[name], Path(folder, f"{name}.json"), 0)
    run = subprocess.run(["falc", "solve", path, "-q", "--threads", "1"], stdout=subprocess.PIPE, check=True)
    return json.loads(run.stdout)["iterations"]


with tempfile.TemporaryDirectory() as scratch:
    counts = {name: count(name, scratch) for name in SUITE}
table = HERE / "budgets.tsv"
if sys.argv[1:] == ["--record"]:
    table.write_text("".join(f"{name}\t{steps}\n" for name, steps in counts.items()))
recorded = {name: int(steps) for name, steps in map(str.split, table.read_text().splitlines())}
over = {
    name: (steps, recorded[name]) for name, steps in counts.items() if steps > SHARE * recorded[name] + STEPS
}
assert not over, f"steps taken, and recorded: {over}"
