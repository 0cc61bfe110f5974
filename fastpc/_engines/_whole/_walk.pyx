"""Local search with row weights, after Gao and others' RWLS and Cai and others' NuMVC.

The point always costs less than the best one, and so breaks some rows. Each step mends one of
those, wins the cost back where that does least harm, and makes the rows that are still broken
weigh more.
"""

cimport numpy as cnp
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from fastpc._engines._whole._board cimport Board, Pool, Row, set_member
from fastpc._native._arrays cimport doubles, empty, length, offsets
from fastpc._native._team cimport Job, Team

cnp.import_array()


cdef extern from "random.h" nogil:
    uint64_t fastpc_random_bits(uint64_t* state)


# With more broken rows than this, only so many gain weight in a step.
cdef int32_t MOST_WEIGHED = 64
# A flip that costs nothing is rated as if it cost this share of the mean.
cdef double LEAST_COST = 1e-3
# To count as better, a cost must fall by this share of the terms.
cdef double PROGRESS = 1e-11
# A flip is not undone to save cost for up to this many steps, nor to mend a row for MEND_TABU.
cdef int32_t SAVE_TABU = 4, MEND_TABU = 2


cdef class Walk:
    cdef Board board
    cdef uint64_t state
    cdef int32_t breadth  # how many saving flips are compared
    cdef double least_progress
    cdef double* per_cost
    cdef int64_t* stamp  # the step of each column's last flip
    cdef uint8_t* best_x
    cdef Pool changed  # the columns in which the point differs from best_x
    cdef readonly int64_t flips
    cdef int64_t steps
    cdef readonly double best  # the cost of best_x, or infinity before there is one
    cdef public double target  # what a point has to beat

    def __init__(self, Board board, uint64_t seed, int32_t breadth):
        cdef int64_t j, columns = board.by_column.count
        cdef double size = 0
        self.board, self.state, self.breadth = board, seed, breadth
        self.best = self.target = INFINITY
        self.per_cost = <double*>board.allocate(columns, sizeof(double))
        self.stamp = <int64_t*>board.allocate(columns, sizeof(int64_t))
        self.best_x = <uint8_t*>board.allocate(columns, 1)
        board.make_pool(&self.changed, columns)
        for j in range(columns):
            size += fabs(board.cost[j])
        self.least_progress, self.steps = PROGRESS * size, 10
        for j in range(columns):
            self.per_cost[j] = 1 / (max(fabs(board.cost[j]), LEAST_COST * size / columns) or 1)
            self.best_x[j] = board.x[j]

    def best_point(self):
        cdef int64_t j
        x = empty(self.board.by_column.count, cnp.NPY_FLOAT64)
        for j in range(length(x)):
            doubles(x)[j] = self.best_x[j]
        return x

    def settle(self, order):
        """Mends rows greedily, and then makes the saving flips that break none, in this order."""
        cdef Board board = self.board
        cdef int64_t _turn, k, j
        for _turn in range(2 * board.by_row.count + board.by_column.count):
            if board.broken.size == 0:
                break
            self.mend()
            self.steps += 1
            self.count_work()
        for k in range(length(order) if board.broken.size == 0 else 0):
            j = offsets(order)[k]
            if board.saving.place[j] >= 0 and board.score[j] >= -1e-9:
                self.flip(j)
                if board.broken.size:
                    self.flip(j)
                self.count_work()
        self.record()

    cdef int count_work(self) except -1:
        cdef int64_t work = self.board.work
        self.board.work = 0
        return self.board.matrix.team.count(work)

    cdef void go(self, int64_t work) noexcept nogil:
        cdef Pool* broken = &self.board.broken
        cdef int32_t k, first, i
        self.board.work = 0
        while self.board.work < work:
            self.steps += 1
            self.board.work += 20
            if broken.size:
                self.mend()
            self.record()
            while self.board.total > self.target - self.least_progress and self.save():
                self.record()
            first = self.below(broken.size - MOST_WEIGHED + 1) if broken.size > MOST_WEIGHED else 0
            for k in range(first, min(first + MOST_WEIGHED, broken.size)):
                i = broken.members[k]
                self.board.add_weight(i, self.board.rows[i].increment)

    cdef void record(self) noexcept nogil:
        cdef int32_t j
        if self.board.broken.size or not self.board.total <= self.target - self.least_progress:
            return
        self.best = self.target = self.board.total
        while self.changed.size:
            j = self.changed.members[self.changed.size - 1]
            self.best_x[j] ^= 1
            set_member(&self.changed, j, False)

    cdef void flip(self, int32_t j) noexcept nogil:
        self.board.flip(j)
        self.stamp[j] = self.steps
        set_member(&self.changed, j, self.board.x[j] != self.best_x[j])
        self.flips += 1

    cdef inline int32_t below(self, int32_t size) noexcept nogil:
        return (fastpc_random_bits(&self.state) >> 32) * size >> 32

    cdef void mend(self) noexcept nogil:
        """The best flip for a broken row."""
        cdef int64_t k, i = self.board.broken.members[self.below(self.board.broken.size)]
        cdef const Row* row = self.board.rows + i
        cdef const int32_t* index = self.board.by_row.index
        cdef const uint8_t* x = self.board.x
        cdef const double* score = self.board.score
        cdef uint8_t is_over = row.activity > row.high
        cdef int32_t j, chosen = -1, oldest = -1
        cdef double rate, best = -INFINITY
        for k in range(self.board.by_row.start[i], self.board.by_row.start[i + 1]):
            j = index[k]
            if x[j] != is_over:
                continue
            rate = score[j] * self.per_cost[j] if score[j] > 0 else score[j] / self.per_cost[j]
            if rate < best:
                continue
            if self.steps - self.stamp[j] < MEND_TABU:
                oldest = j if oldest < 0 or self.stamp[j] < self.stamp[oldest] else oldest
            elif rate > best or self.stamp[j] < self.stamp[chosen]:
                chosen, best = j, rate
        self.board.work += 2 * (self.board.by_row.start[i + 1] - self.board.by_row.start[i])
        if chosen >= 0 or oldest >= 0:
            self.flip(chosen if chosen >= 0 else oldest)

    cdef bint save(self) noexcept nogil:
        """The saving flip that harms least for what it saves, and among equals the oldest."""
        cdef const Pool* saving = &self.board.saving
        cdef const double* score = self.board.score
        cdef const double* per_cost = self.per_cost
        cdef int32_t k, j, chosen = -1, count = min(self.breadth, saving.size)
        cdef int32_t at = self.below(saving.size), eased = self.board.eased_count
        cdef int64_t recent = self.steps - self.below(SAVE_TABU)
        cdef double rate, best = -INFINITY
        if count == 0:
            return False
        for k in range(-eased if count < saving.size else 0, count):
            if k < 0:
                j = self.board.eased[k + eased]
            else:
                at = at + 1 if at + 1 < saving.size else 0
                j = saving.members[at]
            rate = score[j] * per_cost[j]
            if rate >= best and self.stamp[j] < recent and saving.place[j] >= 0:
                if rate > best or self.stamp[j] < self.stamp[chosen]:
                    chosen, best = j, rate
        self.board.work += 2 * count
        self.flip(chosen if chosen >= 0 else saving.members[at])
        return True


cdef class Walks(Job):
    """Two walks side by side. Neither knows whether the other has a thread of its own."""

    cdef Walk first, second
    cdef int64_t work

    def __init__(self, Walk first, Walk second):
        self.first, self.second = first, second

    def go(self, Team team, int64_t work):
        self.work = work // 2
        team.launch(self, 2, work)

    cdef void run(self, int shard) noexcept nogil:
        if shard == 0:
            self.first.go(self.work)
        else:
            self.second.go(self.work)
