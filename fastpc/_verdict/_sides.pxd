from fastpc._problem._model cimport Model


# The standards of feasibility.
cpdef enum:
    # As STRICT, and already shown: the certificate repaired this very vector against the model's
    # own entries.
    CERTIFIED
    # In exact arithmetic, and in float64 in any order of summation.
    STRICT
    # To ROW_TOLERANCE.
    VERTEX


cdef class Primal:
    cdef readonly object x
    cdef readonly double value  # c·x
    cdef readonly double error  # of that value, beyond what the margins cover
    cdef readonly object excess  # positive in the rows that x may break; None if it is feasible


cdef class Dual:
    cdef readonly object y, z
    cdef readonly double value  # bounds c·x
    cdef readonly double error  # what a vertex's tolerance could hide of the optimum
    cdef readonly double shift_rounding  # what the lower bounds' roundings are worth at y
    cdef readonly object excess  # positive in the columns that y may misprice, or None


cpdef Primal judge_primal(Model model, x, int standard, bint allows_ties=*)
cpdef Dual judge_dual(Model model, y, int standard, x=*)
