"""Runs PDHG in rounds, and decides after each whether to go on, change the working set or offer.

A check costs as much as tens of iterations, so the engine steers by the loss that PDHG measures
for free, and offers a point when that says the gap is proven. Each check corrects the factor
between the two.
"""

import math

from fastpc._engines._gradient._metric import Memory
from fastpc._engines._gradient._priors import priors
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

# What it costs to price and set up again, in the operator's units: for each sparse entry, for each
# dense one, for each line, and whatever the size.
ROUND_PER_ENTRY, ROUND_PER_CELL, ROUND_PER_LINE, ROUND_OVERHEAD = 4, 1, 40, 100_000
# A round brings the loss down to this share and below FIRST_GOAL, or all the way if that is NEARLY
# as close. Even then it must gain LEAST_GAIN.
ROUND_SHARE, FIRST_GOAL, NEARLY, LEAST_GAIN = 0.22, 0.5, 2.2, 0.85
# A round that misses its goal ends after this many iterations and this share of all so far, or
# after the cost of ROUND_PATIENCE rounds.
ROUND_ITERATIONS, ROUND_GROWTH, ROUND_PATIENCE = 45, 0.5, 2
# Rounds last this share of all iterations even if the loss says nothing, so that checks cannot
# crowd out iterations.
LEAST_ROUND = 1 / 32
# A point is offered whatever the loss once the work has doubled, and cost this many rounds more.
OFFER_ROUNDS = 8
# Repair pays for the worst of a line's constraints, and the loss for the average one. The first
# guess at their ratio is this, times a logarithm of the lines' length. It is learnt from gaps
# below TELLING_GAP, within limits.
GAP_PER_LOSS, TELLING_GAP, LEAST_GAP_PER_LOSS, MOST_GAP_PER_LOSS = 0.8, 0.2, 0.1, 100
# The aim is lowered by up to this share while a failed check would cost much of the total.
WARINESS = 0.6
# Working sets are not worth their rounds on fewer entries, from a cold start and from a given one.
COLD_NONZEROS, WARM_NONZEROS = 10_000, 30_000
# One is begun if it saves this many times its cost, looking no further than FARTHEST times the loss.
WORTHWHILE, FARTHEST = 3, 1e4
# Each round that ends worse than an earlier one widens the working set, so the rounds converge.
GROWTH = 1.35
# The slopes are computed afresh in float64 when their rounding could be this share of the loss.
MOST_DRIFT = 0.1
# Entries may be rounded to 16 bits down to this gap, unless a slow solve shows that they matter.
COARSE_EPS, COARSE_ITERATIONS = 1e-4, 600


class GradientEngine:
    def __init__(self, program: Program, eps: float, start: Point | None, memory: Memory) -> None:
        self._program, self._eps, self._memory = program, eps, memory
        matrix = program.matrix
        self._team, self._prior = matrix.team, priors(program)
        nonzeros, lines = matrix.nonzeros, sum(matrix.shape)
        per_entry = ROUND_PER_CELL if matrix.is_dense else ROUND_PER_ENTRY
        self._round_work = int(per_entry * nonzeros + ROUND_PER_LINE * lines + ROUND_OVERHEAD)
        self._may_restrict = nonzeros >= COLD_NONZEROS
        self._gap_per_loss = GAP_PER_LOSS * (1 + math.log1p(nonzeros / lines))
        self._part: Subproblem | None = None
        self._offered = start
        self._goal = self._least_loss = math.inf
        self._growth = 1.0
        self._iterations = self._round_least = 0
        self._offer_due = self._round_due = self._team.work + int(OFFER_ROUNDS * self._round_work)

    @property
    def counts(self) -> dict[str, int]:
        return {"iterations": self._part.pdhg.iterations if self._part else self._iterations}

    def present(self) -> Point | None:
        return self._part.point() if self._part else None

    def advance(self, work: int) -> Point | None:
        if self._offered is not None:
            self._resume(self._offered)
        part, team = self._part or self._begin_cold(), self._team
        work = min(work, self._round_due - team.work)
        if not part.run(work, self._goal, self._round_least) and team.work < self._round_due:
            return None
        if part.pdhg.loss <= self._final_loss() or team.work >= self._offer_due:
            self._offered = part.point()
            self._offer_due = 2 * team.work + int(OFFER_ROUNDS * self._round_work)
        elif (
            self._wants_members(part)
            or self._is_too_coarse(part)
            or part.pdhg.drift > MOST_DRIFT * part.pdhg.loss
        ):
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

    def _resume(self, point: Point) -> None:
        """Goes on from a point whose products with the whole matrix are known."""
        members = self._new_members(point)
        if members is None and self._part is not None and self._is_too_coarse(self._part):
            members = self._part.members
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
        if point.gap < TELLING_GAP and part.pdhg.loss > 0:
            ratio = point.gap / part.pdhg.loss
            self._gap_per_loss = min(max(ratio, LEAST_GAP_PER_LOSS), MOST_GAP_PER_LOSS)
        self._offered = None
        self._plan_round(part)

    def _new_members(self, point: Point) -> Members | None:
        """None if the present subproblem should stay."""
        if self._part is None:
            if not self._may_restrict or self._program.matrix.nonzeros < WARM_NONZEROS:
                return EVERYTHING
            self._program.matrix.long_side()
            return next_members(self._program, point, self._growth, None)
        if not self._wants_members(self._part):
            return None
        members = next_members(self._program, point, self._growth, self._part.members)
        if members is None and is_everything(self._part.members):
            self._may_restrict = False
        return members

    def _wants_members(self, part: Subproblem) -> bool:
        """A working set is reviewed every round. One is begun when it would repay its rounds."""
        if not is_everything(part.members):
            return True
        if not self._may_restrict:
            return False
        ahead = min(max(part.pdhg.loss / self._final_loss(), 1), FARTHEST)
        # The loss falls about as the square of the iterations.
        remaining = part.pdhg.iterations * (math.sqrt(ahead) - 1) * part.iteration_work
        cost = WORTHWHILE * (1 + math.log(ahead)) * self._round_work
        return remaining > cost and remaining * (1 - share_kept(part.shares_in_use())) > cost

    def _build(self, members: Members) -> Subproblem:
        self._iterations, self._part = self.counts["iterations"], None
        self._part = Subproblem(
            self._program,
            self._prior,
            members,
            self._memory,
            self._iterations,
            self._may_be_coarse(self._iterations),
        )
        return self._part

    def _may_be_coarse(self, iterations: int) -> bool:
        return self._eps >= COARSE_EPS and iterations < COARSE_ITERATIONS

    def _is_too_coarse(self, part: Subproblem) -> bool:
        return part.kernel == "compact" and not self._may_be_coarse(part.pdhg.iterations)

    def _final_loss(self) -> float:
        """The loss at which to offer."""
        aim = 1 - WARINESS * self._round_work / (self._round_work + self._team.work)
        return aim * self._eps / self._gap_per_loss

    def _plan_round(self, part: Subproblem) -> None:
        loss, final, now = part.pdhg.loss, self._final_loss(), self._team.work
        goal = min(ROUND_SHARE * loss, FIRST_GOAL)
        if goal < NEARLY * final or not self._may_restrict:
            goal = final
        self._goal = min(goal, LEAST_GAIN * loss)
        iterations = ROUND_ITERATIONS + ROUND_GROWTH * part.pdhg.iterations
        patience = max(ROUND_PATIENCE * self._round_work, iterations * part.iteration_work)
        self._round_due = now + int(patience)
        self._round_least = int((1 + LEAST_ROUND) * part.pdhg.iterations)
