from fastpc._problem._model cimport Model
from fastpc._reduce._program cimport Program


cdef class Reduction:
    cdef readonly Program program
    cdef Model model  # after the shift and the mixed step
    cdef object shift, mixed
    cdef list steps

    cdef bint is_identity(self) noexcept
    cdef int force_rows(self) except -1
    cdef tuple lift(self, y, x)
    cdef lift_ray(self, y)
    cdef tuple restrict(self, y, x)
    cdef int take(self, reduced) except -1
