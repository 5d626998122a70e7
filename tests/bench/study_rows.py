"""A phase diagram as one grid: its whole process against the sum of its solves, and its memory."""

import json
import shutil
from argparse import Namespace

import program
from report import Table

SEEDS = (1, 10)


def phase_diagram(seeds: int, scale: float) -> dict[str, object]:
    count = max(2, round(15 * scale))
    sweep = {
        "generate.rows": {"from": 10, "to": 10 * count, "count": count},
        "generate.density": {"from": 0.03, "to": 0.45, "count": count},
        "generate.seed": {"from": 1, "to": seeds},
    }
    return {"type": "bp", "generate": {"cols": 200}, "sweep": sweep}


def grid(options: Namespace) -> None:
    folder = options.folder / "grid"
    folder.mkdir(parents=True, exist_ok=True)
    table = Table(options.folder / "grid.md", "Cells", "Seconds", "Solves over the cores", "Ratio", "MB")
    problem = folder / "phases.json"
    for seeds in SEEDS:
        problem.write_text(json.dumps(phase_diagram(seeds, options.scale)))
        run = program.solve(problem, folder / "result", "--jobs", options.threads, "--keep", "summary")
        least = run.solve_seconds / options.threads
        table.add(len(run.summaries), run.seconds, least, run.seconds / least, run.peak_bytes / 1e6)
    shutil.rmtree(folder)


STUDY_ROWS = {"grid": grid}
