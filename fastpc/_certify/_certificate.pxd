from libc.stdint cimport int64_t

from fastpc._reduce._program cimport Point, Program


cdef class Certificate:
    cdef Program program
    # The best feasible x and y, or None, and their values with the program's offset.
    cdef readonly object x, y
    cdef readonly double packed, covered
    cdef readonly int64_t checks

    cpdef int offer_trivial(self) except -1
    cpdef int offer(self, Point point) except -1
    cdef double keep(self, tuple packing, tuple covering) except -1
    cpdef double gap(self) noexcept
