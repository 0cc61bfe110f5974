from fastpc._problem._model cimport Model
from fastpc._verdict._sides cimport Dual, Primal


cdef class Answer:
    cdef readonly Primal primal
    cdef readonly Dual dual
    cdef readonly double objective, bound  # in the caller's sense, with the offset
    cdef double spread  # the most that the objective can be from the optimum
    cdef readonly double gap  # infinite unless both sides are feasible
    cdef bint is_feasible  # but for the violation of mixed rows
    cdef bint is_tolerated  # that violation is
    cdef bint is_zero  # the values are too close to zero for a ratio
    cdef bint is_without_constant  # the gap is that of the values less their constant

    cdef int measure_gap(self, Model model) except -1
    cdef bint is_better_than(self, Answer other) noexcept
    cpdef bint proves(self, double eps) noexcept


cpdef double gap_between(double one, double other) noexcept
cpdef bint is_proven(double gap, double eps) noexcept
cdef Answer better_sides(Model model, Answer one, Answer other)
