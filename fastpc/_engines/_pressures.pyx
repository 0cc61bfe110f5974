"""Ranks one side's constraints by how much they matter at a point. See pressure.h."""

import numpy as np

cimport numpy as cnp
from libc.stdint cimport int32_t, int64_t, uint32_t

from fastpc._native._arrays cimport address, doubles, empty, indices, length, zeros
from fastpc._matrix._lines cimport PEAK
from fastpc._matrix._matrix cimport Matrix
from fastpc._native._team cimport ELSEWHERE, Team

cnp.import_array()


cdef extern from "pressure.h" nogil:
    const float IN_USE
    void find_pressures(int level, int64_t size, const double* above, const double* below,
                        const double* value, const double* upper, float* pressure, int64_t* counts)
    void list_pressing(int level, int64_t size, const float* pressure, float threshold,
                       int32_t* out, int64_t* count)


# A threshold is read from a sample in which about this many pass it.
cdef int64_t SAMPLED_PASSES = 48
cdef double NEARLY_ALL = 0.7


cdef class Pressures:
    """Each constraint asks for `above <= below`, and its pressure is the one over the other."""

    cdef readonly int64_t in_use  # constraints whose variable is off its bounds
    cdef readonly int64_t violated  # among the others
    cdef Matrix matrix
    cdef int side
    cdef object array
    cdef float* pressure

    def __init__(self, Matrix matrix, int side, above, below, value, upper=None):
        cdef int64_t k, size = matrix.size[side]
        cdef int64_t counts[2]
        self.matrix, self.side = matrix, side
        self.array = empty(size, cnp.NPY_FLOAT32)
        self.pressure = <float*>address(self.array)
        find_pressures(self.matrix.team.level, size, doubles(above), doubles(below), doubles(value),
                       doubles(upper), self.pressure, counts)
        cdef double[2] totals = [counts[0], counts[1] + counts[0]]
        for k in range(matrix.team.first_own(matrix.shared[side])):
            totals[0] -= self.pressure[k] == IN_USE
            totals[1] -= self.pressure[k] > 1
        matrix.team.add_up(totals, 2)
        self.in_use, self.violated = <int64_t>totals[0], <int64_t>(totals[1] - totals[0])
        self.matrix.team.count(3 * size)

    def choose(self, int64_t quota, float least=0):
        """In ascending order: those in use, and about `quota` more with the highest pressures that
        reach `least`."""
        if shared := self.matrix.shared[self.side]:  # what any rank has marked is in use
            marked = self.array[:shared].astype(np.float64)
            self.matrix.agree(self.side, doubles(marked), 1)
            self.array[:shared] = marked
        return self.reaching(max(self.threshold(quota), least))

    def is_nearly_all(self, int64_t count):
        """Whether the side had better be taken whole than this many of it."""
        return count > NEARLY_ALL * self.matrix.overall.size[self.side]

    def keep_tightest(self, wanted, float least):
        """For each variable of the other side that is not zero in `wanted`, marks as in use its
        most pressing constraint among those that are out of use and reach `least`."""
        cdef Matrix matrix = self.matrix
        cdef int64_t k, size = matrix.size[1 - self.side]
        if matrix.is_full():
            return
        listed, outside = self.reaching(least), zeros(length(self.array), cnp.NPY_FLOAT64)
        cdef const int32_t* place = indices(listed)
        cdef float pressure
        for k in range(length(listed)):
            pressure = self.pressure[place[k]]
            doubles(outside)[place[k]] = pressure * (pressure < IN_USE)
        peaks, winners = empty(size, cnp.NPY_FLOAT64), empty(size, cnp.NPY_INT32)
        matrix.fold(PEAK, 1 - self.side, doubles(outside), doubles(peaks), doubles(wanted),
                    indices(winners))
        for k in range(size):
            if indices(winners)[k] == ELSEWHERE:
                continue
            if doubles(peaks)[k] > 0 and doubles(wanted)[k] != 0:
                self.pressure[indices(winners)[k]] = IN_USE

    cdef reaching(self, float threshold):
        cdef int64_t count, size = length(self.array)
        listed = empty(size + 1, cnp.NPY_INT32)
        list_pressing(self.matrix.team.level, size, self.pressure, threshold, indices(listed),
                      &count)
        return listed[:count]

    cdef float threshold(self, int64_t quota) except? -1:
        cdef Team team = self.matrix.team
        cdef int64_t k, first = team.first_own(self.matrix.shared[self.side]), count = 0
        cdef int64_t size = length(self.array) - first
        cdef uint32_t stride = max(quota // SAMPLED_PASSES, 1)
        cdef const float* pressure = self.pressure + first
        samples = empty(size // stride + 1, cnp.NPY_FLOAT32)
        cdef float* sample = <float*>address(samples)
        for k in range(size // stride):
            # Not evenly spaced, as structured problems are periodic.
            sample[count] = pressure[k * stride + (<uint32_t>k * 0x9e3779b1u >> 8) % stride]
            count += sample[count] < IN_USE
        samples, passes = samples[:count], quota // stride
        if team.ranks > 1:
            samples.sort()
            samples = np.concatenate(team.gathered(samples[max(count - passes - 2, 0):]))
        k = length(samples) - 1 - passes
        if k <= 0:
            return 0
        samples.partition(k)
        return (<float*>address(samples))[k]


def signed_ratio(profit, cover, size, double per_size):
    """An (above, below) for `profit <= cover`, where both may have any sign."""
    cdef int64_t j, columns = length(profit)
    aboves, belows = empty(columns, cnp.NPY_FLOAT64), empty(columns, cnp.NPY_FLOAT64)
    cdef const double* wanted = doubles(profit)
    cdef const double* given = doubles(cover)
    cdef const double* sizes = doubles(size)
    cdef double* above = doubles(aboves)
    cdef double* below = doubles(belows)
    for j in range(columns):
        above[j] = per_size * sizes[j] + max(wanted[j] - given[j], 0.0)
        below[j] = per_size * sizes[j] + max(given[j] - wanted[j], 0.0)
    return aboves, belows
