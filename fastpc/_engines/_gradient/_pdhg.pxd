from libc.stdint cimport int64_t

from fastpc._engines._gradient._metric cimport Metric
from fastpc._engines._gradient._vectors cimport Vectors


cdef class Pdhg:
    cdef Vectors vectors
    cdef Metric metric
    cdef readonly int64_t iterations  # on all subproblems so far
    cdef int64_t head_start  # iterations that a given start is taken to be worth
    cdef int64_t age, last_refit, next_measure
    cdef bint has_product  # the product of the present y is known
    cdef double level[2]  # normal · Halpern iterate
    cdef double last_level[2]  # normal · value
    cdef double shift[2]

    # From the last measurement.
    cdef double objective[2]
    cdef double moved[2]
    cdef double residual, first_residual
    cdef double offset
    cdef double most_value  # for mixed rows, whose duals can be far larger than their total
    cdef readonly double loss  # estimates the gap, up to a factor that changes slowly
    cdef readonly double drift  # bounds the part of `loss` that rounding in the slopes can hide
    cdef double first_loss, least_loss

    cdef int begin(self, bint refits) except -1 nogil
    cdef int run(self, int64_t work, double goal, int64_t least_iterations) except -1 nogil
    cdef int step(self, int side, bint multiplies) except -1 nogil
    cdef int measure(self) except -1 nogil
    cdef int restart(self, bint moves) except -1 nogil
    cdef int consider_restart(self, double previous) except -1 nogil
    cdef int recenter(self, bint moves) except -1 nogil
    cdef void rebalance(self) noexcept nogil
    cdef void begin_epoch(self) noexcept nogil
