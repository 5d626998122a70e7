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

    def impose(self):
        """On every process started from now on."""
        os.environ.update(OPENBLAS_CORETYPE=self.kernel, OPENBLAS_NUM_THREADS=str(self.threads))
        os.environ.update(OMP_NUM_THREADS=str(self.threads))

    def check(self, side, kernel, threads):
        if kernel.lower() != self.kernel.lower() or threads != self.threads:
            raise Failure(f"{side} ran {kernel} on {threads} threads; choose another --kernel or --threads")

    def check_libraries(self, libraries):
        """SCS ships a BLAS built without threads, which no setting changes."""
        for library in libraries:
            if library["internal_api"] == "openblas":
                threads = self.threads if library["threading_layer"] == "disabled" else library["num_threads"]
                self.check(library["prefix"], library["architecture"], threads)

    def gemm_rate(self):
        """Flops a second: the best of a few products of order 2000."""
        a, best = np.random.default_rng(0).random((2000, 2000)), np.inf
        with threadpool_limits(self.threads):
            for _ in range(4):
                start = time.perf_counter()
                a @ a
                best = min(best, time.perf_counter() - start)
        return 2 * len(a) ** 3 / best


def numpy_kernel():
    """NumPy's OpenBLAS holds fewer kernels than Debian's, so its choice is one that both have."""
    return next(lib["architecture"] for lib in threadpool_info() if lib["internal_api"] == "openblas")


def processor():
    with open("/proc/cpuinfo") as lines:
        return next((line.split(":")[1].strip() for line in lines if line.startswith("model name")), "a CPU")
