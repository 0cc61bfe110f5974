"""Takes many outlying singular directions out of the step size, by adding free variables.

A direction with the value s gets one more variable on each side, and s is replaced by the block

    [ hold   link ]
    [ link  -hold ]      with  hold² + link² = level²  and  hold + link² / hold = s.

Eliminating the new variables gives s back, so the solutions are the same, but the block's norm is
only the level. The new variables are increments like the rest.
"""

import numpy as np

from libc.math cimport hypot, sqrt
from libc.string cimport memset

from fastpc._matrix._matrix cimport COLUMNS, ROWS

from fastpc._engines._gradient._sheet import sheet_of
from fastpc._engines._gradient._spectrum import leading_spectrum

# The level is this many times the norm of what the directions leave, and no less than LEAST_LEVEL.
cdef double LEVEL_PER_REST = 1.5, LEAST_LEVEL = 0.03
# The rest adds to the norm by this share at least, since it is partly in other directions.
cdef double OVERLAP = 0.8
# Above this norm, the added products cost more than the longer steps gain.
cdef double WORTHWHILE_NORM = 0.45


cdef Lifting lifting_of(Sheet matrix, row_steps, column_steps):
    """For the matrix in the metric of these steps, where its norm is 1. None if it gains little."""
    roots = np.sqrt(row_steps), np.sqrt(column_steps)
    spectrum = leading_spectrum(matrix, roots[matrix.side], roots[1 - matrix.side], matrix.team)
    cdef Lifting lifting = Lifting.__new__(Lifting)
    cdef double level = max(LEVEL_PER_REST * spectrum.rest, LEAST_LEVEL), singular
    cdef int64_t k
    lifting.norm, is_outlying = hypot(level, OVERLAP * spectrum.rest), spectrum.values > level
    is_outlying[:max(len(is_outlying) - (MOST_DIRECTIONS - 4), 0)] = False
    if not (lifting.norm < WORTHWHILE_NORM and is_outlying.any()):
        return None
    by_line = sheet_of(spectrum.by_line[is_outlying] / roots[matrix.side], matrix.team)
    by_position = sheet_of(spectrum.by_position[is_outlying] / roots[1 - matrix.side], matrix.team)
    lifting.by_row, lifting.by_column = by_line, by_position
    if matrix.side == COLUMNS:
        lifting.by_row, lifting.by_column = by_position, by_line
    for k, singular in enumerate(spectrum.values[is_outlying]):
        lifting.hold[k] = level * level / singular
        lifting.link[k] = level * sqrt(1 - (level / singular) ** 2)
        lifting.excess[k], lifting.count = singular - lifting.hold[k], k + 1
    return lifting


cdef class Lifting:
    cdef void correct(self, int side, const float* factor, float* out) noexcept nogil:
        """What lifting adds to the product of `side` with `factor`. Sets `product` too."""
        cdef float along[MOST_DIRECTIONS]
        cdef const float* other = self.value[1 - side]
        cdef int64_t k
        if side == ROWS:
            self.by_column.along(factor, along)
        else:
            self.by_row.along(factor, along)
        for k in range(self.count):
            self.product[side][k] = self.link[k] * along[k] - self.hold[k] * other[k]
            along[k] = self.link[k] * other[k] - self.excess[k] * along[k]
        memset(along + self.count, 0, 4 * sizeof(float))
        if side == ROWS:
            self.by_row.across(along, out)
        else:
            self.by_column.across(along, out)

    cdef void step(self, int side, float keep, float slope_gain, float product_gain) noexcept nogil:
        """As take_step, for free variables."""
        cdef int64_t k
        for k in range(self.count):
            self.value[side][k] = keep * self.value[side][k] + (
                slope_gain * self.slope[side][k] + product_gain * self.product[side][k]
            )

    cdef void recenter(self, int side, bint moves) noexcept nogil:
        cdef int64_t k
        for k in range(self.count):
            if moves:
                self.slope[side][k] += self.product[side][k] * (1 if side == ROWS else -1)
            self.value[side][k] = self.product[side][k] = 0

    cdef void settle(self) noexcept nogil:
        """For slopes that are the matrix's own: the added variables are where they belong."""
        memset(self.slope, 0, 2 * MOST_DIRECTIONS * sizeof(float))

    cdef double gradient_squared(self, int side) noexcept nogil:
        cdef double total = 0, sign = 1 if side == ROWS else -1
        cdef int64_t k
        for k in range(self.count):
            total += (self.slope[side][k] + sign * self.product[side][k]) ** 2
        return total

    cdef double value_squared(self, int side) noexcept nogil:
        cdef double total = 0
        cdef int64_t k
        for k in range(self.count):
            total += self.value[side][k] ** 2
        return total
