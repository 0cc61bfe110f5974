"""The one form that the engines and the certificate know: a packing LP and its dual.

    max c·x : M x <= b, x >= 0          min b·y : Mᵀ y >= c, y >= 0

A caller's covering problem is the second, with M = Aᵀ. Upper bounds on x let the dual buy cover
for column j at the price upper[j]; upper bounds on y let the primal buy room in a row likewise.
The unit form M / (b cᵀ) is never stored, so M stays the caller's own array.

Mixed rows widen the first. A row whose y may be negative asks for M x >= b, and one whose y may
have either sign for M x = b. There c has any sign, and b is still positive.
"""

import numpy as np

cimport numpy as cnp
from libc.math cimport INFINITY
from libc.stdint cimport int32_t

from fastpc._native._arrays cimport doubles, empty, indices, length, zeros
from fastpc._matrix._lines cimport PRODUCT, SUM, Lines
from fastpc._matrix._matrix cimport COLUMNS, ROWS

cnp.import_array()

# Reaching at random into a vector this long costs more than transposing the matrix first, if
# it is so lopsided that the engines will want that anyway.
cdef int64_t LARGE_SIDE = 1 << 18, VERY_LOPSIDED = 16


cdef class Program:
    def __init__(self, Matrix matrix, tuple target, tuple upper, double offset, double margin,
                 tuple dual_range=None):
        self.matrix, self.target, self.offset, self.margin = matrix, target, offset, margin
        cdef int64_t k, rows = matrix.size[<int>ROWS], columns = matrix.size[<int>COLUMNS]
        self.per_capacity = empty(rows, cnp.NPY_FLOAT64)
        self.reach = empty(columns, cnp.NPY_FLOAT64)
        self.cheapest = zeros(columns, cnp.NPY_INT32)
        cdef const double* capacity = doubles(target[ROWS])
        cdef const double* limit = doubles(upper[COLUMNS])
        cdef double* per_capacity = doubles(self.per_capacity)
        cdef double* reach = doubles(self.reach)
        cdef int32_t* cheapest = indices(self.cheapest)
        for k in range(rows):
            per_capacity[k] = 1 / capacity[k]
        if matrix.constant and not (matrix.is_dense or matrix.shared[<int>COLUMNS]) and (
            is_uniform(capacity, rows)
        ):
            find_any_rows(matrix, cheapest)
            for k in range(columns):
                reach[k] = matrix.constant * per_capacity[0] if cheapest[k] >= 0 else 0
        else:
            if max(rows, columns) > max(LARGE_SIDE, VERY_LOPSIDED * min(rows, columns)):
                matrix.long_side()
            matrix.fold(PRODUCT, COLUMNS, per_capacity, reach, NULL, cheapest)
        for k in range(columns):
            reach[k] = 1 / reach[k]
        cdef bint can_bind = False
        for k in range(columns if limit else 0):
            if limit[k] < reach[k]:
                reach[k], cheapest[k], can_bind = limit[k], -1, True
        can_bind = matrix.team.any(can_bind)
        self.ceiling, self.dual_range = self.reach, dual_range
        self.is_mixed = dual_range is not None
        if self.is_mixed:
            self.bulk = matrix.product(COLUMNS, self.per_capacity)
            if not (has_cap := dual_range[1] > 0).all():
                self.ceiling = 1 / matrix.strongest(COLUMNS, self.per_capacity * has_cap)[0]
                if limit:
                    can_bind = (upper[COLUMNS] < self.ceiling).any()
                    np.minimum(self.ceiling, upper[COLUMNS], out=self.ceiling)
                self.reach = np.where(target[COLUMNS] > 0, self.ceiling, self.reach)
        self.upper = upper if can_bind else (upper[ROWS], None)
        self.is_bounded = can_bind or upper[ROWS] is not None
        self.has_whole_sums = upper[ROWS] is not None and matrix.team.all(
            are_whole(upper[ROWS]) and matrix.is_integral()
        )

    cpdef double objective(self, int side, value) except? -1:
        """b·y or c·x, without the offset."""
        return self.matrix.inner(side, self.target[side], value)


cdef class Point:
    """A pair that need not be feasible, with its exact products. It owns `y` and `x`."""

    def __init__(self, Program program, y, x):
        cdef Matrix matrix = program.matrix
        cdef int side
        self.value = y, x
        self.activity = empty(length(y), cnp.NPY_FLOAT64), empty(length(x), cnp.NPY_FLOAT64)
        self.gap = INFINITY
        for side in range(2):
            matrix.fold(SUM, side, doubles(self.value[1 - side]), doubles(self.activity[side]),
                        NULL, NULL)

    cdef void rescale(self, int side, double factor) noexcept:
        cdef double* value = doubles(self.value[side])
        cdef double* activity = doubles(self.activity[1 - side])
        cdef int64_t k
        for k in range(length(self.value[side])):
            value[k] *= factor
        for k in range(length(self.activity[1 - side])):
            activity[k] *= factor


cdef int find_any_rows(Matrix matrix, int32_t* row) except -1:
    """The first row of each column, or -1. Where rows are long, the first few have them all."""
    cdef const Lines* lines = matrix.lines(COLUMNS)
    cdef int64_t i, j, k, missing = matrix.size[<int>COLUMNS]
    for j in range(missing):
        row[j] = -1
        if lines and lines.start[j] < lines.start[j + 1]:
            row[j] = lines.index[lines.start[j]]
    if lines:
        return 0
    lines = matrix.lines(ROWS)
    cdef int32_t is_missing
    for i in range(lines.count):
        for k in range(lines.start[i], lines.start[i + 1]):
            is_missing = row[lines.index[k]] >> 31  # all ones, or zero
            row[lines.index[k]] += is_missing & <int32_t>(i + 1)
            missing += is_missing
        matrix.team.count(lines.start[i + 1] - lines.start[i])
        if missing == 0:
            break
    return 0


cdef bint are_whole(values) noexcept:
    cdef const double* value = doubles(values)
    cdef int64_t k
    for k in range(length(values)):
        if value[k] < 2.0**53 and value[k] != <double><int64_t>value[k]:
            return False
    return True


cdef bint is_uniform(const double* value, int64_t size) noexcept:
    cdef int64_t k
    for k in range(size):
        if value[k] != value[0]:
            return False
    return True
