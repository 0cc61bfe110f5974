"""Shares the work between a leading engine and one with a guarantee."""

import math
from collections.abc import Callable

from fastpc._engines._coupling._offering import paper_work
from fastpc._engines._engine import Engine
from fastpc._reduce._program import Point, Program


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
