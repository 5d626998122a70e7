"""The solvers that falc is held against. Each imports its package itself, so that its memory is its own."""

from functools import partial

import numpy as np
from accuracy import ball_norm, observed
from instances import Problem

from peers import completion, low_rank, signals, sparse
from peers.trial import Peer, tolerances

STEPS = [round(10 * 1.4**k) for k in range(16)]

PEERS = {
    "pyrpca": Peer(low_rank.pyrpca),
    "AccAltProj (ours)": Peer(low_rank.acc_alt_proj, tolerances(6)),
    "softImpute": Peer(low_rank.soft_impute, tolerances(4)),
    "ALS (ours)": Peer(completion.alternating_least_squares),
    "CG on factors (ours)": Peer(completion.conjugate_gradients),
    "SCS": Peer(low_rank.scs),
    "spgl1": Peer(sparse.spgl1),
    "HiGHS": Peer(sparse.highs),
    "HiGHS dual": Peer(sparse.highs_dual),
    "celer": Peer(sparse.celer, tolerances(2)),
    "scikit-learn": Peer(sparse.scikit_learn, tolerances(2)),
    "glmnet": Peer(sparse.glmnet, tolerances(5)),
    "adelie": Peer(sparse.adelie, tolerances(5)),
    "proxTV": Peer(signals.prox_tv_signal),
    "proxTV DR": Peer(partial(signals.prox_tv_picture, "dr"), STEPS),
    "proxTV Kolmogorov": Peer(partial(signals.prox_tv_picture, "kolmogorov"), STEPS),
    "Clarabel": Peer(signals.clarabel, tolerances(5, 10)),
    "Clarabel dual": Peer(signals.clarabel_dual, tolerances(6, 10)),
    "SigPy": Peer(signals.sigpy),
}

BEYOND_BP_PEERS = ("weights", "groups", "nonnegative", "intercept", "standardize", "ridge", "drop_missing")


def bp_peers(problem: Problem) -> list[str]:
    explicit = not isinstance(problem["A"], dict)
    real = explicit and not np.iscomplexobj(problem["A"]) and not np.iscomplexobj(problem["b"])
    if any(problem.get(key, False) is not False for key in BEYOND_BP_PEERS):
        return []
    if "path" in problem:
        plain = real and isinstance(problem["A"], np.ndarray) and "folds" not in problem["path"]
        return ["adelie", "glmnet", "scikit-learn"] * plain
    if "penalty" in problem:
        return ["celer", "scikit-learn"] * real
    if problem.get("delta"):
        return ["spgl1"] * (ball_norm(problem) == "l2")
    return ["spgl1"] + ["HiGHS"] * real


def suited_to(problem: Problem) -> list[str]:
    """The peers that solve this very problem."""
    kind = problem["type"]
    if kind == "bp":
        return bp_peers(problem)
    if "path" in problem or "nonzeros" in problem or any(map(np.iscomplexobj, problem.values())):
        return []
    if kind == "pcp" and len(observed(problem, "D")[2]) == np.prod(problem["D"].shape):
        return ["pyrpca"]
    if kind == "completion":
        return ["softImpute", "ALS (ours)"] * ("penalty" in problem)
    return ["SCS"] * (kind in ("pcp", "spcp", "hankel", "spca"))
