from libc.math cimport copysign, fabs

from fastpc._problem._model cimport Model


cdef snapped(Model model, x, double nearness)


cdef inline double nearest_whole(double value) noexcept:
    """Without a call: adding 2^52 rounds the fraction away."""
    cdef double shift = copysign(2.0**52, value)
    return (value + shift) - shift if fabs(value) < 2.0**52 else value
