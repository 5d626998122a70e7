"""Rows for what falc adds to a low-rank answer: an automatic penalty, a refit, and apply on a video."""

import json
import shutil
import time
from argparse import Namespace
from functools import partial

import instances
import numpy as np
import problem_files
import program
import scipy.sparse as sp
import scipy.sparse.linalg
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


def scaled_conjugate_gradients(M: sp.coo_matrix, rank: int) -> tuple[np.ndarray, np.ndarray]:
    """On X = A B', from the spectral start, preconditioned by (B'B)^-1 and (A'A)^-1. It is told the rank."""
    U, sigma, Vt = scipy.sparse.linalg.svds(M * (np.prod(M.shape) / M.nnz), rank, random_state=0)
    A, B, R = U * np.sqrt(sigma), Vt.T * np.sqrt(sigma), M.copy()

    def sampled(left: np.ndarray, right: np.ndarray) -> np.ndarray:
        return np.einsum("ij,ij->i", left[M.row], right[M.col])

    R.data, step, before, last = sampled(A, B) - M.data, 0, np.inf, 0
    for _ in range(1000):
        if np.linalg.norm(R.data) < 1e-10 * np.linalg.norm(M.data):
            break
        gradient = R @ B, R.T @ A
        scaled = np.vstack([np.linalg.solve(F.T @ F, G.T).T for F, G in zip((B, A), gradient, strict=True)])
        gradient = np.vstack(gradient)
        step = max(np.vdot(gradient, scaled - last) / before, 0) * step - scaled
        before, last, (dA, dB) = np.vdot(gradient, scaled), scaled, np.split(step, [len(A)])
        first, second = sampled(dA, B) + sampled(A, dB), sampled(dA, dB)
        quartic = [
            second @ second,
            2 * first @ second,
            first @ first + 2 * R.data @ second,
            2 * R.data @ first,
            0,
        ]
        t = min(np.roots(np.polyder(quartic)).real, key=partial(np.polyval, quartic))
        A, B, R.data = A + t * dA, B + t * dB, R.data + t * first + t * t * second
    return A, B


def refit(options: Namespace) -> None:
    """The convex solve gets one step, since it cannot recover this matrix."""
    n, folder = max(round(6000 * options.scale), 200), options.folder / "refit"
    problem = instances.completion(np.random.default_rng(0), n, 10, 60 * n, held_out=n)
    path = problem_files.save(problem | {"refit": True}, folder / "p.json")
    ours = program.median(partial(program.solve, path, folder / "out", "--max-iter", 1), options.repeats)
    start = time.perf_counter()
    A, B = scaled_conjugate_gradients(problem["M"].tocoo(), 10)
    seconds, held = time.perf_counter() - start, problem["predict"].tocoo()
    error = np.linalg.norm((A[held.row] * B[held.col]).sum(1) - held.data) / np.linalg.norm(held.data)
    table = Table(options.folder / "refit.md", f"{n} x {n}, rank 10, 60 a row", "Seconds", "Held-out error")
    table.add(
        "falc's refit, not told the rank", ours.seconds, small(ours.summaries[0]["errors"]["predicted"])
    )
    table.add("conjugate gradients on the factors, ours in NumPy", seconds, small(error))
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
