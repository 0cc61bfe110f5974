"""Runs PDHG in rounds, and decides after each whether to go on, change the working set or offer.

A check costs as much as tens of iterations, so the engine steers by the loss that PDHG measures
for free, and offers a point when that says the gap is proven. Each check corrects the factor
between the two.
"""

from libc.math cimport INFINITY, log, log1p, sqrt
from libc.stdint cimport int64_t

from fastpc._engines._gradient._metric cimport Memory
from fastpc._engines._gradient._priors cimport priors
from fastpc._engines._gradient._start cimport mixed_start
from fastpc._engines._gradient._subproblem cimport Subproblem
from fastpc._matrix._matrix cimport COLUMNS, ROWS, Overall
from fastpc._native._team cimport Team
from fastpc._reduce._program cimport Point, Program

from fastpc._engines._gradient._working_set import (
    first_columns, first_members, next_members, share_kept
)

cdef tuple EVERYTHING = (None, None)

# What it costs to price and set up again, in the operator's units: for each sparse entry, for each
# dense one, for each line, and whatever the size.
cdef double ROUND_PER_ENTRY = 4, ROUND_PER_CELL = 1, ROUND_PER_LINE = 40, ROUND_OVERHEAD = 100_000
# A round brings the loss down to this share and below FIRST_GOAL, or all the way if that is NEARLY
# as close. Even then it must gain LEAST_GAIN.
cdef double ROUND_SHARE = 0.25, FIRST_GOAL = 0.5, NEARLY = 1.5, LEAST_GAIN = 0.85
# A round that misses its goal ends after this many iterations and this share of all so far, or
# after the cost of ROUND_PATIENCE rounds.
cdef double ROUND_ITERATIONS = 30, ROUND_GROWTH = 0.5, ROUND_PATIENCE = 2
# Rounds last this share of all iterations even if the loss says nothing, so that checks cannot
# crowd out iterations.
cdef double LEAST_ROUND = 1.0 / 32
# The loss of mixed rows swings widely at first, so their rounds last this many iterations.
cdef double MIXED_ROUND = 24
# Their subproblems need many columns to be feasible. They get as many as this many iterations
# can visit for the cost of a round, each counting as this many entries more.
cdef double AFFORDED_ITERATIONS = 1000, COLUMN_WORK = 4
# A point is offered whatever the loss once the work has doubled, and cost this many rounds more.
cdef double OFFER_ROUNDS = 8
# Repair pays for the worst of a line's constraints, and the loss for the average one. The first
# guess at their ratio is this, times a logarithm of the lines' length. It is learnt from gaps
# below TELLING_GAP, within limits.
cdef double GAP_PER_LOSS = 0.8, TELLING_GAP = 0.2, LEAST_GAP_PER_LOSS = 0.1, MOST_GAP_PER_LOSS = 100
# Balancing mixed rows leaves this share of that.
cdef double BALANCED_SHARE = 0.6
# The aim is lowered by up to this share while a failed check would cost much of the total.
cdef double WARINESS = 0.6
# Working sets are not worth their rounds on fewer entries, from a cold start and from a given one.
cdef double COLD_NONZEROS = 10_000, WARM_NONZEROS = 30_000
# One is begun if it saves more than it costs, looking no further than FARTHEST times the loss.
# Building it costs about BUILD_ITERATIONS of its own.
cdef double FARTHEST = 1e4, BUILD_ITERATIONS = 12
# Each round that ends worse than an earlier one widens the working set, so the rounds converge.
cdef double GROWTH = 1.35
# The slopes are computed afresh in float64 when their rounding could be this share of the loss.
cdef double MOST_DRIFT = 0.1
# Entries may be rounded to 16 bits down to this gap, unless a slow solve shows that they matter.
cdef double COARSE_EPS = 1e-4, COARSE_ITERATIONS = 600


