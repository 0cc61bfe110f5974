from libc.stdint cimport int32_t, int64_t

from fastpc._matrix._lines cimport Fold, Line, Lines
from fastpc._matrix._storage cimport Storage
from fastpc._native._team cimport Team


# The two sides of a matrix. `1 - side` is the other one.
cpdef enum:
    ROWS = 0
    COLUMNS = 1


# What holds for the matrix that all ranks have between them. Decisions are made by this.
cdef struct Overall:
    int64_t size[2]
    int64_t nonzeros
    double constant
    bint is_dense


cdef class Matrix:
    cdef int64_t size[2]
    cdef readonly int64_t nonzeros
    cdef readonly double constant  # the value of every nonzero, or 0 if they differ
    cdef readonly bint is_dense
    cdef readonly Team team
    # The first lines of a side that run through all ranks. Each rank has its piece of them, and the
    # same values for them in every vector.
    cdef int64_t shared[2]
    cdef Overall overall
    cdef list held  # for each side, the Storage of its lines or None
    cdef const Lines* held_lines[2]  # theirs, or NULL
    cdef list known_lengths
    cdef object known_integral

    cpdef int share(self, int64_t rows, int64_t columns) except -1
    cdef bint is_full(self) noexcept
    cdef int agree(self, int side, double* vector, double way) except -1
    cpdef double inner(self, int side, a, b) except? -1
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


cpdef double inner(Team team, a, b, int64_t shared=*) except? -1
cpdef int64_t count_below(chosen, int64_t end) except -1
