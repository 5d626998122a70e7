"""Rows for what falc adds to a low-rank answer: an automatic penalty, a refit, and apply on a video."""

import json
import shutil
from argparse import Namespace
from functools import partial

import instances
import numpy as np
import problem_files
import program
from peers import completion
from peers.trial import Clock, Terms
from report import Table, small

NOISY = ((1000, 1000, 20), (6000, 40, 3), (300, 300, 10))  # rows, columns, rank
FFMPEG = ("ffmpeg", "-nostdin", "-loglevel", "error", "-y")


def auto_penalty(options: Namespace) -> None:
    columns = ("Seconds", "At that penalty", "Ratio", "Rank found", "Noise found")
    table = Table(options.folder / "auto-penalty.md", "spcp, noise 0.05", *columns)
    folder, rng = options.folder / "auto-penalty", np.random.default_rng(0)
    for rows, cols, rank in NOISY:
        rows = max(round(rows * options.scale), 10 * rank)
        data = instances.pcp(rng, rows, cols, rank, height=10)["D"] + 0.05 * rng.standard_normal((rows, cols))
        solve = partial(program.solve, problem_files.save({"type": "spcp", "D": data}, folder / "p.json"))
        auto = program.median(partial(solve, folder / "out"), options.repeats)
        found = auto.summaries[0]
        told = program.median(
            partial(solve, folder / "out", f"--set=penalty={found['penalty']}"), options.repeats
        )
        times = (auto.seconds, told.seconds, auto.seconds / told.seconds)
        table.add(f"{rows} x {cols}, rank {rank}", *times, found["refit"]["rank"], found["refit"]["noise"])
    shutil.rmtree(folder)


def refit(options: Namespace) -> None:
    """The convex solve gets one step, since it cannot recover this matrix."""
    n, folder = max(round(6000 * options.scale), 200), options.folder / "refit"
    problem = instances.completion(np.random.default_rng(0), n, 10, 60 * n, held_out=n)
    path = problem_files.save(problem | {"refit": True}, folder / "p.json")
    ours = program.median(partial(program.solve, path, folder / "out", "--max-iter", 1), options.repeats)
    clock = Clock(problem, Terms(options.cap, repeats=1, tol=0, goal=np.zeros(1), rank=10), None)
    found, held = completion.conjugate_gradients(problem, clock), problem["predict"].tocoo()
    predicted = (found["U"][held.row] * found["V"][held.col]) @ found["sigma"].ravel()
    error = np.linalg.norm(predicted - held.data) / np.linalg.norm(held.data)
    table = Table(options.folder / "refit.md", f"{n} x {n}, rank 10, 60 a row", "Seconds", "Held-out error")
    table.add(
        "falc's refit, not told the rank", ours.seconds, small(ours.summaries[0]["errors"]["predicted"])
    )
    table.add("CG on factors (ours)", clock.seconds, small(error))
    shutil.rmtree(folder)


def apply_video(options: Namespace) -> None:
    frames, folder = max(round(300 * options.scale), 30), options.folder / "apply-video"
    size = "640x480" if options.scale == 1 else "64x48"
    folder.mkdir(parents=True, exist_ok=True)
    whole, start, made = (folder / name for name in ("whole.mp4", "start.mp4", "made.mp4"))
    scene = ("-f", "lavfi", "-i", f"testsrc2=size={size}:rate=30,noise=alls=6:allf=t")
    program.timed(*FFMPEG, *scene, "-frames:v", frames, "-pix_fmt", "yuv420p", whole)
    program.timed(*FFMPEG, "-i", whole, "-frames:v", 30, start)
    table = Table(options.folder / "apply-video.md", f"{frames} frames of {size}", "Frames a second", "MB")
    ways = {"ffmpeg alone": (*FFMPEG, "-i", whole, made)}
    for name, color in (("grey", False), ("colour", True)):
        path = folder / f"{name}.json"
        path.write_text(json.dumps({"type": "pcp", "D": {"file": start.name, "color": color}}))
        rank = program.solve(path, folder / name, "--tol", 1e-2).summaries[0]["rank"]
        command = (program.FALC, "apply", "-q", folder / name, whole, "--print", "S", "-o", made)
        ways[f"`falc apply`, {name}, rank {rank}"] = command
    for name, command in ways.items():
        run = program.median(partial(program.timed, *command), options.repeats)
        table.add(name, frames / run.seconds, round(run.peak_bytes / 1e6))
    shutil.rmtree(folder)


ANSWER_ROWS = {"auto-penalty": auto_penalty, "refit": refit, "apply-video": apply_video}
