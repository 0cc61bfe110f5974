from libc.stdint cimport int64_t

from fastpc._native._team cimport Team
from fastpc._problem._model cimport Model


cdef class ColumnStore:
    cdef readonly int64_t rows, issued, live
    cdef int64_t count  # of columns stored, removed or not
    cdef double constant  # the value of every entry: 0 if they differ, -1 before the first
    cdef object start, index, value, cost, id  # a removed column costs NaN
    cdef object lower, upper  # None until some column has had a bound
    cdef double least_cost, most_cost
    cdef public bint has_signed_costs

    cdef Model model(self, str kind, at_least, at_most, Team team)
    cdef int make_bounds(self) except -1
    cdef int64_t place(self, int64_t id) except -1
    cdef int reserve(self, int64_t columns, int64_t entries) except -1
    cdef int64_t commit(self, int64_t end, double cost) noexcept
    cdef int compact(self) except -1
