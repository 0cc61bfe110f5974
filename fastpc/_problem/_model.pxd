from libc.stdint cimport int64_t

from fastpc._matrix._matrix cimport Matrix


cdef class Model:
    cdef readonly str kind
    cdef readonly double way  # multiplying by it turns the rows into A x <= b
    cdef readonly Matrix matrix  # Aᵀ for covering, and otherwise A
    cdef readonly int side  # of the matrix, along which the variables lie
    cdef readonly object b, c
    cdef readonly bint is_mixed
    cdef readonly object at_least  # the other limit of mixed rows
    cdef public double tolerance  # the violation that the caller accepts in them
    cdef public object lower, upper  # None if all are zero, and if none is finite
    cdef public double sign, offset  # the objective is offset + sign * c·x
    cdef public object b_doubt  # how far the caller's own limits may be from b, or None
    # Twice the worst relative error of a sum along A, with room for the roundings around it.
    cdef readonly double margin
    cdef readonly int64_t rounded_entries  # duplicates whose sum may have been rounded

    cdef public object integrality  # which variables `integer=True` makes whole, or None for all
    cdef public object source  # A as the caller gave it
    cdef public object row_names, column_names
    cdef public object ids  # each variable's place in the caller's vectors, or None if its own
    cdef public tuple origin  # the model, rows and columns that this one is a part of, if any
    cdef public int64_t places  # the length of those vectors

    cpdef bint has_constant(self) noexcept
    cpdef tuple excess(self, x, rows=*)
    cpdef tuple by_side(self, of_constraints, of_variables)
    cpdef gathered(self, by_id)
    cpdef spread(self, by_place)
