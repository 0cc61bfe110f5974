# One side's counts (the paper's y or ŷ), and the two distributions that follow from them.

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from fastpc._engines._coupling._kernels cimport Counters, Schedule
from fastpc._engines._coupling._lines cimport Lines
from fastpc._sampler cimport Sampler


cdef enum:
    LONGEST_BATCH = 64

# Draws made ahead from a sampler's bounds. Each is judged against the count at the time it is
# taken, so they stay exact until a bound rises or the offset moves.
cdef struct Proposals:
    int32_t items[LONGEST_BATCH]
    int64_t cutoffs[LONGEST_BATCH]  # a draw is accepted if sign * count has reached this
    int left
    int batch
    double mass  # the sampler's, when they were drawn


@cython.final
cdef class Weights:
    cdef Lines lines
    cdef Sampler plain  # bounds on p, or on p̂
    cdef Sampler scaled  # on p × û, or on p̂ × u, with each top rounded up to a power of two
    cdef bint flat  # if so, `scaled` is not needed and stays empty
    cdef Counters counters
    cdef Schedule schedule
    cdef Proposals proposals[2]  # from `plain`, and from `scaled`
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
    cdef int propose(self, bint scaled, uint64_t* random) except -1 nogil
    cdef void withdraw(self) noexcept nogil


cdef inline int64_t count(Weights weights, int32_t k) noexcept nogil:
    return weights.counters.base[k] + weights.counters.tally[k]


cdef inline int stock(Weights weights, bint scaled, uint64_t* random) except -1 nogil:
    return 0 if weights.proposals[scaled].left else weights.propose(scaled, random)


cdef inline int64_t take(Weights weights, bint scaled, int32_t* item) noexcept nogil:
    """Uses up a stocked proposal, and returns a margin that is negative if it is rejected.

    It is item k, and accepted, with probability weight / mass.
    """
    cdef Proposals* proposals = &weights.proposals[scaled]
    proposals.left -= 1
    item[0] = proposals.items[proposals.left]
    return weights.schedule.sign * count(weights, item[0]) - proposals.cutoffs[proposals.left]
