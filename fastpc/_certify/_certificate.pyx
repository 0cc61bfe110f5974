"""The best feasible pair seen so far."""

import numpy as np

from libc.math cimport INFINITY

from fastpc._matrix._matrix cimport ROWS
from fastpc._verdict._answer cimport gap_between

from fastpc._certify._box import BoxRepair
from fastpc._certify._repair import first_covering, first_packing, repair_covering, repair_packing


cdef class Certificate:
    def __init__(self, Program program):
        self.program, self.packed, self.covered = program, -INFINITY, INFINITY
        if program.upper[ROWS] is not None:
            self.box = BoxRepair(program, program.upper[ROWS])

    cpdef int offer_trivial(self) except -1:
        """Packing and covering have a feasible pair that needs no engine."""
        if self.box is None:
            self.keep(first_packing(self.program), first_covering(self.program))
        else:
            self.keep(first_packing(self.program), self.box.covering(np.zeros_like(self.program.upper[ROWS])))
        if self.y is None:
            raise ValueError(
                "a row of A can be met only through entries so small that the solution could "
                "overflow; rescale the problem"
            )
        return 0

    cpdef int offer(self, Point point) except -1:
        """Repairs both sides of `point`, keeps what improves, and sets `point.gap`."""
        if self.box is None:
            point.gap = self.keep(
                repair_packing(self.program, point), repair_covering(self.program, point)
            )
        else:
            point.gap = self.keep(self.box.packing(point), self.box.covering(point.value[ROWS]))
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
