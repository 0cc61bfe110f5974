"""Runs PDHG in rounds, and decides after each whether to go on, change the working set or offer."""

import math

import numpy as np

from fastpc._gradient._metric import Memory
from fastpc._gradient._start import priors, starting_point
from fastpc._gradient._subproblem import Subproblem
from fastpc._gradient._tune import T
from fastpc._gradient._working_set import EVERYTHING, Members, first_members, next_members
from fastpc._matrix._matrix import COLUMNS, ROWS
from fastpc._program import Point, Program
from fastpc._types import Floats


class GradientEngine:
    name = "pdhg"

    def __init__(self, program, eps, start, memory):
        self._program, self._eps, self._memory, self._start = program, eps, memory, start
        self._team, self._prior = program.matrix.team, priors(program)
        nonzeros, lines = program.matrix.nonzeros, sum(program.matrix.shape)
        if T["qinit"]:
            q = program.matrix.product(ROWS, self._prior[1]) * program.per_capacity + 1e-3
            self._prior = (self._prior[0] * q ** T["qinit"], self._prior[1])
        self._round_work = (nonzeros if program.matrix.is_dense else 4 * nonzeros) + 40 * lines + 100_000
        self._may_restrict = nonzeros >= T["wsmin"] and all(upper is None for upper in program.upper)
        self._gap_per_loss = T["kappa"] * (1 + math.log(1 + nonzeros / lines)) if T["kappa"] else 1
        self._part = None
        self._offered = None
        self._goal = self._least_loss = math.inf
        self._growth = 1.0
        self._is_final = False
        self._offer_due = self._round_due = self._team.work + 8 * self._round_work

    @property
    def counts(self):
        return {"iterations": self._part.pdhg.iterations if self._part else 0}

    def advance(self, work):
        if self._offered is not None:
            self._resume(self._offered, was_offered=True)
            self._offered = None
        elif self._part is None:
            self._begin()
            if self._offered is not None:
                return self._offered
        part, team = self._part, self._team
        is_at_goal = part.run(min(work, self._round_due - team.work), self._goal)
        if not is_at_goal and team.work < self._round_due:
            return None
        if part.pdhg.loss <= self._final_loss() or team.work >= self._offer_due:
            self._offered = part.point()
            self._offer_due = 2 * team.work + 8 * self._round_work
            return self._offered
        if self._is_restricted() or self._has_drifted() or self._is_worth_restricting():
            self._resume(part.point(), was_offered=False)
        else:
            self._set_goal()
        return None

    def _begin(self):
        program = self._program
        is_bounded = any(upper is not None for upper in program.upper)
        if is_bounded or any(side is not None for side in self._start):
            self._offered = starting_point(program, self._prior, self._start)
        else:
            self._build(first_members(program, self._prior) if self._may_restrict else EVERYTHING, None)
            self._set_goal()

    def _resume(self, point, was_offered):
        program, part = self._program, self._part
        if part is None:
            shape = program.matrix.shape
            is_large = program.matrix.nonzeros > T["warmmin"] and self._may_restrict
            self._build(next_members(program, point, 1.0) if is_large else EVERYTHING, point)
        elif (members := self._next_members(point)) is not None:
            self._build(members, point)
            if self._part.pdhg.loss > self._least_loss:
                self._growth *= T["grow"]
            self._least_loss = min(self._least_loss, self._part.pdhg.loss)
        elif self._has_drifted():
            part.load(point, False)
        loss = self._part.pdhg.loss
        if was_offered and point.gap < 0.2 and loss > 0:
            self._gap_per_loss = min(max(point.gap / loss, 0.1), 100)
        self._set_goal()
        if T["debug"]:
            sub = self._part
            print(f"t={self._team.elapsed()*1e3:.2f} it={sub.pdhg.iterations} gap={point.gap:.3g} loss={loss:.3g} k={self._gap_per_loss:.2f} new={sub is not part} {[None if m is None else len(m) for m in sub.members]} nnz={sub.nonzeros} {sub.kernel} supp={[int(np.count_nonzero(v)) for v in point.value]} plain={self._memory.is_plain} bal={self._memory.balance:.2f} caution={self._memory.caution:.2f}", flush=True)

    def _next_members(self, point):
        if self._is_restricted():
            return next_members(self._program, point, self._growth)
        if self._is_worth_restricting():
            members = next_members(self._program, point, self._growth)
            if any(side is not None for side in members):
                return members
            self._may_restrict = False
        return None

    def _build(self, members, point):
        iterations, self._part = self.counts["iterations"], None
        part = Subproblem(self._program, self._prior, members, self._memory, iterations)
        if point is None:
            part.load_priors()
        else:
            part.load(point, True)
        self._part = part

    def _final_loss(self):
        return T["aim"] * self._eps / self._gap_per_loss

    def _set_goal(self):
        part, final = self._part, self._final_loss()
        loss = part.pdhg.loss
        goal = min(T["inner"] * loss, T["first"])
        self._goal = min(final if goal < T["snap"] * final or not self._may_restrict else goal, 0.85 * loss)
        patience = max(T["gap1"] * self._round_work, (30 + part.pdhg.iterations // 2) * part.iteration_work)
        self._round_due = self._team.work + int(patience)

    def _is_restricted(self):
        return any(members is not None for members in self._part.members)

    def _has_drifted(self):
        return self._part.pdhg.drift > T["drift"] * self._part.pdhg.loss

    def _is_worth_restricting(self):
        if not self._may_restrict:
            return False
        part = self._part
        ahead = min(max(part.pdhg.loss / self._final_loss(), 1), 1e4)
        saving = part.pdhg.iterations * (ahead**0.5 - 1) * part.iteration_work
        cost = T["shrink"] * (1 + math.log(ahead)) * self._round_work
        if saving < cost:
            return False
        kept = [(1 + T["qv"]) * share for share in part.shares_in_use()]
        return saving * (1 - math.prod(share for share in kept if share < T["all"])) > cost
