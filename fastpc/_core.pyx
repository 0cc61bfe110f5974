"""The loop of Koufogiannakis and Young's algorithm (their Figure 1)."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t

from fastpc._engines._coupling._kernels cimport ceiling, prefetch
from fastpc._engines._coupling._lines cimport Line, Lines
from fastpc._engines._coupling._weights cimport Weights, stock, take
from fastpc._sampler cimport uniform

import numpy as np

cdef enum:
    PAIR_WORK = 30
    # How many octaves the weights may drift from 1 before the offsets must follow them. It keeps
    # them far above the lowest level, and products of masses within a double.
    MAX_DRIFT = 128

cdef struct Pair:
    int32_t row  # i′
    int32_t column  # j′
    double reach  # the pair came up in proportion to its two weights times this


@cython.final
cdef class Loop:
    """Runs on a clamped matrix whose smallest column maximum is 1. Call `start` first."""

    cdef Lines rows, columns
    cdef readonly Weights load  # y, which estimates M x, with the weights p
    cdef readonly Weights coverage  # ŷ, which estimates Mᵀ x̂, with the weights p̂
    cdef double[::1] primal  # x
    cdef double[::1] dual  # x̂
    cdef double largest
    cdef bint flat
    cdef uint64_t random
    cdef double coin  # a uniform number, drawn one use ahead so that nothing waits for it
    cdef int64_t entered  # how many rows, then columns, are ready for this run
    cdef int64_t own_work, next_sweep, sweep_interval
    cdef readonly int64_t samples

    def __cinit__(self, matrix, uint64_t seed, int simd):
        self.rows, self.columns, self.largest = matrix.rows, matrix.columns, matrix.largest
        self.flat = self.largest <= 2
        self.load = Weights(self.rows, 1, self.flat, simd)
        self.coverage = Weights(self.columns, -1, self.flat, simd)
        self.primal = np.zeros(self.columns.size)
        self.dual = np.zeros(self.rows.size)
        self.random = seed
        self.coin = uniform(&self.random)

    def start(self, int32_t period, int64_t goal):
        """Begins a run from zero, in which `period` increments double or halve a weight.

        `goal` is the paper's N.
        """
        self.load.start(period, goal)
        self.coverage.start(period, goal)
        self.primal[:] = 0
        self.dual[:] = 0
        self.entered = self.next_sweep = 0
        # The longer the period, the slower the weights drift from the offsets.
        cdef int64_t sweep_work = self.rows.size + self.columns.size + 100
        self.sweep_interval = sweep_work * min(max(period // 4, 8), 64)

    def run(self, int64_t until):
        """Goes on until `work` reaches `until` or the run is finished."""
        with nogil:
            while self.entered < self.rows.size + self.columns.size and self.spent() < until:
                self.enter_next()
            while self.spent() < until and not self.at_goal():
                if self.sweep_is_due():
                    self.load.follow_leader()
                    self.coverage.follow_leader()
                    self.next_sweep = self.spent() + self.sweep_interval
                self.iterate()

    cdef inline int64_t spent(self) noexcept nogil:
        return self.own_work + self.load.work + self.coverage.work

    cdef inline bint at_goal(self) noexcept nogil:
        return self.load.met_count > 0 or self.coverage.met_count == self.columns.size

    cdef inline bint sweep_is_due(self) noexcept nogil:
        return (
            self.spent() >= self.next_sweep
            or self.load.plain.top > MAX_DRIFT
            or self.coverage.plain.top < -MAX_DRIFT
        )

    cdef int enter_next(self) except -1 nogil:
        if self.entered < self.rows.size:
            self.load.enter(<int32_t>self.entered)
        else:
            self.coverage.enter(<int32_t>(self.entered - self.rows.size))
        self.entered += 1
        return 0

    cdef inline int32_t random_item(self, Weights weights) except -1 nogil:
        cdef int32_t item
        while True:
            stock(weights, False, &self.random)
            if take(weights, False, &item) >= 0:
                return item

    cdef inline int random_pair(self, Pair* pair) except -1 nogil:
        """Draws (i, j) in proportion to p[i] p̂[j] reach, where reach >= max(û[i], u[j])."""
        cdef double by_row, by_column
        cdef int64_t margins = -1
        cdef bint scale_row
        if self.flat:
            # Every u is within a factor of 2 of the largest entry, so that is reach enough.
            pair.row = self.random_item(self.load)
            pair.column = self.random_item(self.coverage)
            pair.reach = self.largest
            return 0
        # The masses are those of the bounds, so a rejection on either side rejects the pair.
        while margins < 0:
            stock(self.load, True, &self.random)
            stock(self.load, False, &self.random)
            stock(self.coverage, True, &self.random)
            stock(self.coverage, False, &self.random)
            by_row = self.load.proposals[True].mass * self.coverage.proposals[False].mass
            by_column = self.load.proposals[False].mass * self.coverage.proposals[True].mass
            scale_row = self.coin * (by_row + by_column) < by_row
            self.coin = uniform(&self.random)
            margins = take(self.load, scale_row, &pair.row)
            margins |= take(self.coverage, not scale_row, &pair.column)
        pair.reach = (
            <double>ceiling(self.rows.lines[pair.row].top)
            + ceiling(self.columns.lines[pair.column].top)
        )
        return 0

    cdef inline int iterate(self) except -1 nogil:
        cdef Pair pair
        self.random_pair(&pair)
        self.samples += 1
        self.own_work += PAIR_WORK

        # A threshold above both lines would increment nothing. Skipping those pairs and taking
        # the longer step 1 / top for the others has the same mean and less noise.
        cdef Line* row = self.rows.lines + pair.row
        cdef float top = max(row.top, self.columns.lines[pair.column].top)
        cdef float threshold = <float>((1 - uniform(&self.random)) * pair.reach)  # β / δ
        if threshold > top:
            return 0
        prefetch(<void*>row.entries if row.mask == NULL else <void*>row.mask)
        self.primal[pair.column] += 1.0 / top
        self.dual[pair.row] += 1.0 / top
        self.own_work += self.columns.traverse(pair.column, threshold, &self.load.counters)
        self.own_work += self.rows.traverse(pair.row, threshold, &self.coverage.counters)

        # Met columns leave a row, and û falls, when the row is drawn and they are in the way.
        cdef bint in_the_way = self.coverage.answer_alarms()
        if self.coverage.met_count and row.length:
            if in_the_way or self.coverage.met[row.entries[0].index]:
                self.own_work += self.rows.prune(pair.row, threshold, &self.coverage.met[0])
                self.load.place(pair.row)
                self.load.withdraw()
        self.load.answer_alarms()
        return 0

    @property
    def work(self):
        return self.spent()

    @property
    def increments(self):
        return self.load.counters.increments + self.coverage.counters.increments

    @property
    def finished(self):
        return self.at_goal()

    @property
    def extremes(self):
        """The largest load and the smallest coverage, as of the last sweep."""
        return self.load.schedule.offset, self.coverage.schedule.offset

    def pair(self):
        """Copies of x and x̂."""
        return np.array(self.primal), np.array(self.dual)

    def pair_frequencies(self, int64_t draws):
        """How often each pair comes up in so many draws from the present weights."""
        cdef int64_t[:, ::1] hits = np.zeros((self.rows.size, self.columns.size), np.int64)
        cdef Pair pair
        if self.entered < self.rows.size + self.columns.size or self.at_goal():
            raise RuntimeError("no run is under way")
        for _ in range(draws):
            self.random_pair(&pair)
            hits[pair.row, pair.column] += 1
        return np.asarray(hits)
