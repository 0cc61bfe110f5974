"""Local search on a lattice: its variables become 0-1 steps around a point."""

import math

import numpy as np

from fastpc._engines._whole._board import Board
from fastpc._engines._whole._host import Host
from fastpc._engines._whole._lattice import Lattice
from fastpc._engines._whole._walk import Walk, Walks
from fastpc._matrix._matrix import COLUMNS, ROWS
from fastpc._problem import _validate
from fastpc._types import Floats

# A variable may move this many steps either way.
WINDOW = 3
# How many saving flips each of the two walks compares.
BREADTHS = 1000, 60
BATCH_WORK, SET_UP_WORK = 2_000_000, 100_000


class LocalSearch:
    """Starts from `x`, which is within the bounds, and whole where it has to be. `y` is a dual."""

    def __init__(self, host: Host, lattice: Lattice, x: Floats, y: Floats | None = None) -> None:
        self._host, self.lattice = host, lattice
        step = _steps(lattice, x)
        below = np.minimum(np.floor(x / step), WINDOW)
        above = np.clip(np.floor((lattice.enough() - x) / step), 0, WINDOW)
        counts = (below + above).astype(np.intp)
        self._base = np.maximum(x - below * step, 0)
        self._owner = np.repeat(np.arange(len(x), dtype=np.int32), counts)
        rank = np.arange(len(self._owner)) - np.repeat(counts.cumsum() - counts, counts)
        self._step, self._start = step[self._owner], 1.0 * (rank < below[self._owner])
        matrix = lattice.matrix
        load = matrix.product(ROWS, self._base)
        if matrix.is_dense or (step != 1).any():
            scaled = matrix.to_scipy((np.ones(len(load)), step))
            matrix = _validate.matrix(scaled, matrix.team, flips=False)
        if (counts != 1).any():
            matrix.hold(COLUMNS)
            matrix = matrix.flipped().with_rows(self._owner).flipped()
        matrix.team.pulse(SET_UP_WORK)
        self._cost = -lattice.profit[self._owner] * self._step
        self._matrix, self._limits = matrix, (lattice.low - load, lattice.high - load)
        self._worth = lattice.value(self._base)
        if y is not None and (is_equality := lattice.low == lattice.high).any():
            # This changes no solution's cost, and tells the walk what a column is really worth.
            y = y * is_equality
            self._cost = -lattice.gains(y)[self._owner] * self._step
            self._worth += y @ (lattice.low - load)
        self._walks: list[Walk] = []
        self.value, self.x = -math.inf, x

    def settle(self, keenness: Floats) -> None:
        """A greedy solution. The columns it is keenest on are added first, and dropped last."""
        order = np.argsort((np.sign(self._cost) * keenness[self._owner]), kind="stable")
        self._add_walk().settle(order)
        self._collect()

    def walk(self, work: float, to_beat: float = -math.inf) -> None:
        """Goes on for about this many operations."""
        while len(self._walks) < len(BREADTHS):
            self._add_walk()
        for _ in range(math.ceil(work / BATCH_WORK)):
            for walk in self._walks:
                walk.target = self._worth - max(self.value, to_beat)
            flips = sum(walk.flips for walk in self._walks)
            Walks(*self._walks).go(self._matrix.team, int(min(work, BATCH_WORK)))
            self._host.credit("flips", sum(walk.flips for walk in self._walks) - flips)
            self._collect()
            self._host.tick()

    def _add_walk(self) -> Walk:
        board = Board(self._matrix, *self._limits, self._cost, self._start)
        seed = int(self._host.random.integers(2**63))
        self._walks.append(Walk(board, seed, BREADTHS[len(self._walks)]))
        self._host.credit("flips", 0)
        return self._walks[-1]

    def _collect(self) -> None:
        walk = min(self._walks, key=lambda walk: walk.best)
        if self._worth - walk.best > self.value:
            self.value, self._start = self._worth - walk.best, walk.best_point()
            self.x = self._base + np.bincount(
                self._owner, self._step * self._start, len(self._base)
            )
            self._host.offer(self.lattice, self.x)


def _steps(lattice: Lattice, x: Floats) -> Floats:
    """A variable that need not be whole moves by a share of its own value, or of a typical one."""
    is_used = ~lattice.is_whole & (x > 1e-2 * x.max(initial=0))
    typical = np.median(x[is_used]) if is_used.any() else 1.0
    span = np.where(is_used, x, np.minimum(typical, lattice.upper))
    return np.where(lattice.is_whole | (span == 0), 1.0, span / WINDOW * (1 - 1e-15))
