"""Decides when a gap is out of reach, so that every solve ends."""

import math

from fastpc._engines._coupling._offering import paper_work
from fastpc._reduce._program import Program

# Progress is a gap below this share of the gap at the last progress.
PROGRESS = 0.9
# The wait for it is at least this many operations, and this many passes over the matrix.
LEAST_WORK, LEAST_PASSES = 3e9, 1000
# Beyond that it is up to this many times the work so far. The gradient engine gets so much only up
# to MOST_PASSES, and then half the work so far.
GROWTH, MOST_PASSES = 15, 1e6
# Mixed rows wait less, since HiGHS is there to settle them.
MIXED_WORK, MIXED_GROWTH = 2e7, 3
# The coupling engine's cost is known in advance. Beyond this bound it would run for days.
HOPELESS_WORK = 1e14


class Patience:
    def __init__(self, program: Program, is_coupling: bool, time_limit: float, eps: float) -> None:
        self._team, nonzeros = program.matrix.team, program.matrix.overall_nonzeros
        self._least = (MIXED_WORK if program.is_mixed else LEAST_WORK) + LEAST_PASSES * nonzeros
        self._growth = MIXED_GROWTH if program.is_mixed else GROWTH
        self._most = math.inf if is_coupling else MOST_PASSES * nonzeros
        self._is_hopeless = (
            is_coupling and time_limit == math.inf and paper_work(program, eps) > HOPELESS_WORK
        )
        self._gap, self._ends_at = math.inf, self._team.work + self._least

    def reason_to_give_up(self, gap: float) -> str | None:
        work = self._team.work
        if gap < PROGRESS * self._gap and not self._is_hopeless:
            self._gap = gap
            self._ends_at = work + self._least + min(self._growth * work, self._most + work / 2)
        if work <= self._ends_at:
            return None
        if self._is_hopeless:
            return "The coupling engine would need days for this eps, so use method='auto'"
        return "The gap has stopped closing"
