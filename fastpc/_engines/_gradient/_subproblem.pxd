from libc.stdint cimport int64_t

from fastpc._engines._gradient._operator cimport Operator
from fastpc._engines._gradient._pdhg cimport Pdhg
from fastpc._matrix._matrix cimport Matrix
from fastpc._reduce._program cimport Point, Program


cdef class Subproblem:
    cdef Program program
    cdef tuple prior
    cdef readonly tuple members  # for each side, ascending indices or None for all
    cdef list place  # for each side, the program's index of each variable, or None if the same
    cdef object held  # the side with bounds, as loaded: what is not a member stays as it is there
    cdef readonly Pdhg pdhg
    cdef readonly int64_t nonzeros, iteration_work
    cdef readonly str kernel
    cdef bint is_coarse  # some rank has rounded its entries to 16 bits
    # A variable's unit is `unit`, times its prior if the scaling is in the operator's entries.
    cdef bint is_scaled
    cdef double unit[2]
    cdef double value_unit  # of the objective

    cpdef int load(self, Point point, bint refits) except -1
    cdef bint run(self, int64_t work, double goal, int64_t least_iterations) except -1
    cpdef Point point(self)
    cdef Operator choose_operator(self, Matrix matrix, tuple prior, bint may_be_coarse)
    cdef int describe(self, int side) except -1
    cdef int64_t first_own(self, int side) noexcept
    cdef void confine_duals(self, double objective) noexcept
    cdef amounts(self, int side)
