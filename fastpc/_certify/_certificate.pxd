from libc.stdint cimport int64_t

from fastpc._reduce._program cimport Point, Program


cdef class Certificate:
    cdef Program program
    # The best feasible x and y, or None, and their values with the program's offset.
    cdef readonly object x, y
    cdef readonly double packed, covered
    cdef readonly int64_t checks
    # For mixed rows: the violation of x, the gap that a unit of it counts as, the gap that is
    # wanted, and a y that may show that there is no solution.
    cdef readonly double violation
    cdef double weight, aim
    cdef object ray

    cpdef int offer_trivial(self) except -1
    cpdef int offer(self, Point point) except -1
    cdef double keep(self, tuple packing, tuple covering) except -1
    cdef double keep_mixed(self, Point point, bint is_trivial) except -1
    cdef double keep_nearer(self, x, double violation, double covered) except -1
    cdef double distance(self, double packed, double covered, double violation) noexcept
    cpdef double gap(self) noexcept
