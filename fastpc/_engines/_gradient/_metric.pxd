from libc.stdint cimport int64_t

from fastpc._engines._gradient._vectors cimport Vectors


# What one subproblem learns that the next can use, also from one solve of a Master to the next.
cdef class Memory:
    cdef double balance  # the primal weight, relative to the ratio of the sides' sizes
    cdef double caution  # shortens the steps, after they proved too long
    cdef bint is_plain  # taking out the top singular direction gains nothing
    cdef bint is_unlifted  # nor does taking out many

    cdef Memory copy(self)


cdef class Metric:
    cdef Vectors vectors
    cdef Memory memory
    cdef double prior_total[2]  # target · prior
    cdef double weight_total[2]  # target · weight
    cdef double least_objective[2]  # what `size` takes it for at least, if the rows are mixed
    cdef double size[2]  # size * weight has the objective of the iterate
    cdef double mass[2]  # normal · weight
    cdef double norm  # 1, unless the game form or lifting has taken directions out
    cdef double least_norm
    cdef bint is_game, has_probe
    cdef object sheet  # the matrix, if it is dense and large enough for lifting
    cdef double lift_after  # iterations

    cdef int refit(self, const double* objective, int64_t iterations) except -1 nogil
    cdef int estimate_norm(self) except -1 nogil
    cdef int lift(self) except -1
    cdef bint is_outdated(self, int64_t iterations, int64_t last_refit) noexcept nogil
    cdef double stride(self, int side) noexcept nogil
    cdef bint take_care(self) noexcept nogil
    cdef double stiffness(self) noexcept nogil
