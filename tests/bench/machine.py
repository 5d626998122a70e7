"""The conditions that both sides run under."""

import os
import time
from dataclasses import dataclass

import numpy as np
from program import Failure
from threadpoolctl import threadpool_info, threadpool_limits


@dataclass
class Conditions:
    threads: int
    kernel: str
    dgemm_rate: float  # flops a second
    sgemm_rate: float

    @property
    def name(self) -> str:
        return f"{processor()}, {self.threads} threads, OpenBLAS kernel {self.kernel}"

    def __str__(self) -> str:
        rates = f"dgemm at {self.dgemm_rate / 1e9:.0f} Gflop/s, sgemm at {self.sgemm_rate / 1e9:.0f}"
        return f"{self.name}; {rates}."

    def demand(self, holds: bool, side: str, kernel: str, threads: int) -> None:
        if not holds or kernel.lower() != self.kernel.lower():
            raise Failure(f"{side} ran {kernel} on {threads} threads; choose another --kernel or --threads")

    def check_falc(self, build: dict) -> None:
        """It takes one thread for a small problem."""
        self.demand(build["threads"] <= self.threads, "falc", build["kernel"], build["threads"])

    def check_peer(self, libraries: list[dict]) -> None:
        """SCS ships a BLAS built without threads, which no setting changes."""
        for blas in libraries:
            if blas["internal_api"] == "openblas":
                has_all = blas["num_threads"] == self.threads or blas["threading_layer"] == "disabled"
                self.demand(has_all, blas["prefix"], blas["architecture"], blas["num_threads"])


def impose(threads: int, kernel: str | None, order: int) -> Conditions:
    """On every process started from now on. The rates are those of products of that order."""
    kernel = kernel or numpy_kernel()
    os.environ.update(
        OPENBLAS_CORETYPE=kernel, OPENBLAS_NUM_THREADS=str(threads), OMP_NUM_THREADS=str(threads)
    )
    return Conditions(
        threads, kernel, gemm_rate(threads, order, np.float64), gemm_rate(threads, order, np.float32)
    )


def gemm_rate(threads: int, order: int, precision: type) -> float:
    """The best of a few products."""
    a, best = np.random.default_rng(0).random((order, order), precision), np.inf
    with threadpool_limits(threads):
        for _ in range(4):
            start = time.perf_counter()
            a @ a
            best = min(best, time.perf_counter() - start)
    return 2 * len(a) ** 3 / best


def numpy_kernel() -> str:
    """NumPy's OpenBLAS holds fewer kernels than Debian's, so its choice is one that both have."""
    return next(lib["architecture"] for lib in threadpool_info() if lib["internal_api"] == "openblas")


def processor() -> str:
    with open("/proc/cpuinfo") as lines:
        return next((line.split(":")[1].strip() for line in lines if line.startswith("model name")), "a CPU")
