"""Exponential weights, kept as integer counts under power-of-two bounds.

A weight is 2**(±(count - offset) / period). The samplers hold only a bound on it. A bound that
is passed is raised at once, through an alarm; one that has grown loose is lowered when it is next
drawn. The offset follows the heaviest constraint, so those that keep pace with it stay put.
"""

cimport cython

from fastpc._engines._coupling._kernels cimport (
    BLOCK, ceiling, fresh_tally, octave, prefetch, slack, sweep
)
from fastpc._sampler cimport ABSENT, MISS, mass

import numpy as np


cdef extern from "random.h" nogil:
    void geometric "fastpc_geometric"(int32_t* out, int count, float period, uint64_t* state)

cdef enum:
    LOWEST_LEVEL = -384  # lighter weights share this bound
    SHORTEST_BATCH = 4
    BATCH_WORK = 20
    DRAW_WORK = 18
    ALARM_WORK = 6
    MOVE_WORK = 12

cdef int64_t FAR = 1 << 61  # the count of a met constraint: it never leads or passes its bound


@cython.final
cdef class Weights:
    """Weights that grow with their counts if `sign` is 1 (rows), or shrink if -1 (columns)."""

    def __cinit__(self, Lines lines not None, int sign, bint flat, int simd):
        size = lines.size
        self.lines = lines
        self.flat = flat
        self.plain = Sampler(size)
        self.scaled = Sampler(0 if flat else size)
        self.base = np.zeros(size, np.int64)
        self.met = np.zeros(size, np.uint8)
        self.alarms = np.empty(size + 1, np.int32)
        # Whole blocks, starting on a cache line.
        tally = np.zeros(size + BLOCK + 64, np.uint8)
        self.tally = tally[-tally.ctypes.data % 64:]
        self.counters = Counters(&self.base[0], &self.tally[0], &self.alarms[0], size, 0, 0, simd)
        self.schedule.sign = sign

    cdef void start(self, int32_t period, int64_t goal) noexcept nogil:
        """Begins a run. Every constraint must then enter it."""
        self.schedule = Schedule(0, goal, period, self.schedule.sign)
        self.met_count = 0
        self.withdraw()

    cdef int enter(self, int32_t k) except -1 nogil:
        self.work += self.lines.arrange(k)
        self.base[k] = self.tally[k] = self.met[k] = 0
        return self.place(k)

    cdef int place(self, int32_t k) except -1 nogil:
        """Gives the weight its tightest bounds."""
        cdef int64_t exponent = self.schedule.sign * (count(self, k) - self.schedule.offset)
        cdef int64_t octaves = exponent // self.schedule.period  # C rounds towards zero
        cdef int level = <int>max(octaves + (exponent % self.schedule.period > 0), LOWEST_LEVEL)
        cdef float top
        self.plain.move(k, level)
        self.work += MOVE_WORK
        if not self.flat:
            top = self.lines.lines[k].top
            self.scaled.move(k, level + octave(ceiling(top)) - octave(1) if top > 0 else ABSENT)
            self.work += MOVE_WORK
        self.arm(k)
        return 0

    cdef void arm(self, int32_t k) noexcept nogil:
        cdef int64_t now = count(self, k)
        cdef int64_t tally = fresh_tally(self.schedule, now, self.plain.levels[k])
        self.base[k] = now - tally
        self.tally[k] = <uint8_t>tally

    cdef int answer_alarms(self) except -1 nogil:
        """Returns whether one came from a constraint that had been met before."""
        cdef bint met_before = False
        cdef int64_t a
        cdef int32_t k
        self.work += ALARM_WORK * self.counters.alarm_count
        for a in range(self.counters.alarm_count):
            k = self.alarms[a]
            if count(self, k) >= self.schedule.goal:
                met_before |= self.met[k]
                self.met_count += not self.met[k]
                self.met[k] = True
                self.base[k], self.tally[k] = FAR, 0
                self.plain.move(k, ABSENT)
                if not self.flat:
                    self.scaled.move(k, ABSENT)
            elif slack(self.schedule, count(self, k), self.plain.levels[k]) < 0:
                self.place(k)
                self.withdraw()
            else:
                self.arm(k)
        return met_before

    cdef int follow_leader(self) except -1 nogil:
        sweep(&self.counters, &self.schedule, &self.plain.levels[0])
        self.work += self.counters.size
        self.answer_alarms()
        self.withdraw()
        return 0

    cdef int propose(self, bint scaled, uint64_t* random) except -1 nogil:
        """Draws a batch of proposals, and lowers the loose bounds that it comes across."""
        cdef Proposals* proposals = &self.proposals[scaled]
        cdef int d, size = min(max(2 * proposals.batch, SHORTEST_BATCH), LONGEST_BATCH)
        cdef int32_t tolerated[LONGEST_BATCH]  # the most slack that each draw survives
        cdef int32_t loose[LONGEST_BATCH]
        cdef int loose_count = 0
        cdef Schedule schedule = self.schedule
        # A little over an octave, so that a weight on a boundary does not hop between buckets.
        cdef int64_t most_slack = schedule.period + schedule.period // 16 + 1
        cdef int64_t bound
        cdef int32_t k
        if scaled:
            proposals.mass = mass(self.scaled)
            self.scaled.draw(proposals.items, size, random)
        else:
            proposals.mass = mass(self.plain)
            self.plain.draw(proposals.items, size, random)
        geometric(tolerated, size, schedule.period, random)
        for d in range(size):
            k = proposals.items[d]
            if k == MISS:
                proposals.items[d], proposals.cutoffs[d] = 0, 2 * FAR
                continue
            prefetch(self.lines.lines + k)
            bound = slack(schedule, 0, self.plain.levels[k])
            proposals.cutoffs[d] = bound - tolerated[d]
            loose[loose_count] = k
            loose_count += bound - schedule.sign * count(self, k) > most_slack
        for d in range(loose_count):
            self.place(loose[d])
        proposals.left = proposals.batch = size
        self.work += BATCH_WORK + DRAW_WORK * size
        return 0

    cdef void withdraw(self) noexcept nogil:
        """Discards the proposals. The next batch is then half as long, not twice."""
        cdef int scaled
        for scaled in range(2):
            if self.proposals[scaled].left:
                self.proposals[scaled].left = 0
                self.proposals[scaled].batch //= 4

    def counts(self):
        """A copy of the counts, none above the goal."""
        tally = np.asarray(self.tally)[:self.counters.size]
        return np.minimum(np.asarray(self.base) + tally, self.schedule.goal)
