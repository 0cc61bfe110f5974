from libc.stdint cimport int32_t, int64_t, uint8_t

from fastpc._matrix._lines cimport Lines
from fastpc._matrix._matrix cimport Matrix


cdef struct Row:
    double low, high, activity, weight
    double widest  # its largest entry
    double increment  # of its weight: one over its mean entry
    bint is_even  # its entries are equal, and it counts in units of them
    int32_t taken, taken_mix  # how many of its columns are at 1, and the XOR of their numbers


# A set of numbers, listed in no order.
cdef struct Pool:
    int32_t* members
    int32_t* place  # -1 for one that is not a member
    int32_t size


cdef enum:
    MOST_EASED = 32


cdef class Board:
    cdef Matrix matrix
    cdef const Lines* by_row
    cdef const Lines* by_column
    cdef list arrays
    cdef Row* rows
    cdef uint8_t* x
    cdef const double* cost
    cdef double* score  # by how much a flip would lower the weighted violation
    cdef double total  # cost·x
    cdef Pool broken  # rows
    cdef Pool saving  # columns whose flip lowers the cost
    cdef int32_t eased[MOST_EASED]  # some columns whose scores the last flip raised
    cdef int eased_count
    cdef int64_t work

    cdef void* allocate(self, int64_t size, int64_t width) except NULL
    cdef int make_pool(self, Pool* pool, int64_t size) except -1
    cdef void describe_row(self, int64_t i, double low, double high) noexcept nogil
    cdef void flip(self, int32_t j) noexcept nogil
    cdef void rescore(self, int64_t i, double before, int32_t flipped) noexcept nogil
    cdef void add_weight(self, int64_t i, double weight) noexcept nogil


cdef inline double miss(const Row* row, double activity) noexcept nogil:
    return max(row.low - activity, activity - row.high, 0.0)


cdef inline void set_member(Pool* pool, int32_t item, bint is_member) noexcept nogil:
    cdef int32_t at = pool.place[item]
    if is_member and at < 0:
        pool.members[pool.size], pool.place[item] = item, pool.size
        pool.size += 1
    elif at >= 0 and not is_member:
        pool.size -= 1
        pool.members[at] = pool.members[pool.size]
        pool.place[pool.members[at]] = at
        pool.place[item] = -1
