"""Rounds the values that are nearly whole."""

cimport numpy as cnp
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t

from fastpc._native._arrays cimport doubles, empty, indices, length

cnp.import_array()

# However large a value, it is not nearly whole from further away.
cdef double FARTHEST = 0.01


cdef snapped(Model model, x, double nearness):
    """A copy of x with whole values for those within `nearness` of one, or None if there is none.

    Where all of x is small it is in small units, and only what is small beside the rest is dust.
    """
    cdef const double* value = doubles(x)
    cdef const double* lower = doubles(model.lower)
    cdef const double* upper = doubles(model.upper)
    cdef double whole, distance, unit = -1
    cdef int64_t j, k, count = 0
    copy = None
    listed = empty(length(x) + 1, cnp.NPY_INT32)
    cdef int32_t* near = indices(listed)
    for j in range(length(x)):
        near[count] = j
        distance = fabs(value[j] - nearest_whole(value[j]))
        count += (0 < distance) & (distance <= FARTHEST)
    for k in range(count):
        j = near[k]
        whole = nearest_whole(value[j])
        distance = fabs(value[j] - whole)
        if distance > nearness * max(fabs(whole), 1.0):
            continue
        if not (lower[j] if lower else 0) <= whole <= (upper[j] if upper else INFINITY):
            continue
        if whole == 0:
            unit = min(largest(value, length(x)), 1.0) if unit < 0 else unit
            if distance > nearness * unit:
                continue
        copy = x.copy() if copy is None else copy
        doubles(copy)[j] = whole
    return x.copy() if model.matrix.team.any(copy is not None) and copy is None else copy


cdef double largest(const double* value, int64_t size) noexcept:
    cdef double most = 0
    cdef int64_t j
    for j in range(size):
        most = max(most, fabs(value[j]))
    return most
