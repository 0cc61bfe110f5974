"""Rounds the values that are nearly whole."""

cimport numpy as cnp
from libc.math cimport INFINITY, fabs, rint
from libc.stdint cimport int64_t

from fastpc._native._arrays cimport doubles, length
from fastpc._problem._model cimport Model

cnp.import_array()

# However large a value, it is not nearly whole from further away.
cdef double FARTHEST = 0.01


def snapped(Model model, x, double nearness):
    """A copy of x with whole values for those within `nearness` of one, or None if there is none.

    Where all of x is small it is in small units, and only what is small beside the rest is dust.
    """
    cdef const double* value = doubles(x)
    cdef const double* lower = doubles(model.lower)
    cdef const double* upper = doubles(model.upper)
    cdef double whole, distance, unit = -1
    cdef int64_t j
    copy = None
    for j in range(length(x)):
        if value[j] == 0:
            continue
        whole = rint(value[j]) + 0.0
        distance = fabs(value[j] - whole)
        if not 0 < distance <= min(nearness * max(fabs(whole), 1.0), FARTHEST):
            continue
        if not (lower[j] if lower else 0) <= whole <= (upper[j] if upper else INFINITY):
            continue
        if whole == 0:
            unit = min(largest(value, length(x)), 1.0) if unit < 0 else unit
            if distance > nearness * unit:
                continue
        copy = x.copy() if copy is None else copy
        doubles(copy)[j] = whole
    return copy


cdef double largest(const double* value, int64_t size) noexcept:
    cdef double most = 0
    cdef int64_t j
    for j in range(size):
        most = max(most, fabs(value[j]))
    return most
