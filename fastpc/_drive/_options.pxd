cdef class Options:
    cdef readonly double eps, time_limit
    cdef readonly str method
    cdef readonly object x0, y0, threads, callback
    cdef readonly bint progress, integer
    cdef object seed

    cdef int take(self, str name, given) except -1
    cdef readonly object tolerance  # None for the same as eps
