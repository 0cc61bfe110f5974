"""Restarted, reflected Halpern PDHG (Lu and Yang, arXiv 2407.16144).

The iterate enters a step only through each side's point before projection, which is affine in
it. So the Halpern combination is taken of those points, and an iteration is two products.
"""

from libc.math cimport INFINITY, fabs, pow, sqrt

from fastpc._engines._gradient._vectors cimport Step
from fastpc._matrix._matrix cimport COLUMNS, ROWS

# Restart when the residual falls to SUFFICIENT of the epoch's first, or to NECESSARY and rises,
# or when the epoch is LONG of all iterations.
cdef double SUFFICIENT = 0.25
cdef double NECESSARY = 0.5
cdef double LONG = 0.4
# The residual cannot grow this much unless the norm was underestimated.
cdef double DIVERGED = 3
cdef double DIVERGED_LOSS = 30
# A restart moves the primal weight this far to its ideal, in logarithms; less after a short epoch.
cdef double BALANCE_PULL = 0.4
cdef double MOST_BALANCE = 1e8
cdef int64_t MEASURE_EVERY = 4
cdef int NEWTON_PASSES = 16
cdef double NEWTON_TOLERANCE = 0.03


cdef class Pdhg:
    def __init__(self, Vectors vectors, Metric metric, int64_t iterations):
        self.vectors, self.metric, self.iterations = vectors, metric, iterations

    cdef int begin(self, bint refits) except -1 nogil:
        """Starts from centers, slopes and objectives that have just been set exactly."""
        self.recenter(False)
        if self.vectors.lifting is not None:
            self.vectors.lifting.settle()
        if refits:
            self.metric.refit(self.objective, self.iterations)
            self.last_refit = self.iterations
        self.has_product, self.drift = True, 0
        self.measure()
        self.least_loss = self.loss
        self.begin_epoch()
        return 0

    cdef int recenter(self, bint moves) except -1 nogil:
        cdef int side
        for side in range(2):
            self.vectors.recenter(side, moves)
        return 0

    cdef void begin_epoch(self) noexcept nogil:
        cdef int side
        self.age, self.next_measure, self.first_loss = 0, 1, self.loss
        self.has_product = True
        for side in range(2):
            self.level[side] = self.last_level[side] = self.shift[side] = 0

    cdef int run(self, int64_t work, double goal, int64_t least_iterations) except -1 nogil:
        """Iterates for about `work` operations.

        Returns 1 as soon as the loss is at the goal, or as low as the drift lets it be known.
        """
        cdef int64_t until = self.vectors.team.work + work
        cdef double previous
        while self.vectors.team.work < until:
            self.step(COLUMNS, not self.has_product)
            self.step(ROWS, True)
            self.has_product = False
            self.age += 1
            self.iterations += 1
            if self.age < self.next_measure:
                continue
            self.next_measure = (self.age // MEASURE_EVERY + 1 + self.age // 64) * MEASURE_EVERY
            previous = self.residual
            self.measure()
            if self.age == 1:
                self.first_residual = self.residual
            self.consider_restart(previous)
            if self.loss <= max(goal, self.drift) and self.iterations >= least_iterations:
                return 1
        return 0

    cdef int step(self, int side, bint multiplies) except -1 nogil:
        cdef double keep = self.age / (self.age + 1.0), stride = self.metric.stride(side)
        cdef Step step
        step.keep, step.slope_gain = keep, (1 + keep) * stride
        step.product_gain = 2 * stride if side == ROWS else -2 * keep * stride
        if not self.metric.is_game:
            return self.vectors.step(side, multiplies, step)

        # Newton's method on the shift at which the penalty's pull equals the level's rise.
        cdef double softness = self.metric.mass[side] / self.metric.stiffness()
        cdef double level = keep * (2 * self.last_level[side] - self.level[side])
        cdef double shift = self.shift[side], low = -INFINITY, high = INFINITY
        cdef double excess, tolerance = 0
        cdef int turn
        for turn in range(NEWTON_PASSES):
            self.shift[side] = shift
            if turn == 0:
                self.vectors.step_and_project(side, multiplies, step, shift)
            else:
                self.vectors.project(side, shift)
            excess = self.vectors.sums.level - level - shift * softness
            if not fabs(excess) > tolerance:
                break
            if turn == 0:
                tolerance = max(NEWTON_TOLERANCE * fabs(excess), 1e-6 * fabs(level))
            if excess > 0:
                low = shift
            else:
                high = shift
            shift += excess / (self.vectors.sums.give + softness)
            if not low <= shift <= high:
                shift = (low + high) / 2
        self.level[side], self.last_level[side] = level, self.vectors.sums.level
        return 0

    cdef int measure(self) except -1 nogil:
        cdef double stride, residual = 0, loss = 0
        cdef int side
        for side in range(2):
            stride = self.metric.stride(side)
            self.vectors.measure(
                side, side == COLUMNS and not self.has_product, stride, self.metric.size[side]
            )
            residual += self.vectors.sums.residual / stride
            loss += self.vectors.sums.loss
            self.moved[side] = self.vectors.sums.moved
            self.objective[side] = self.vectors.sums.objective
        self.has_product, self.residual = True, sqrt(residual)
        # Where one side has bounds, the other's objective lacks the term that pays for them.
        side = ROWS if self.vectors.sides[<int>ROWS].upper else COLUMNS
        cdef double value = self.objective[side] + self.offset
        if self.vectors.sides[<int>ROWS].least:
            # A signed y may vanish while rows are still off.
            value = self.metric.size[side] * self.metric.weight_total[side]
            value = min(max(value, self.objective[side]), self.most_value)
        self.loss = loss / (value + 1e-30)
        return 0

    cdef int consider_restart(self, double previous) except -1 nogil:
        cdef double first = self.first_residual
        cdef bint diverges = self.residual > DIVERGED * first or (
            self.metric.is_game and self.loss > DIVERGED_LOSS * self.least_loss
        )
        if diverges and self.metric.take_care() or not self.residual + self.loss < INFINITY:
            return self.restart(False)
        self.least_loss = min(self.least_loss, self.loss)
        if self.age > 1 and (
            self.residual <= SUFFICIENT * first
            or previous < self.residual <= NECESSARY * first
            or self.age >= LONG * (self.iterations + self.head_start)
        ):
            if self.residual > first and self.metric.is_game:
                self.metric.take_care()
            self.restart(True)
        return 0

    cdef int restart(self, bint moves) except -1 nogil:
        """Begins an epoch at the present point, or else throws this epoch away."""
        self.recenter(moves)
        if moves:
            self.drift += self.vectors.products.precision * self.first_loss
            self.rebalance()
        else:
            self.has_product = True
            self.measure()
        if self.metric.is_outdated(self.iterations, self.last_refit):
            self.metric.refit(self.objective, self.iterations)
            self.last_refit = self.iterations
        self.begin_epoch()
        return 0

    cdef void rebalance(self) noexcept nogil:
        """Moves the primal weight towards the ratio of the distances that the sides moved."""
        cdef double balance = self.metric.memory.balance
        cdef double ideal = sqrt(self.moved[<int>ROWS] / self.moved[<int>COLUMNS])
        ideal *= self.metric.size[<int>COLUMNS] / self.metric.size[<int>ROWS]
        if ideal >= 0:
            # A side that its bounds held still asks for a bounded change, not an infinite one.
            ideal = min(max(ideal, balance / 100), balance * 100)
            balance *= pow(ideal / balance, BALANCE_PULL * self.age / (self.age + 10))
            self.metric.memory.balance = min(max(balance, 1 / MOST_BALANCE), MOST_BALANCE)
