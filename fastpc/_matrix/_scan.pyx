"""Surveys the caller's arrays. Nothing else reads them until this has vouched for them."""

cimport numpy as cnp
from libc.stdint cimport int32_t, int64_t, uint32_t

from fastpc._native._arrays cimport address, doubles, indices, length, offsets, zeros
from fastpc._native._team cimport Job, Team, shards_for

cnp.import_array()


cdef extern from "scan.h" nogil:
    ctypedef struct Tally:
        int64_t bad, zeros, unlike, outside, descents

    void tally_values(int level, const double* value, int64_t first, int64_t last, double sample,
                      Tally* tally)
    void find_extremes(const double* value, int64_t size, double* least, double* greatest)
    void tally_indices(int level, const int32_t* index, int64_t first, int64_t last,
                       uint32_t width, Tally* tally)


cdef class Survey(Job):
    """What holds for float64 `value`, and for the int32 `index` beside it if there is one.

    `start` is int64, and has been checked to ascend from 0 to the number of values.
    """

    cdef readonly bint is_valid  # every value is finite and non-negative
    cdef readonly bint is_in_range  # every index is
    cdef readonly bint is_sorted  # each line's indices strictly ascend
    cdef readonly int64_t nonzeros
    cdef readonly double constant  # the value of every nonzero, or 0 if they differ

    cdef const double* value
    cdef const int32_t* index
    cdef Tally* tallies
    cdef int64_t size, width
    cdef int level, shards

    def __init__(self, Team team, value, index=None, start=None, int64_t width=0):
        cdef int64_t k
        cdef Tally total = Tally(0, 0, 0, 0, 0)
        self.value, self.index = doubles(value), indices(index)
        self.size, self.width, self.level = length(value), width, team.level
        for k in range(self.size):
            if self.value[k] != 0:
                self.constant = self.value[k]
                break
        self.shards = shards_for(self.size // 2)
        tallies = zeros(self.shards * sizeof(Tally), cnp.NPY_UINT8)
        self.tallies = <Tally*>address(tallies)
        team.launch(self, self.shards, self.size // 2)
        for k in range(self.shards):
            total.bad += self.tallies[k].bad
            total.zeros += self.tallies[k].zeros
            total.unlike += self.tallies[k].unlike
            total.outside += self.tallies[k].outside
            total.descents += self.tallies[k].descents
        self.is_valid, self.is_in_range = total.bad == 0, total.outside == 0
        self.nonzeros = self.size - total.zeros
        if total.unlike:
            self.constant = 0
        if index is not None:
            self.is_sorted = total.descents == descents_between_lines(self.index, start)

    cdef void run(self, int shard) noexcept nogil:
        cdef int64_t first = self.size * shard // self.shards
        cdef int64_t last = self.size * (shard + 1) // self.shards
        tally_values(self.level, self.value, first, last, self.constant, self.tallies + shard)
        if self.index:
            tally_indices(self.level, self.index, first, last, self.width, self.tallies + shard)


cdef int64_t descents_between_lines(const int32_t* index, starts) noexcept:
    cdef const int64_t* start = offsets(starts)
    cdef int64_t line, descents = 0
    for line in range(1, length(starts) - 1):
        if 0 < start[line] < start[line + 1]:
            descents += index[start[line]] <= index[start[line] - 1]
    return descents


def ascends(starts):
    """Whether an int64 array never decreases."""
    cdef const int64_t* start = offsets(starts)
    cdef int64_t k, descents = 0
    for k in range(1, length(starts)):
        descents += start[k] < start[k - 1]
    return descents == 0


cpdef (double, double) extremes(values) noexcept:
    """The least and the greatest of a float64 array: both NaN if it holds one, (1, 1) if empty."""
    cdef const double* value = doubles(values)
    cdef int64_t size = length(values)
    cdef double least = 1, greatest = 1
    if size:
        find_extremes(value, size, &least, &greatest)
    return least, greatest
