"""Runs PDHG in rounds, and decides after each whether to go on, change the working set or offer.

A check costs as much as tens of iterations, so the engine steers by the loss that PDHG measures
for free, and offers a point when that says the gap is proven. Each check corrects the factor
between the two.
"""

import math

from fastpc._engines._gradient._metric import Memory
from fastpc._engines._gradient._start import priors, starting_point
from fastpc._engines._gradient._subproblem import Subproblem
from fastpc._engines._gradient._working_set import (
    EVERYTHING,
    Members,
    first_members,
    is_everything,
    next_members,
    share_kept,
)
from fastpc._reduce._program import Point, Program

# A round brings the loss down to this share, or all the way if that is nearly as close.
ROUND_SHARE, NEARLY = 0.25, 1.5
# Working sets are not worth their rounds on fewer entries, from a cold start and from a given one.
COLD_NONZEROS, WARM_NONZEROS = 10_000, 30_000
# Each round that ends worse than an earlier one widens the working set, so the rounds converge.
GROWTH = 1.15
# The slopes are computed afresh in float64 when their rounding could be this share of the loss.
MOST_DRIFT = 0.1


class GradientEngine:
    def __init__(self, program: Program, eps: float, start: Point | None, memory: Memory) -> None:
        self._program, self._eps, self._memory = program, eps, memory
        matrix = program.matrix
        self._team, self._prior = matrix.team, priors(program)
        nonzeros, lines = matrix.nonzeros, sum(matrix.shape)
        # Of pricing and setting up again, in the operator's units.
        self._round_work = (1 if matrix.is_dense else 4) * nonzeros + 40 * lines + 100_000
        self._may_restrict = nonzeros >= COLD_NONZEROS and not program.is_bounded
        # Repair pays for the worst of a line's constraints, and the loss for the average one.
        self._gap_per_loss = 0.8 * (1 + math.log1p(nonzeros / lines))
        self._part: Subproblem | None = None
        self._offered = start
        self._goal = self._least_loss = math.inf
        self._growth = 1.0
        self._iterations = self._round_least = 0
        self._offer_due = self._round_due = self._team.work + 8 * self._round_work

    @property
    def counts(self) -> dict[str, int]:
        return {"iterations": self._part.pdhg.iterations if self._part else self._iterations}

    def present(self) -> Point | None:
        return self._part.point() if self._part else None

    def advance(self, work: int) -> Point | None:
        if self._offered is not None:
            part = self._resume(self._offered)
        elif self._part is not None:
            part = self._part
        elif self._program.is_bounded:
            self._offered = starting_point(self._program, (None, None))
            return self._offered
        else:
            part = self._begin_cold()

        team = self._team
        is_at_goal = part.run(min(work, self._round_due - team.work), self._goal, self._round_least)
        if not is_at_goal and team.work < self._round_due:
            return None
        if part.pdhg.loss <= self._final_loss() or team.work >= self._offer_due:
            self._offered = part.point()
            self._offer_due = 2 * team.work + 8 * self._round_work
        elif self._wants_members(part) or part.pdhg.drift > MOST_DRIFT * part.pdhg.loss:
            point = part.point()
            del part  # so that it can be freed before the next is built
            self._resume(point)
        else:
            self._plan_round(part)
        return self._offered

    def _begin_cold(self) -> Subproblem:
        members = first_members(self._program, self._prior) if self._may_restrict else EVERYTHING
        part = self._build(members)
        part.load_priors()
        self._plan_round(part)
        return part

    def _resume(self, point: Point) -> Subproblem:
        """Goes on from a point whose products with the whole matrix are known."""
        members = self._new_members(point)
        if members is not None:
            part = self._build(members)
            part.load(point, True)
            self._growth *= GROWTH if part.pdhg.loss > self._least_loss else 1
            self._least_loss = min(self._least_loss, part.pdhg.loss)
        else:
            assert self._part is not None
            part = self._part
            if part.pdhg.drift > MOST_DRIFT * part.pdhg.loss:
                part.load(point, False)
        if point.gap < 0.2 and part.pdhg.loss > 0:
            self._gap_per_loss = min(max(point.gap / part.pdhg.loss, 0.1), 100)
        self._offered = None
        self._plan_round(part)
        return part

    def _new_members(self, point: Point) -> Members | None:
        """None if the present subproblem should stay."""
        if self._part is None:
            if not self._may_restrict or self._program.matrix.nonzeros < WARM_NONZEROS:
                return EVERYTHING
            self._program.matrix.long_side()
        elif not self._wants_members(self._part):
            return None
        members = next_members(self._program, point, self._growth)
        if self._part and is_everything(members) and is_everything(self._part.members):
            self._may_restrict = False
            return None
        return members

    def _wants_members(self, part: Subproblem) -> bool:
        """A working set is renewed every round. One is begun when it would repay its rounds."""
        if not is_everything(part.members):
            return True
        if not self._may_restrict:
            return False
        ahead = min(max(part.pdhg.loss / self._final_loss(), 1), 1e4)
        remaining = part.pdhg.iterations * (math.sqrt(ahead) - 1) * part.iteration_work
        cost = (1 + math.log(ahead)) * self._round_work
        return remaining > cost and remaining * (1 - share_kept(part.shares_in_use())) > cost

    def _build(self, members: Members) -> Subproblem:
        self._iterations, self._part = self.counts["iterations"], None
        self._part = Subproblem(self._program, self._prior, members, self._memory, self._iterations)
        return self._part

    def _final_loss(self) -> float:
        """The loss at which to offer: lower while a failed check would cost much of the total."""
        aim = 1 - 0.6 * self._round_work / (self._round_work + self._team.work)
        return aim * self._eps / self._gap_per_loss

    def _plan_round(self, part: Subproblem) -> None:
        loss, final = part.pdhg.loss, self._final_loss()
        goal = min(ROUND_SHARE * loss, 0.5)
        if goal < NEARLY * final or not self._may_restrict:
            goal = final
        self._goal = min(goal, 0.85 * loss)
        iterations = 30 + part.pdhg.iterations // 2
        patience = max(2 * self._round_work, iterations * part.iteration_work)
        self._round_due = self._team.work + patience
        # Rounds grow even if the loss says nothing, so that checks cannot crowd out iterations.
        self._round_least = part.pdhg.iterations + part.pdhg.iterations // 32
