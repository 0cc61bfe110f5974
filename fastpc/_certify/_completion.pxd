from libc.stdint cimport int32_t, int64_t

from fastpc._matrix._matrix cimport Matrix


cdef extern from *:
    # No product with a variable up to this size overflows.
    const double HIGHEST "1e120"


cdef struct Demands:
    const double* profit
    const double* per_capacity
    const double* y_upper
    const double* x_upper  # or NULL. The price at which a column may be paid for instead
    double margin


cdef double complete(Matrix matrix, const Demands* demands, double* y, const int32_t* columns,
                     int64_t count) except -1
cdef double complete_shared(Matrix matrix, const Demands* demands, double* y, int32_t* columns,
                            int64_t count) except -1
