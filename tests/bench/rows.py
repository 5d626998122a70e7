"""The rows of the benchmark. A builder takes a generator, and a function `n` that --scale sets."""

from collections.abc import Callable
from dataclasses import dataclass

import applications as pose
import instances as make
import numpy as np
from instances import Generator, Problem, op
from regression_rows import group_path


@dataclass
class Row:
    build: Callable | None = None  # none for a user's file
    peers: tuple[str, ...] | None = ()  # None: those that suit the problem
    tol: float = 1e-4
    caps: int = 1  # how many time caps each side gets
    peer_tol: float | None = None  # where a looser one brings them to falc's accuracy
    base: str | None = None  # the row that its time is also held against


def completion(rng: Generator, n: int, seen_in_row: int) -> Problem:
    return make.completion(rng, n, 10, min(n * seen_in_row, n * n // 2), held_out=min(20000, n * n // 4))


def noisy_completion(rng: Generator, n: int) -> Problem:
    return make.completion(rng, n, 5, min(60 * n, n * n // 2), noise=0.1)


def video(rng: Generator, height: int, width: int) -> Problem:
    return {"type": "pcp", "D": make.video(rng, height, width, 200)["D"].astype(np.uint8)}


SCS, PROXTV = ("SCS",), ("proxTV",)
ALS = ("ALS (ours)",)
PICTURES = ("proxTV DR", "proxTV Kolmogorov")
TRENDS = ("Clarabel", "Clarabel dual")
PATHS = ("adelie", "glmnet", "scikit-learn")
REGRESSION = ("HiGHS", "HiGHS dual")
WAVELETS = {"fn": "l1", "of": op("wavelet", "x", family="db4", levels=4)}
VARIATION = {"fn": "l21", "of": op("gradient", "x")}

ROWS = {
    "video": Row(lambda g, n: video(g, n(130), n(160)), ("pyrpca",)),
    "pcp-500": Row(lambda g, n: make.pcp(g, n(500)), ("AccAltProj (ours)", "pyrpca"), 1e-6),
    "pcp-1000": Row(lambda g, n: make.pcp(g, n(1000)), ("AccAltProj (ours)", "pyrpca"), 1e-6),
    "pcp-2000": Row(lambda g, n: make.pcp(g, n(2000)), ("AccAltProj (ours)",), 1e-6),
    "pcp-complex-1000": Row(lambda g, n: pose.complex_pcp(g, n(1000)), (), 1e-6, base="pcp-1000"),
    "spcp-l2-100": Row(lambda g, n: make.spcp(g, n(100), 0.01, "l2"), SCS),
    "spcp-linf-100": Row(lambda g, n: make.spcp(g, n(100), 1e-4, "linf"), SCS),
    "spca-100": Row(lambda g, n: make.spca(g, n(100), 0.01), SCS),
    "hankel-100": Row(lambda g, n: make.hankel(g, n(100), 3, 0.02, "linf"), SCS),
    "hankel-2000": Row(lambda g, n: make.hankel(g, n(2000), 3, 0.05, "l2")),
    "bp-256x1024": Row(lambda g, n: make.bp(g, n(256), n(1024), n(50)), ("spgl1", "HiGHS"), 1e-7),
    "bp-1024x4096": Row(lambda g, n: make.bp(g, n(1024), n(4096), n(200)), ("spgl1",), 1e-7),
    "bp-lp-600x1400": Row(lambda g, n: make.badly_scaled_bp(g, n(600), n(1400), 4), ("HiGHS",), 1e-8),
    "bp-dct-262144": Row(lambda g, n: make.partial_dct(g, n(262144)), ("spgl1",), 1e-8, peer_tol=1e-5),
    "bp-fft-262144": Row(lambda g, n: pose.partial_fft(g, n(262144)), ("spgl1",), 1e-8, peer_tol=1e-5),
    "lasso-1000x10000": Row(lambda g, n: make.lasso(g, n(1000), n(10000), n(100), 0.05), ("celer",), 1e-6),
    "lasso-sparse": Row(
        lambda g, n: pose.sparse_lasso(g, n(10000), n(100000)), ("scikit-learn", "celer"), 1e-6
    ),
    "path-500x5000": Row(lambda g, n: pose.lasso_path(g, n(500), n(5000)), PATHS),
    "path-20000x200": Row(lambda g, n: pose.lasso_path(g, n(20000), n(200)), PATHS),
    "path-folds": Row(lambda g, n: pose.lasso_path(g, n(20000), n(200), folds=10), base="path-20000x200"),
    "groups-500x5000": Row(lambda g, n: group_path(g, n(500), n(1000), 5), ("adelie",)),
    "groups-5000x500": Row(lambda g, n: group_path(g, n(5000), n(50), 10), ("adelie",)),
    "tv-1d-1": Row(lambda g, n: pose.steps_in_noise(g, n(100000), 1), PROXTV),
    "tv-1d-10": Row(lambda g, n: pose.steps_in_noise(g, n(100000), 10), PROXTV),
    "tv-256": Row(lambda g, n: pose.noisy_picture(g, n(256)), PICTURES),
    "tv-1024": Row(lambda g, n: pose.noisy_picture(g, n(1024)), PICTURES),
    "trend-10": Row(lambda g, n: pose.trend(g, n(10000), 10), TRENDS, 1e-6),
    "trend-1000": Row(lambda g, n: pose.trend(g, n(10000), 1000), TRENDS, 1e-6),
    "trend-million": Row(lambda g, n: pose.trend(g, n(10**6), 1000), ("Clarabel",), 1e-6),
    "deviations": Row(lambda g, n: pose.robust_regression(g, n(2000), n(50), fn="l1"), REGRESSION, 1e-8),
    "quantile": Row(
        lambda g, n: pose.robust_regression(g, n(2000), n(50), fn="quantile", level=0.9), REGRESSION, 1e-8
    ),
    "mri-wavelet": Row(lambda g, n: pose.mri(g, 16 * n(16), **WAVELETS), ("SigPy",)),
    "mri-tv": Row(lambda g, n: pose.mri(g, 16 * n(16), **VARIATION), ("SigPy",)),
    "ratings": Row(lambda g, n: pose.ratings(g, n(2000), n(3000), n(180000), 2.3), ("softImpute", *ALS)),
    "ratings-100k": Row(lambda g, n: pose.ratings(g, n(943), n(1682), n(100000), 2.3), ALS),
    "ratings-1500k": Row(lambda g, n: pose.ratings(g, n(10000), n(5000), n(1500000), 2.5), ALS),
    "ratings-10m": Row(lambda g, n: pose.ratings(g, n(70000), n(10000), n(10**7), 2.8), caps=3),
    "completion-10000": Row(lambda g, n: completion(g, n(10000), 120), ("CG on factors (ours)",)),
    "completion-delta-400": Row(lambda g, n: noisy_completion(g, n(400))),
    "completion-delta-4000": Row(lambda g, n: noisy_completion(g, n(4000)), base="completion-delta-400"),
    "completion-100000": Row(lambda g, n: completion(g, n(100000), 150), caps=2),
}

USER_FILE = Row(peers=None)

# The README's table, with the five named problems first. A row, or a user's file of that name, stands there
# once it has been measured.
HEADLINES = {
    "bp-1024x4096": "basis pursuit, 1024 x 4096",
    "bp-fft-262144": "complex basis pursuit by FFT, n = 262144",
    "lp_e226": "basis pursuit on a matrix from netlib",
    "pcp-2000": "robust PCA, 2000 x 2000",
    "escalator": "robust PCA of a real video, 20800 x 200",
    "spcp-l2-100": "stable PCP, 100 x 100",
    "completion-10000": "exact completion, 10000 x 10000",
    "ratings-1500k": "completion of 1.5 million ratings",
    "ratings-10m": "completion of ten million ratings",
    "hankel-100": "Hankel realization, 100 samples",
    "path-500x5000": "lasso path, 500 x 5000",
    "groups-500x5000": "group lasso path, 500 x 5000",
    "lasso-sparse": "sparse lasso, 10000 x 100000",
    "quantile": "quantile regression, 2000 x 50",
    "tv-1d-10": "total variation, n = 100000",
    "tv-1024": "total variation, 1024 x 1024",
    "trend-1000": "l1 trend filter, n = 10000",
    "mri-tv": "MRI by total variation, 256 x 256",
}
