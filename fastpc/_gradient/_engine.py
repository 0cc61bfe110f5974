"""Runs PDHG in rounds, on a working set that is chosen again after each check."""

import numpy as np

from fastpc._gradient._metric import Memory
from fastpc._gradient._start import priors, starting_point
from fastpc._gradient._subproblem import Subproblem
from fastpc._gradient._tune import T
from fastpc._gradient._working_set import Pressures
from fastpc._matrix._matrix import COLUMNS, ROWS
from fastpc._program import Point, Program


class GradientEngine:
    name = "pdhg"

    def __init__(self, program, eps, start, memory):
        self._program, self.eps, self._memory = program, eps, memory or Memory()
        self._team = program.matrix.team
        self._start = start
        self._prior = priors(program)
        self._sub = None
        self._point = None
        self._goal = 0.0
        self._due = 0
        self._best_gap = np.inf
        self._growth = 1.0
        self._check_work = 3 * program.matrix.nonzeros + 30 * sum(program.matrix.shape) + 30000

    @property
    def iterations(self):
        return self._sub.pdhg.iterations if self._sub else 0

    @property
    def counts(self):
        return {"iterations": self.iterations}

    def advance(self, work):
        if self._sub is None and self._point is None:
            self._point = starting_point(self._program, self._prior, self._start)
            return self._point
        if self._point is not None:
            self._plan(self._point)
            self._point = None
        if self._sub.run(min(work, self._due - self._team.work), self._goal) or self._team.work >= self._due:
            self._point = self._sub.point()
        return self._point

    def _plan(self, point):
        first = self._sub is None
        members = self._first_members(point) if first else self._next_members(point)
        if members is not None:
            iterations, self._sub = self.iterations, None
            self._sub = Subproblem(self._program, self._prior, members, self._memory, iterations)
            self._sub.load(point, True)
        elif self._sub.pdhg.drift > 0.05 * self._sub.pdhg.loss:
            self._sub.load(point, False)
        sub = self._sub
        loss = sub.pdhg.loss
        gap_per_loss = T["kappa"] if point.gap > 0.2 or loss == 0 else min(max(point.gap / loss, 0.2), 10)
        self._goal = min(T["aim"] * self.eps / gap_per_loss, 0.8 * loss)
        if sub.members[0] is not None or sub.members[1] is not None:
            self._goal = max(self._goal, min(T["inner"] * loss, T["first"]))
            self._due = self._team.work + max(T["gap1"] * self._check_work, 30 * sub.iteration_work, 0.5 * self.iterations * sub.iteration_work)
        else:
            self._due = self._team.work + max(8 * self._check_work, 30 * sub.iteration_work, self.iterations * sub.iteration_work)
        self._due = int(self._due)
        if T["debug"]:
            print(f"t={self._team.elapsed()*1e3:.2f} it={self.iterations} gap={point.gap:.3g} loss={loss:.3g} new={members is not None} {[None if m is None else len(m) for m in sub.members]} nnz={sub.nonzeros} {sub.kernel} supp={[np.count_nonzero(v) for v in point.value]} plain={self._memory.is_plain} bal={self._memory.balance:.2f} caution={self._memory.caution:.2f}", flush=True)

    def _first_members(self, point):
        shape = self._program.matrix.shape
        members = [None, None]
        if self._program.matrix.nonzeros < 3000 or self._program.upper[ROWS] is not None or self._program.upper[COLUMNS] is not None:
            return tuple(members)
        for side in (ROWS, COLUMNS):
            if shape[side] > T["tall"] * shape[1 - side]:
                if not self._program.matrix.is_dense:
                    self._program.matrix.storage(side)
                pressures = Pressures(self._program, point, side, False)
                members[side] = pressures.choose(int(T["q0"] * shape[1 - side]) + 16, None, point.value[1 - side])
                value = np.zeros(shape[side])
                value[members[side]] = point.value[side][members[side]]
                start = (value, point.value[1]) if side == ROWS else (point.value[0], value)
                new = starting_point(self._program, self._prior, start)
                point.become(new)
        return tuple(members)

    def _next_members(self, point):
        program, sub = self._program, self._sub
        shape = program.matrix.shape
        is_whole = sub.members[0] is None and sub.members[1] is None
        if program.matrix.nonzeros < 3000 or program.upper[ROWS] is not None or program.upper[COLUMNS] is not None:
            return None
        remaining = self.iterations * (min(point.gap / self.eps, 1e4) ** 0.5 - 1)
        stalled = point.gap > self._best_gap
        self._best_gap = min(self._best_gap, point.gap)
        if is_whole and remaining * sub.iteration_work < T["shrink"] * 6 * self._check_work:
            return None
        pressures = [Pressures(program, point, side, True) for side in (ROWS, COLUMNS)]
        core = min(p.support for p in pressures)
        if stalled and not is_whole:
            self._growth *= 1.15
        members = []
        share = 1.0
        for side, p in enumerate(pressures):
            quota = int(self._growth * min(max(p.violated + T["qv"] * core, T["qlo"] * core), T["qhi"] * max(core, 0.25 * min(shape)))) + 16
            if p.support + quota > 0.7 * shape[side]:
                members.append(None)
            else:
                members.append(p.choose(quota, None, point.value[1 - side] if T["tight"] and p.violated > quota / T["tight"] else None))
                share *= len(members[-1]) / shape[side]
        if is_whole and share > 0.4:
            return None
        return tuple(members)
