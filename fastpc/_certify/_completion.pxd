from libc.stdint cimport int32_t, int64_t

from fastpc._reduce._program cimport Program


cdef extern from *:
    # No product with a variable up to this size overflows.
    const double HIGHEST "1e120"


cdef bint complete(Program program, double* y, const int32_t* columns, int64_t count) except -1
