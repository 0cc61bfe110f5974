"""The best feasible pair seen so far."""

from libc.math cimport INFINITY

from fastpc._certify._repair cimport first_covering, first_packing, repair_covering, repair_packing
from fastpc._verdict._answer cimport gap_between


cdef class Certificate:
    def __init__(self, Program program):
        self.program, self.packed, self.covered = program, -INFINITY, INFINITY

    cpdef int offer_trivial(self) except -1:
        """Packing and covering have a feasible pair that needs no engine."""
        self.keep(first_packing(self.program), first_covering(self.program))
        if self.y is None:
            raise ValueError(
                "a row of A can be met only through entries so small that the solution could "
                "overflow; rescale the problem"
            )
        return 0

    cpdef int offer(self, Point point) except -1:
        """Repairs both sides of `point`, keeps what improves, and sets `point.gap`."""
        covering = repair_covering(self.program, point)
        point.gap = self.keep(repair_packing(self.program, point, covering[0]), covering)
        self.checks += 1
        return 0

    cdef double keep(self, tuple packing, tuple covering) except -1:
        """Each is (objective, vector). Returns the gap between the two."""
        cdef double packed = packing[0] + self.program.offset
        cdef double covered = covering[0] + self.program.offset
        if self.packed < packed < INFINITY:
            self.packed, self.x = packed, packing[1]
        if covered < self.covered:
            self.covered, self.y = covered, covering[1]
        return gap_between(packed, covered)

    cpdef double gap(self) noexcept:
        return gap_between(self.packed, self.covered)
