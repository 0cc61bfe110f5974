from libc.stdint cimport int32_t, int64_t

from fastpc._matrix._lines cimport Fold, Line, Lines
from fastpc._matrix._storage cimport Storage
from fastpc._native._team cimport Team


# The two sides of a matrix. `1 - side` is the other one.
cpdef enum:
    ROWS = 0
    COLUMNS = 1


cdef class Matrix:
    cdef int64_t size[2]
    cdef readonly int64_t nonzeros
    cdef readonly double constant  # the value of every nonzero, or 0 if they differ
    cdef readonly bint is_dense
    cdef readonly Team team
    cdef list held  # for each side, the Storage of its lines or None
    cdef const Lines* held_lines[2]  # theirs, or NULL
    cdef list known_lengths
    cdef object known_integral

    cdef const Lines* lines(self, int side) noexcept nogil
    cpdef int hold(self, int side) except -1
    cdef Line line(self, int side, int64_t number) noexcept nogil
    cpdef Storage storage(self, int side, bint keep=*)
    cpdef lengths(self, int side)
    cdef int64_t cost_of_lines(self, int side, const double* chosen) noexcept
    # out[k] for each k of `side`, from a vector over the other side. A maximum may be left at
    # zero where `wanted` is zero, and `winner` gets the position that gave it. Both may be NULL.
    cdef int fold(self, Fold fold, int side, const double* vector, double* out,
                  const double* wanted, int32_t* winner) except -1
    cpdef bint is_integral(self) except -1
    cpdef product(self, int side, vector)
    cpdef Matrix select(self, rows, columns)
