# A dynamic sampler over weights that are powers of two. Item k has weight 2**levels[k].
# Callers hold other weights by storing an upper bound here and rejecting some draws.

cimport cython
from libc.stdint cimport int32_t, int64_t, uint64_t


cdef extern from "random.h" nogil:
    double uniform "fastpc_uniform"(uint64_t* state)

cdef enum:
    MAX_LEVEL = 1100  # levels lie within ±MAX_LEVEL, which is wider than a double's exponent
    ABSENT = -MAX_LEVEL - 1  # the level of an item that has no weight
    MISS = -1

cdef struct Bucket:
    int32_t* items
    int32_t size
    int32_t capacity


@cython.final
cdef class Sampler:
    cdef Bucket storage[2 * MAX_LEVEL + 1]
    cdef Bucket* buckets  # indexed by level
    cdef int32_t[::1] levels
    cdef int32_t[::1] places  # each item's position in its bucket
    cdef int64_t present
    cdef int top  # the highest level in use
    # Weights are summed exactly, as integer multiples of unit = 2**floor. An item below the
    # floor counts as one unit, and draws that land on it may miss.
    cdef int floor
    cdef double unit
    cdef int64_t total

    cdef int move(self, int32_t item, int level) except -1 nogil
    cdef void rescale(self) noexcept nogil
    cdef void draw(self, int32_t* items, int count, uint64_t* random) noexcept nogil
    cdef int32_t walk(self, int64_t rank, int level, uint64_t* random) noexcept nogil


cdef inline double mass(Sampler sampler) noexcept nogil:
    return sampler.total * sampler.unit
