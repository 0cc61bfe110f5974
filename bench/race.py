"""Finds in few runs which peer proves a gap soonest, with its stopping point set in hindsight."""

from collections.abc import Callable, Sequence
from math import inf, log, sqrt
from typing import NamedTuple

import scipy.sparse as sp

from bench import peers
from bench.instance import Instance
from bench.proof import MixedRepair, Repair
from bench.report import Row
from bench.timing import in_child

PRECISION = 1.2  # a stopping point is located to within this factor
STEP = 1.19  # just inside it, so that one run beside a known point can close the bracket
FIRST_STOP = 0.1  # seconds
MOST_RUNS = 16  # for one peer and one gap
OVERRUN = 1.25  # peers look at their clocks only now and then, so the kill comes a little late


class Run(NamedTuple):
    """Told to stop after `stop` seconds, a peer took `seconds` and proved `gap`."""

    stop: float
    seconds: float
    gap: float


def soonest(
    attempt: Callable[[float], Run], runs: list[Run], eps: float, cap: float, first_stop: float
) -> float:
    """The least time found to prove `eps`, looking no later than `cap`; inf if there is none.

    `runs` holds the peer's earlier attempts and gains the new ones.
    """
    for _ in range(MOST_RUNS):
        stop = _next_stop(runs, eps, cap, first_stop)
        if stop is None:
            break
        runs.append(attempt(stop))
    return min((run.seconds for run in runs if run.gap <= eps), default=inf)


def _next_stop(runs: list[Run], eps: float, cap: float, first_stop: float) -> float | None:
    """Guesses along a power law of gap against time. None once the answer is known."""
    proofs = ((min(run.stop, run.seconds), run.gap) for run in runs if run.gap <= eps)
    high, high_gap = min(proofs, default=(inf, 0.0))
    failures = [run for run in runs if run.gap > eps and run.stop < high]
    low, low_gap = max(((max(run[:2]), run.gap) for run in failures), default=(0.0, inf))
    if low * PRECISION >= high or low >= cap or high < 1e-3:
        return None
    if high == inf:
        guess = low * min(max(sqrt(low_gap / eps), 1.3), 3) if low else first_stop
        return guess if guess * PRECISION < cap else cap
    if high <= low * STEP**2:
        return min(sqrt(low * high), cap)
    if high_gap < 1e-7:  # it ran to the optimum, which tells nothing of the way there
        guess = high
    elif low_gap == inf:
        guess = high * max(sqrt(high_gap / eps), 1 / 3)
    else:
        guess = low * (high / low) ** (log(low_gap / eps) / log(low_gap / high_gap))
    return min(max(guess, low * STEP), high / STEP, cap)


class Race:
    """Every peer on one instance. Each is capped by the best time so far."""

    def __init__(self, instance: Instance, limit: float, favourite: str) -> None:
        self.instance = instance._replace(A=sp.csc_array(instance.A))
        self.limit = limit
        self.repair = (MixedRepair if instance.kind == "mixed" else Repair)(instance)
        self.peers = sorted(peers.installed(), key=lambda peer: peer.name != favourite)
        self.runs: dict[str, list[Run]] = {peer.name: [] for peer in self.peers}
        self.presolve_helps: bool | None = None

    def results(self, gaps: Sequence[float]) -> Row:
        # The finest gap goes first: its runs settle much of the coarser ones.
        fastest = {str(eps): self._fastest(eps) for eps in sorted(gaps)}
        runs = {name: [run._asdict() for run in runs] for name, runs in self.runs.items()}
        return {"fastest": fastest, "runs": runs}

    def _fastest(self, eps: float) -> Row:
        best, winner = inf, None
        for peer in self.peers:
            cap = min(best / sqrt(PRECISION), self.limit)
            if peer.presolve and not self._presolve_helps(cap):
                continue
            seconds = self._soonest(peer, eps, cap, from_below=best == inf and peer.first_order)
            if seconds < best:
                best, winner = seconds, peer.name
        return {"peer": winner, "solved": best < inf, "seconds": best if winner else self.limit}

    def _soonest(self, peer: peers.Peer, eps: float, cap: float, from_below: bool) -> float:
        def attempt(stop: float) -> Run:
            kill_after = OVERRUN * cap + 0.05
            ended = in_child(peers.stopped_at, peer, self.instance, stop, kill_after=kill_after)
            seconds, pair = ended or (kill_after, None)
            return Run(stop, seconds, self.repair.gap(*pair) if pair else inf)

        return soonest(attempt, self.runs[peer.name], eps, cap, FIRST_STOP if from_below else cap)

    def _presolve_helps(self, cap: float) -> bool:
        if self.presolve_helps is None:
            ended = in_child(peers.share_after_presolve, self.instance, kill_after=cap + 0.05)
            self.presolve_helps = ended is not None and ended[1] < 0.95
        return self.presolve_helps
