"""What the driver needs of an engine, and which engine each method gets."""

import math
from collections.abc import Callable
from typing import Protocol

import numpy as np
import scipy.sparse as sp

from fastpc._gradient import GradientEngine, Memory
from fastpc._matrix._matrix import COLUMNS, ROWS
from fastpc._options import Options
from fastpc._program import Point, Program


class Engine(Protocol):
    """Offers points. Only the certificate decides what they prove."""

    @property
    def counts(self) -> dict[str, int]:
        """Its own fields of Stats, which also tell the result what method worked on it."""

    def advance(self, work: int) -> Point | None:
        """Works for at most about `work` operations. A point is certified before the next call."""

    def present(self) -> Point | None:
        """Where it is now, if it has begun."""


def make_engine(
    program: Program, options: Options, eps: float, start: Point | None, memory: Memory
) -> Engine:
    """`start` has been certified. The paper's algorithm has no use for one beyond that."""
    if options.method == "coupling":
        return Coupling(program, eps, options.draw_seed())
    gradient = GradientEngine(program, eps, start, memory)
    if options.method == "pdhg" or program.upper[ROWS] is not None:
        return gradient
    return Relay(program, eps, gradient, lambda: Coupling(program, eps, options.draw_seed()))


def paper_work(program: Program, eps: float) -> float:
    """The paper's bound on operations, up to its constant."""
    rows, columns = program.matrix.shape
    return program.matrix.nonzeros + (rows + columns) * math.log(rows * columns + 2) / eps**2


class Coupling:
    """The paper's engine on the unit form, with a row for each upper bound on x."""

    def __init__(self, program: Program, eps: float, seed: int) -> None:
        from fastpc._coupling import CouplingEngine

        self._program, self._team = program, program.matrix.team
        # One scale for both sides would leave the float range when b and c are far apart.
        self._value = float(np.max(program.reach * program.target[COLUMNS]))
        self._loop = CouplingEngine(self._unit_form(), eps, seed, self._team.pulse)

    @property
    def counts(self) -> dict[str, int]:
        return {"samples": self._loop.samples, "increments": self._loop.increments}

    def advance(self, work: int) -> Point | None:
        before = self._loop.work
        has_offer = self._loop.advance(work)
        self._team.pulse(self._loop.work - before)
        return self.present() if has_offer else None

    def present(self) -> Point:
        program = self._program
        x, y = self._loop.pair()
        rows, upper = program.matrix.shape[ROWS], program.upper[COLUMNS]
        scale = self._value / max(x.sum(), y.sum(), 1e-300)
        x *= scale / program.target[COLUMNS]
        prices = y[:rows] * scale * program.per_capacity
        if upper is None:
            return Point(program, prices, x)
        # With bounds, repair takes the scale as it comes: set it by the loads that y weighs.
        load = program.matrix.product(ROWS, x) * program.per_capacity
        loads = np.r_[load, (x / upper)[np.isfinite(upper)]]
        typical = (y * loads).sum() / max(y.sum(), 1e-300) or 1.0
        return Point(program, prices / typical, np.minimum(x / typical, upper))

    def _unit_form(self) -> sp.csr_array | sp.csc_array:
        program = self._program
        per_row, per_column = program.per_capacity, self._value / program.target[COLUMNS]
        unit = program.matrix.to_scipy((per_row, per_column))
        np.minimum(unit.data, 1e300, out=unit.data)
        if (upper := program.upper[COLUMNS]) is None:
            return unit
        bounded = np.flatnonzero(np.isfinite(upper)).astype(np.int32)
        arrays = (per_column / upper)[bounded], bounded, np.arange(len(bounded) + 1, dtype=np.int32)
        bounds = sp.csr_array(arrays, shape=(len(bounded), len(upper)))
        return sp.vstack([unit, bounds], format="csr")


class Relay:
    """Leads with the gradient engine, and gives the coupling engine a share once that stalls.

    It has stalled when its gap has not halved while its work grew STALL_GROWTH times, or when it
    has used the paper's bound. From then on the total is within a constant of that bound.
    """

    COUPLING_SHARE = 0.25
    STALL_GROWTH = 8
    # No stall is called within this many passes over the matrix, or this many operations.
    PATIENCE = 2000, 2e7

    def __init__(
        self, program: Program, eps: float, leader: Engine, make_backup: Callable[[], Engine]
    ) -> None:
        self._team, self._leader, self._make_backup = program.matrix.team, leader, make_backup
        self._backup: Engine | None = None
        self._origin = self._team.work
        self._lead = 0.0  # how far the backup is ahead of its share
        passes, least = self.PATIENCE
        self._patience = passes * program.matrix.nonzeros + least
        self._program, self._eps = program, eps
        self._stalls_at, self._halved_gap = self._patience, math.inf
        self._last: Point | None = None

    @property
    def counts(self) -> dict[str, int]:
        return self._leader.counts | self._backup.counts if self._backup else self._leader.counts

    def advance(self, work: int) -> Point | None:
        before = self._team.work - self._origin
        if self._backup is None:
            if self._last is not None and self._last.gap < self._halved_gap / 2:
                self._halved_gap = self._last.gap
                budget = self._patience + paper_work(self._program, self._eps)
                self._stalls_at = min(max(self.STALL_GROWTH * before, self._patience), budget)
            if before < self._stalls_at:
                self._last = self._leader.advance(work)
                return self._last
            self._backup = self._make_backup()
        is_backups_turn = self._lead <= 0
        point = (self._backup if is_backups_turn else self._leader).advance(work)
        self._lead += (self._team.work - self._origin - before) * (
            is_backups_turn - self.COUPLING_SHARE
        )
        return point

    def present(self) -> Point | None:
        return self._leader.present()