cdef class GradientEngine:
    cdef Program program
    cdef readonly Team team
    cdef Memory memory
    cdef tuple prior
    cdef readonly Subproblem part
    cdef Point offered  # until it has been gone on from
    cdef bint may_restrict
    cdef double eps, gap_per_loss, goal, least_loss, growth
    cdef double round_work, round_due, offer_due
    cdef double affordable  # columns that cost little beside a round
    cdef int64_t earlier_iterations, round_least

    def __init__(self, Program program, double eps, Point start, Memory memory):
        cdef Overall matrix = program.matrix.overall
        cdef double lines = matrix.size[0] + matrix.size[1]
        cdef double per_entry = ROUND_PER_CELL if matrix.is_dense else ROUND_PER_ENTRY
        self.program, self.eps, self.offered, self.memory = program, eps, start, memory
        self.team, self.prior = program.matrix.team, priors(program)
        self.round_work = per_entry * matrix.nonzeros + ROUND_PER_LINE * lines + ROUND_OVERHEAD
        self.may_restrict = matrix.nonzeros >= COLD_NONZEROS
        self.gap_per_loss = GAP_PER_LOSS * (1 + log1p(matrix.nonzeros / lines))
        if program.is_mixed:
            self.gap_per_loss *= BALANCED_SHARE
            self.affordable = self.round_work / AFFORDED_ITERATIONS
            self.affordable /= matrix.nonzeros / <double>matrix.size[<int>COLUMNS] + COLUMN_WORK
        self.least_loss, self.growth = INFINITY, 1
        self.offer_due = self.team.work + OFFER_ROUNDS * self.round_work

    @property
    def counts(self):
        return {"iterations": self.iterations()}

    def present(self):
        return None if self.part is None else self.part.point()

    def advance(self, int64_t work):
        if self.offered is not None:
            self.resume(self.offered)
        elif self.part is None:
            self.begin()
        work = <int64_t>min(<double>work, self.round_due - self.team.work)
        if not self.part.run(work, self.goal, self.round_least) and self.team.work < self.round_due:
            return None
        if self.part.pdhg.loss <= self.final_loss() or self.team.work >= self.offer_due:
            self.offered = self.part.point()
            self.offer_due = 2 * self.team.work + OFFER_ROUNDS * self.round_work
        elif self.wants_members() or self.is_too_coarse() or self.has_drifted():
            self.resume(self.part.point())
        else:
            self.plan_round()
        return self.offered

    cdef int begin(self) except -1:
        cdef Program program = self.program
        members = EVERYTHING
        if self.may_restrict and program.is_mixed:
            members = None, first_columns(program, self.affordable)
        elif self.may_restrict:
            members = first_members(program, self.prior)
        self.build(members)
        if program.is_mixed:
            self.part.load(mixed_start(program, None, None, members[COLUMNS]), True)
        else:
            self.part.load_priors()
        return self.plan_round()

    cdef int resume(self, Point point) except -1:
        """Goes on from a point whose products with the whole matrix are known."""
        members = self.new_members(point)
        if members is None and self.is_too_coarse():
            members = self.part.members
        if members is not None:
            self.build(members)
            self.part.load(point, True)
            self.growth *= GROWTH if self.part.pdhg.loss > self.least_loss else 1
            self.least_loss = min(self.least_loss, self.part.pdhg.loss)
        elif self.has_drifted():
            self.part.load(point, False)
        cdef double ratio = point.gap / self.part.pdhg.loss
        if point.gap < TELLING_GAP and self.part.pdhg.loss > 0:
            self.gap_per_loss = min(max(ratio, LEAST_GAP_PER_LOSS), MOST_GAP_PER_LOSS)
        self.offered = None
        return self.plan_round()

    cdef new_members(self, Point point):
        """None if the present subproblem should stay."""
        if self.part is None:
            if not self.may_restrict or self.program.matrix.overall.nonzeros < WARM_NONZEROS:
                return EVERYTHING
            self.program.matrix.long_side()
        elif not self.wants_members():
            return None
        members = next_members(self.program, point, self.growth, self.affordable)
        if self.part is not None and is_everything(members) and is_everything(self.part.members):
            self.may_restrict = False
            return None
        return members

    cdef bint wants_members(self) except -1:
        """A working set is renewed every round. One is begun when it would repay its rounds."""
        if not is_everything(self.part.members):
            return True
        if not self.may_restrict:
            return False
        cdef double ahead = min(max(self.part.pdhg.loss / self.final_loss(), 1.0), FARTHEST)
        # The loss falls about as the square of the iterations.
        cdef double remaining = self.iterations() * (sqrt(ahead) - 1) * self.part.iteration_work
        cdef double rounds = 1 + log(ahead)
        if remaining <= rounds * self.round_work:
            return False
        cdef double kept = share_kept(self.part.shares_in_use())
        cdef double building = kept * BUILD_ITERATIONS * self.part.iteration_work
        return remaining * (1 - kept) > rounds * (self.round_work + building)

    cdef int build(self, tuple members) except -1:
        # The last is freed before the next is built.
        self.earlier_iterations, self.part = self.iterations(), None
        self.part = Subproblem(self.program, self.prior, members, self.memory,
                               self.earlier_iterations, self.may_be_coarse())
        return 0

    cdef int64_t iterations(self) noexcept:
        return self.earlier_iterations if self.part is None else self.part.pdhg.iterations

    cdef bint may_be_coarse(self) noexcept:
        return self.eps >= COARSE_EPS and self.iterations() < COARSE_ITERATIONS

    cdef bint is_too_coarse(self) noexcept:
        return self.part.is_coarse and not self.may_be_coarse()

    cdef bint has_drifted(self) noexcept:
        return self.part.pdhg.drift > MOST_DRIFT * self.part.pdhg.loss

    cdef double final_loss(self) noexcept:
        """The loss at which to offer."""
        cdef double aim = 1 - WARINESS * self.round_work / (self.round_work + self.team.work)
        return aim * self.eps / self.gap_per_loss

    cdef int plan_round(self) except -1:
        cdef double loss = self.part.pdhg.loss, final = self.final_loss()
        cdef double goal = min(ROUND_SHARE * loss, FIRST_GOAL)
        cdef double iterations = ROUND_ITERATIONS + ROUND_GROWTH * self.iterations()
        if goal < NEARLY * final or not self.may_restrict:
            goal = final
        self.goal = min(goal, LEAST_GAIN * loss)
        self.round_due = self.team.work + <int64_t>max(
            ROUND_PATIENCE * self.round_work, iterations * self.part.iteration_work
        )
        cdef double least = LEAST_ROUND * self.iterations()
        if self.program.is_mixed and goal > final:
            least = max(least, MIXED_ROUND)
        self.round_least = self.iterations() + <int64_t>least
        return 0


cdef bint is_everything(tuple members) noexcept:
    return members[<int>ROWS] is None and members[<int>COLUMNS] is None
