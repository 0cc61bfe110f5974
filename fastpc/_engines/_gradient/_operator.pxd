from libc.stdint cimport int64_t


cdef enum:
    # Vectors are this much longer than their side, and hold zeros there.
    PADDING = 64


# All that the iteration knows of the matrix: two float32 products, in shards.
cdef class Operator:
    cdef int level
    cdef int64_t size[2]
    cdef int64_t work[2]  # of the product that gives this side, and of updating its vectors
    cdef int shards[2]
    cdef int64_t* cuts[2]  # shard k gives outputs [cuts[k], cuts[k + 1])
    cdef list order  # for each side, the matrix's line at each place, or None if unchanged
    cdef int64_t shared[2]  # as in the matrix. The order keeps those lines in the first places
    cdef double precision  # of a product, relative to its input
    cdef list arrays

    cdef void* allocate(self, int64_t size, bint zeroed) except NULL
    cdef int cut_evenly(self, int side, int64_t work, int64_t grain) except -1
    # Called once for each product, before its shards. Between them they fill `out`.
    cdef int prepare(self, int side, const float* vector, float* out) except -1 nogil
    cdef void multiply(self, int side, const float* vector, float* out, int shard) noexcept nogil


cdef enum:
    # Operations to update one variable, in units of a sparse entry.
    UPDATE_WORK = 3
