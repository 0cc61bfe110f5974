from libc.stdint cimport int64_t

from fastpc._matrix._matrix cimport Matrix


# Tuples here are indexed by side: (ROWS, COLUMNS).
cdef class Program:
    cdef readonly Matrix matrix
    cdef readonly tuple target  # (b, c)
    cdef readonly tuple upper  # bounds on (y, x), each None if there are none; never both
    cdef readonly bint is_bounded
    cdef readonly bint has_whole_sums  # the entries, and the bounds on y, are whole numbers
    cdef readonly double offset  # added to both objectives
    cdef readonly double margin  # exceeds the relative rounding error of any row or column sum
    cdef readonly object per_capacity  # 1 / b
    # The most that x_j can be on its own. This is also the least price of a unit of cover for j.
    # A column of mixed rows that earns nothing is taken to stop at the first `at_least` too.
    cdef readonly object reach
    cdef readonly object cheapest  # the row that sets reach[j], -1 for the bound, or ELSEWHERE
    # Mixed rows have the least and the most that each y may be, 0 or infinite. Else it is None.
    cdef readonly tuple dual_range
    cdef readonly bint is_mixed
    cdef readonly object ceiling  # no feasible x is above it: `reach`, unless the rows are mixed
    cdef readonly object bulk  # of each column of mixed rows: the sum of its entries over b
    cdef public object prior  # the likely size of each variable, once an engine has worked that out

    cpdef double objective(self, int side, value) except? -1


cdef class Point:
    cdef readonly tuple value  # (y, x)
    cdef readonly tuple activity  # (M x, Mᵀ y): the load of each row, the cover of each column
    cdef public double gap  # what this point alone proves, once certified

    cdef void rescale(self, int side, double factor) noexcept
