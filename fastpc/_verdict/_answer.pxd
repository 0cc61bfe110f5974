from fastpc._problem._model cimport Model
from fastpc._verdict._sides cimport Dual, Primal


cdef class Answer:
    cdef readonly Primal primal
    cdef readonly Dual dual
    cdef readonly double objective, bound  # in the caller's sense, with the offset
    cdef readonly double spread  # the most that the objective can be from the optimum
    cdef readonly double gap  # infinite unless both sides are feasible
    cdef readonly bint is_feasible
    cdef readonly bint is_zero  # the values are too close to zero for a ratio
    cdef readonly bint is_without_constant  # the gap is that of the values less their constant

    cdef int measure_gap(self, Model model) except -1
    cpdef bint proves(self, double eps) noexcept


cpdef double gap_between(double one, double other) noexcept
cpdef bint is_proven(double gap, double eps) noexcept
