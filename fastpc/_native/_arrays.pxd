# NumPy arrays as raw storage. Taking a memoryview costs more than a small solve's whole pass, so
# the compiled modules keep an ndarray for ownership and work through its pointer. Arrays given to
# `doubles` and its kin are contiguous, aligned, native and of that type.
cimport numpy as cnp
from libc.stdint cimport int32_t, int64_t


cdef inline cnp.ndarray empty(int64_t size, int dtype):
    cdef cnp.npy_intp length = size
    return cnp.PyArray_EMPTY(1, &length, dtype, 0)


cdef inline cnp.ndarray zeros(int64_t size, int dtype):
    cdef cnp.npy_intp length = size
    return cnp.PyArray_ZEROS(1, &length, dtype, 0)


cdef inline void* address(object array) noexcept:
    return NULL if array is None else cnp.PyArray_DATA(<cnp.ndarray>array)


cdef inline double* doubles(object array) noexcept:
    return <double*>address(array)


cdef inline int32_t* indices(object array) noexcept:
    return <int32_t*>address(array)


cdef inline int64_t* offsets(object array) noexcept:
    return <int64_t*>address(array)


cdef inline int64_t length(object array) noexcept:
    return cnp.PyArray_SIZE(<cnp.ndarray>array)
