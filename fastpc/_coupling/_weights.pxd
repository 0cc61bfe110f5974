# One side's counts (the paper's y or ŷ), and the two distributions that follow from them.

cimport cython
from libc.math cimport exp2f
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from fastpc._coupling._kernels cimport Counters, Schedule, slack
from fastpc._coupling._lines cimport Lines
from fastpc._sampler cimport MISS, Sampler, draw, uniform


cdef enum:
    LOWEST_LEVEL = -384  # lighter weights share this bound
    DRAW_WORK = 20


@cython.final
cdef class Weights:
    cdef Lines lines
    cdef Sampler plain  # bounds on p, or on p̂
    cdef Sampler scaled  # on p × û, or on p̂ × u, with each top rounded up to a power of two
    cdef bint flat  # if so, `scaled` is not needed and stays empty
    cdef Counters counters
    cdef Schedule schedule
    cdef float per_count  # 1 / period
    cdef int64_t[::1] base
    cdef uint8_t[::1] tally
    cdef int32_t[::1] alarms
    cdef uint8_t[::1] met  # whose count has reached the goal
    cdef int64_t met_count
    cdef int64_t work

    cdef void start(self, int32_t period, int64_t goal) noexcept nogil
    cdef int enter(self, int32_t k) except -1 nogil
    cdef int place(self, int32_t k) except -1 nogil
    cdef void arm(self, int32_t k) noexcept nogil
    cdef int answer_alarms(self) except -1 nogil
    cdef int follow_leader(self) except -1 nogil


cdef inline int64_t count(Weights weights, int32_t k) noexcept nogil:
    return weights.counters.base[k] + weights.counters.tally[k]


cdef inline int32_t propose(Weights weights, Sampler sampler, uint64_t* random) except -2 nogil:
    """Each constraint with probability true weight / the sampler's mass, or else MISS."""
    cdef int32_t k = draw(sampler, random)
    cdef float excess  # the bound over the weight, in octaves
    weights.work += DRAW_WORK
    if k == MISS:
        return MISS
    excess = weights.per_count * slack(weights.schedule, count(weights, k), weights.plain.levels[k])
    # Waiting half an octave longer than need be keeps a weight from hopping between buckets.
    if excess >= 1.5:
        weights.place(k)
    return k if uniform(random) < exp2f(-excess) else MISS
