"""Chooses the step of each run of the loop, and when its pair is worth certifying."""

import math
from collections.abc import Callable, Iterator

import scipy.sparse as sp

from fastpc import _core
from fastpc._engines._coupling._clamp import Clamped
from fastpc._native import _simd
from fastpc._types import Floats

# By counted work, the best step is 0.45 to 0.7 times the wanted gap. Above about 0.9 times, a
# run ends short of the gap.
STEP_PER_GAP = 0.55
MAX_STEP = 0.4
MAX_FIRST_PERIOD = 1024
MAX_PERIOD = 2**20  # a level times the period must fit 32 bits
CLAMP_ERROR_PER_GAP = 1 / 16
CHECK_OVERHEAD = 50_000  # the work of certifying even the smallest pair


def periods(eps: float) -> Iterator[int]:
    """For each run in turn, how many increments double a weight."""
    wanted = round(1 / math.log2(1 + min(STEP_PER_GAP * eps, MAX_STEP)))
    period = min(wanted, MAX_PERIOD)
    # A tiny step shows nothing for a long time. Each run before it costs 1/64 of the next.
    yield from (period // 8**k for k in (4, 3, 2, 1) if period // 8 ** (k - 1) > MAX_FIRST_PERIOD)
    while True:
        yield period
        period = min(2 * period, MAX_PERIOD)


def goal(period: int, shape: tuple[int, int]) -> int:
    """The paper's N, for the step that doubles a weight in `period` increments."""
    step = 2 ** (1 / period) - 1
    return math.ceil(2 * math.log(max(shape[0] * shape[1], 3)) / step**2)


class CouplingEngine:
    """Works on max |x| : M x <= 1, where every column of M has a positive entry."""

    def __init__(
        self, M: sp.csr_array | sp.csc_array, eps: float, seed: int, pulse: Callable[[], object]
    ) -> None:
        matrix = Clamped(M, min(eps, 1) * CLAMP_ERROR_PER_GAP, pulse)
        self._loop = _core.Loop(matrix, seed, _simd.level())
        self._capped = matrix.capped
        self._shape = M.shape
        self._eps = eps
        self._check_work = 10 * int(M.nnz) + 30 * sum(M.shape) + CHECK_OVERHEAD
        self._periods = periods(eps)
        self._last_offer = self._next_look = 0
        self._start_run()

    @property
    def work(self) -> int:
        return self._loop.work

    @property
    def samples(self) -> int:
        return self._loop.samples

    @property
    def increments(self) -> int:
        return self._loop.increments

    def advance(self, work: int) -> bool:
        """Does about `work` operations, or stops early and returns True to offer its pair."""
        if self._loop.finished:
            self._start_run()
        until = self.work + work
        while self.work < until:
            self._loop.run(min(until, self._next_look))
            if self._loop.finished or (self.work >= self._next_look and self._look()):
                self._last_offer = self.work
                return True
        return False

    def pair(self) -> tuple[Floats, Floats]:
        """Copies of x and y, on a common scale and not yet feasible. Early in a run, zeros."""
        x, y = self._loop.pair()
        x[self._capped] = 0
        return x, y

    def _start_run(self) -> None:
        period = next(self._periods)
        self._loop.start(period, goal(period, self._shape))
        self._last_offer = self.work
        self._next_look = self.work + 2 * self._check_work

    def _look(self) -> bool:
        """Whether to offer. Looks are spaced by counted work alone, so runs repeat exactly."""
        self._next_look = self.work + max(self._check_work, self.work // 64)
        load, coverage = self._loop.extremes
        if coverage > 0 and load <= (1 + self._eps) * coverage:
            return True
        # The certificate's repair often proves the gap well before the estimate shows it.
        return self.work - self._last_offer >= max(6 * self._check_work, self.work // 10)
