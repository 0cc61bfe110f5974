from libc.stdint cimport int64_t

from fastpc._drive._options cimport Options
from fastpc._native._team cimport Team


cdef class Run:
    cdef readonly Team team
    cdef readonly Options options
    cdef readonly double eps, time_limit
    cdef object callback, bar, callers_errors, silence
    cdef dict counts
    cdef list history
    cdef double objective, bound, gap  # as last reported
    cdef double setup_time, next_report
    cdef readonly bint is_told_to_stop

    cpdef conclude(self, task)
    cpdef int silence_numpy(self) except -1
    cdef ended(self, task, status, str reason)
    cpdef int start_clock(self) except -1
    cpdef int report(self, double objective, double bound, double gap) except -1
    cdef int show(self, progress) except -1
    cpdef int tick(self) except -1
    cpdef int credit(self, str name, int64_t count) except -1
    cpdef tuple summary(self, double objective, double bound, double gap)


cdef assembled(frozen, dict fields)
