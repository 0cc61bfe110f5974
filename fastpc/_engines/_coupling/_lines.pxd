# The rows, or the columns, of the clamped matrix. Methods return the work they did.

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

from fastpc._engines._coupling._kernels cimport Counters, Entry


cdef struct Line:
    Entry* entries  # the live ones, largest octave first; pruned ones lie just before them
    uint8_t* mask  # the same entries as bits, if they are many and all equal; else NULL
    int32_t length
    float top  # from 1 to 2 times the largest live entry: the paper's û for a row, u for a column


@cython.final
cdef class Lines:
    cdef const int64_t[::1] starts
    cdef Entry[::1] entries
    cdef Entry[::1] scratch
    cdef Line* lines
    cdef uint8_t[::1] masks
    cdef int64_t mask_bytes, masks_used, shortest_masked
    cdef readonly int64_t size

    cdef int64_t arrange(self, int32_t k) noexcept nogil
    cdef int64_t traverse(self, int32_t k, float threshold, Counters* counters) noexcept nogil
    cdef int64_t prune(self, int32_t k, float threshold, const uint8_t* met) noexcept nogil
