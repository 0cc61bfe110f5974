from libc.stdint cimport int32_t, int64_t

from fastpc._engines._gradient._cells cimport Cells
from fastpc._native._team cimport Job, Team


cdef class Sheet(Job):
    cdef Cells cells
    cdef Team team
    cdef readonly int64_t count, width
    cdef int side  # of an operator's lines
    cdef object owner, numbers
    cdef const int32_t* number  # 0, 1, 2, ...
    # The product under way.
    cdef Sheet vectors
    cdef float* out
    cdef int shards

    cdef void along(self, const float* vector, float* out) noexcept nogil
    cdef void across(self, const float* factors, float* out) noexcept nogil


cdef Sheet sheet_on(Cells cells, int64_t count, int64_t width, Team team, owner)
