"""Chooses the rows and columns that are worth iterating on.

A constraint's pressure is its activity over its target for a row, and the inverse for a column:
above 1 it is violated, and its variable on the other side wants to grow.
"""

import numpy as np

cimport numpy as cnp
from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t

from fastpc._arrays cimport address, doubles, empty, indices, length, zeros
from fastpc._matrix._lines cimport PEAK
from fastpc._matrix._matrix cimport COLUMNS, ROWS, Matrix
from fastpc._program cimport Point, Program

cnp.import_array()

# A threshold is read from a sample in which about this many pass it.
cdef int64_t SAMPLED_PASSES = 48


cdef class Pressures:
    """One side's pressures at a point."""

    cdef readonly int64_t support  # variables above zero
    cdef readonly int64_t violated  # constraints whose variable is zero
    cdef Program program
    cdef Point point
    cdef int side
    cdef object pressure  # 0 on the support

    def __init__(self, Program program, Point point, int side, bint keeps_support):
        self.program, self.point, self.side = program, point, side
        cdef int64_t k, size = program.matrix.size[side]
        self.pressure = empty(size, cnp.NPY_FLOAT64)
        cdef double* pressure = doubles(self.pressure)
        cdef const double* value = doubles(point.value[side])
        cdef const double* activity = doubles(point.activity[side])
        cdef const double* target = doubles(program.target[side])
        cdef const double* per_capacity = doubles(program.per_capacity)
        cdef int64_t support = 0, violated = 0
        cdef double ratio
        cdef bint is_used
        for k in range(size):
            ratio = activity[k] * per_capacity[k] if side == ROWS else target[k] / activity[k]
            # A fixed jitter breaks the many ties of unweighted problems.
            ratio = min(ratio, 1e30) * (1 + 1e-17 * <int32_t>(<uint32_t>k * 0x9e3779b1u)) + 1e-30
            is_used = keeps_support & (value[k] > 0)
            pressure[k] = HUGE if is_used else ratio
            support += is_used
            violated += (ratio > 1) & (not is_used)
        self.support, self.violated = support, violated

    def choose(self, int64_t quota, kept=None, tightest_for=None):
        """The support, `kept`, about `quota` more under most pressure, and for each variable
        that is not zero in `tightest_for`, its own constraint under most pressure."""
        cdef int64_t k, count = 0, size = length(self.pressure)
        cdef double* pressure = doubles(self.pressure)
        cdef double threshold = self.threshold(quota)
        if tightest_for is not None:
            self.mark_tightest(tightest_for, threshold)
        if kept is not None:
            for k in range(length(kept)):
                pressure[indices(kept)[k]] = HUGE
        chosen = empty(size + 1, cnp.NPY_INT32)
        cdef int32_t* member = indices(chosen)
        for k in range(size):
            member[count] = k
            count += pressure[k] >= threshold
        return chosen[:count]

    cdef double threshold(self, int64_t quota) except? -1:
        cdef int64_t k, size = length(self.pressure), wanted = quota + self.support
        if wanted >= size:
            return 0
        cdef int64_t stride = max(quota // SAMPLED_PASSES, 1), count = 0
        cdef const double* pressure = doubles(self.pressure)
        samples = empty(size // stride + 1, cnp.NPY_FLOAT64)
        cdef double* sample = doubles(samples)
        for k in range(size // stride):
            # Not evenly spaced, as structured problems are periodic.
            sample[count] = pressure[k * stride + (<uint32_t>k * 0x9e3779b1u >> 8) % stride]
            count += sample[count] < HUGE
        if count == 0:
            return 0
        k = max(count - 1 - quota // stride, 0)
        samples = samples[:count]
        samples.partition(k)
        return sample[k]

    cdef int mark_tightest(self, wanted, double threshold) except -1:
        cdef Matrix matrix = self.program.matrix
        cdef int64_t k, size = matrix.size[1 - self.side]
        cdef double* pressure = doubles(self.pressure)
        if matrix.nonzeros == matrix.size[0] * matrix.size[1]:
            return 0
        outside = empty(length(self.pressure), cnp.NPY_FLOAT64)
        for k in range(length(outside)):
            doubles(outside)[k] = pressure[k] if pressure[k] < HUGE else 0
        peaks, winners = empty(size, cnp.NPY_FLOAT64), zeros(size, cnp.NPY_INT32)
        matrix.fold(PEAK, 1 - self.side, doubles(outside), doubles(peaks), doubles(wanted),
                    indices(winners))
        for k in range(size):
            if doubles(peaks)[k] > 0 and doubles(wanted)[k] != 0:
                pressure[indices(winners)[k]] = HUGE
        return 0


cdef double HUGE = 1e300
