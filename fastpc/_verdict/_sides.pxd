from fastpc._problem._model cimport Model


# The standards of feasibility.
cdef enum:
    # As STRICT, and already shown: the certificate repaired this very vector against the model's
    # own entries.
    CERTIFIED
    # In exact arithmetic, and in float64 in any order of summation.
    STRICT
    # To ROW_TOLERANCE.
    VERTEX


cdef class Breaches:
    cdef object lines, excess  # those that may be broken, and by how much


cdef class Primal:
    cdef readonly object x
    cdef readonly double value  # c·x
    cdef double error  # of that value, beyond what the margins cover
    cdef readonly double violation  # of mixed rows, which have no breaches
    cdef Breaches breaches  # of rows; None if x is feasible


cdef class Dual:
    cdef readonly object y, z
    cdef readonly double value  # bounds c·x
    cdef double error  # what a vertex's tolerance could hide of the optimum
    cdef double size  # of the terms of that value, where they can cancel
    cdef double shift_rounding  # what the lower bounds' roundings are worth at y
    cdef Breaches breaches  # of columns; None if the dual is feasible


cdef Primal judge_primal(Model model, x, int standard, bint allows_ties=*)
cdef Primal rejudge_primal(Model model, x, Primal earlier)
cdef Dual judge_dual(Model model, y, int standard, x=*)
