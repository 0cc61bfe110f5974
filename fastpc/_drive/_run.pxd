from libc.stdint cimport int64_t

from fastpc._native._team cimport Team


cdef class Run:
    cdef readonly Team team
    cdef readonly object options
    cdef readonly double eps, time_limit
    cdef object callback, bar, callers_errors
    cdef dict counts
    cdef list history
    cdef double objective, bound, gap  # as last reported
    cdef double setup_time, next_report
    cdef readonly bint is_told_to_stop

    cpdef conclude(self, task)
    cdef ended(self, task, status, str reason)
    cpdef int start_clock(self) except -1
    cpdef int report(self, double objective, double bound, double gap) except -1
    cdef int show(self, progress) except -1
    cpdef int tick(self) except -1
    cpdef int credit(self, str name, int64_t count) except -1
    cpdef tuple summary(self, double objective, double bound, double gap)
