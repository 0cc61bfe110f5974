"""The best pair seen so far. Its y is feasible, and so is its x unless the rows are mixed."""

import numpy as np

from libc.math cimport INFINITY, fabs

from fastpc._certify._balancing cimport balanced, worst_miss
from fastpc._certify._repair cimport first_covering, first_packing, repair_covering, repair_packing
from fastpc._certify._signed cimport repair_signed
from fastpc._matrix._matrix cimport COLUMNS, ROWS
from fastpc._verdict._answer cimport gap_between

# Balancing is tried once the values are within this many times the aim.
cdef double NEAR = 2
# A ray's value is below zero by more than this share of its terms.
cdef double CLEAR_RAY = 1e-10


cdef class Certificate:
    def __init__(self, Program program, double weight=1):
        self.program, self.packed, self.covered = program, -INFINITY, INFINITY
        self.weight = weight

    cpdef int offer_trivial(self) except -1:
        """A pair that needs no engine."""
        cdef Program program = self.program
        if program.is_mixed:
            self.keep_mixed(Point(program, *map(np.zeros, program.matrix.shape)), True)
        else:
            self.keep(first_packing(program), first_covering(program))
        if self.y is None:
            raise ValueError(
                "a row of A can be met only through entries so small that the solution could "
                "overflow; rescale the problem"
            )
        return 0

    cpdef int offer(self, Point point) except -1:
        """Repairs both sides of `point`, keeps what improves, and sets `point.gap`."""
        if self.program.is_mixed:
            point.gap = self.keep_mixed(point, False)
        else:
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

    cdef double keep_mixed(self, Point point, bint is_trivial) except -1:
        cdef Program program = self.program
        cdef double covered, violation = worst_miss(program, point.activity[ROWS])
        cdef double packed = program.objective(COLUMNS, point.value[COLUMNS])
        covered, y = repair_signed(program, point, False)
        if covered < self.covered:
            self.covered, self.y = covered, y
        # With no profits or costs, the zero dual is the best.
        covered = 0 if self.covered == 0 == packed else covered
        cdef double gap = self.keep_nearer(point.value[COLUMNS], violation, covered)
        if is_trivial or violation == 0:
            return gap
        if covered < packed - fabs(packed) / 2:
            value, y = repair_signed(program, point, True)
            if value < -CLEAR_RAY * program.objective(ROWS, abs(y)):
                self.ray = y
        elif self.weight * violation > self.aim:
            if gap_between(packed, self.covered) <= NEAR * self.aim:
                violation, x = balanced(program, point, self.aim / self.weight)
                gap = min(gap, self.keep_nearer(x, violation, covered))
        return gap

    cdef double keep_nearer(self, x, double violation, double covered) except -1:
        """Returns the distance of x from `covered`. Its value may be on either side of that."""
        cdef double packed = self.program.objective(COLUMNS, x)
        cdef double distance = self.distance(packed, self.covered, violation)
        if self.x is None or (distance, violation) < (self.gap(), self.violation):
            self.x, self.packed, self.violation = x, packed, violation
        return self.distance(packed, covered, violation)

    cdef double distance(self, double packed, double covered, double violation) noexcept:
        return max(gap_between(packed, covered), self.weight * violation)

    cpdef double gap(self) noexcept:
        """For mixed rows, that or the weighted violation, whichever is larger."""
        return self.distance(self.packed, self.covered, self.violation)
