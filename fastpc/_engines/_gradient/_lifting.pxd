from libc.stdint cimport int64_t

from fastpc._engines._gradient._sheet cimport Sheet


cdef enum:
    MOST_DIRECTIONS = 192


cdef class Lifting:
    cdef Sheet by_row, by_column
    cdef int64_t count
    cdef double norm  # of the lifted matrix
    cdef float excess[MOST_DIRECTIONS]  # how far the singular value is above what is left of it
    cdef float link[MOST_DIRECTIONS]
    cdef float hold[MOST_DIRECTIONS]
    # By side, for the added variables.
    cdef float value[2][MOST_DIRECTIONS]
    cdef float slope[2][MOST_DIRECTIONS]
    cdef float product[2][MOST_DIRECTIONS]

    cdef void correct(self, int side, const float* factor, float* out) noexcept nogil
    cdef void step(self, int side, float keep, float slope_gain, float product_gain) noexcept nogil
    cdef void recenter(self, int side, bint moves) noexcept nogil
    cdef void settle(self) noexcept nogil
    cdef double gradient_squared(self, int side) noexcept nogil
    cdef double value_squared(self, int side) noexcept nogil


cdef Lifting lifting_of(Sheet matrix, row_steps, column_steps)
