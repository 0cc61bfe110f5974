from libc.stdint cimport int32_t, int64_t

from fastpc._engines._smoothing._kernels cimport Entries
from fastpc._reduce._program cimport Program


cdef class Blocks:
    cdef Program program
    cdef readonly int64_t slots, entries
    cdef int64_t count, slices, largest  # blocks, slices, and the most slots of a block
    cdef double unit  # of worth and of prices
    cdef object shared  # the program's row for each row that the groups share
    cdef readonly int64_t common  # how many of those, the first, run through all ranks
    # The groups in order: disjoint rows, largest first, and then the columns that are in none.
    cdef object disjoint, loners
    cdef list arrays

    cdef int64_t* slice_start  # its first slot
    cdef int64_t* first_slice  # of each block
    cdef int64_t* first_entry
    cdef int32_t* column  # of each slot, or -1
    cdef float* worth  # of taking all that the group has for this slot's column
    cdef float* extent  # the column's value then
    cdef Entries all

    cdef void* allocate(self, int64_t size, int dtype) except NULL
    cdef int order_groups(self, groups) except -1
    cdef int cut_blocks(self, const int32_t* size_of_slice) except -1
    cdef place_columns(self, const int32_t* group, const double* strength)
    cdef int deal_entries(self, places) except -1
    cdef Entries of(self, int64_t block) noexcept nogil
