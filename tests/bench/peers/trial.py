"""How a peer is timed. It prepares its inputs, and solves inside `with clock`."""

import pickle
import signal
import statistics
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import accuracy
import numpy as np
from instances import Answer, Problem
from program import REPEAT_SECONDS


class Absent(Exception):
    """The peer is not installed."""


@dataclass
class Terms:
    cap: float
    repeats: int
    tol: float
    goal: np.ndarray  # the objective that is as good as falc's; of a path, one for each penalty
    rank: int | None  # of falc's answer, for the peers that must be told
    shared: Answer = field(default_factory=dict)  # see accuracy.SHARED

    def packed(self) -> bytes:
        """Without NumPy's own classes, which differ between the peers' environments."""
        shared = {name: value.tolist() for name, value in self.shared.items()}
        return pickle.dumps(vars(self) | {"goal": self.goal.tolist(), "shared": shared})

    @staticmethod
    def unpacked(data: bytes) -> "Terms":
        fields = pickle.loads(data)
        shared = {name: np.array(value) for name, value in fields["shared"].items()}
        return Terms(**fields | {"goal": np.array(fields["goal"]), "shared": shared})


class Clock:
    """Times one solve, in one stretch or several. At the cap SIGALRM ends the process."""

    def __init__(self, problem: Problem, terms: Terms, effort: float | None) -> None:
        self.problem, self.terms, self.effort = problem, terms, effort
        self.seconds, self.note = 0.0, ""

    def __enter__(self) -> None:
        signal.setitimer(signal.ITIMER_REAL, max(self.terms.cap - self.seconds, 1e-3))
        self.start = time.perf_counter()

    def __exit__(self, *exception: object) -> None:
        self.seconds += time.perf_counter() - self.start
        signal.setitimer(signal.ITIMER_REAL, 0)

    def reached(self, answer: Answer) -> bool:
        objective = accuracy.measure(self.problem, self.terms.shared | answer).objective
        return bool(np.all(objective <= self.terms.goal))


@dataclass
class Peer:
    solve: Callable[[Problem, Clock], Answer]
    efforts: Sequence[float] = ()  # ever stricter values of its own setting; without any, it takes tol


def compete(peer: Peer, problem: Problem, terms: Terms) -> dict:
    """Times the least effort that reaches the goal. The search for it ends at the cap too."""
    from threadpoolctl import threadpool_info

    spent, status = 0.0, ""
    for effort in peer.efforts or [None]:
        answer = peer.solve(problem, clock := Clock(problem, terms, effort))
        if effort is None or clock.reached(answer):
            break
        if (spent := spent + clock.seconds) > terms.cap:
            status = "stopped"
            break
    times = [clock.seconds]
    while len(times) < terms.repeats and sum(times) < REPEAT_SECONDS:
        peer.solve(problem, clock := Clock(problem, terms, effort))
        times.append(clock.seconds)
    notes = list(filter(None, [effort and f"setting {effort:g}", clock.note]))
    seconds = statistics.median(times)
    return {"status": status, "seconds": seconds, "notes": notes, "answer": answer, "blas": threadpool_info()}


def tolerances(loosest: int, tightest: int = 14) -> list[float]:
    return [10.0**-digits for digits in range(loosest, tightest + 1)]
