from libc.stdint cimport int32_t, int64_t

from fastpc._engines._gradient._lifting cimport Lifting
from fastpc._engines._gradient._operator cimport Operator
from fastpc._native._team cimport Job, Team


cdef extern from "pdhg.h" nogil:
    ctypedef struct Side:
        double* center
        double* limit
        float* value
        float* point
        float* product
        float* slope
        float* lower
        float* upper
        float* least
        float* zero
        float* target
        float* prior
        float* weight
        float* normal
        float* step
        float* probe
        float sign

    ctypedef struct Sums:
        double level, give, residual, moved, loss, objective, mass, norm

    void list_amounts(int level, const Side* side, int64_t size, double unit, double* out)


cdef struct Step:
    float keep, slope_gain, product_gain


cdef struct Measurement:
    float stride, size


cdef struct Reweighing:
    float per_center, floor, idle_floor


cdef struct Deflation:
    float along_top, scale


# Each method is a sweep of one side with a kernel of pdhg.h, and leaves its totals in `sums`.
# With `multiplies`, each shard first gets the product that the kernel needs.
cdef class Vectors(Job):
    cdef Operator products
    cdef Team team
    cdef Side sides[2]
    cdef Sums sums
    cdef Lifting lifting  # or None. Products then include its correction, which `probe` holds
    cdef const int32_t* order[2]  # the operator's
    cdef double* exchanged  # the shared part of a product

    # The sweep under way.
    cdef int side, tasks
    cdef int64_t first_own
    cdef const float* factor
    cdef float* image
    cdef Sums* partial_sums
    cdef Step stepping
    cdef Measurement measurement
    cdef Reweighing reweighing
    cdef Deflation deflation
    cdef float shift, least_per_target
    cdef bint moves

    cdef int step(self, int side, bint multiplies, Step step) except -1 nogil
    cdef int step_and_project(self, int side, bint multiplies, Step step,
                              float shift) except -1 nogil
    cdef int project(self, int side, float shift) except -1 nogil
    cdef int measure(self, int side, bint multiplies, float stride, float size) except -1 nogil
    cdef int recenter(self, int side, bint moves) except -1 nogil
    cdef int reweigh(self, int side, float per_center, float floor,
                     float idle_floor) except -1 nogil
    cdef int set_steps(self, int side, float least_per_target) except -1 nogil
    cdef int deflate(self, int side, bint multiplies, float along_top, float scale) except -1 nogil
    cdef int sweep(self, int side, int tasks, bint multiplies) except -1 nogil
    cdef int add_up_shared(self) except -1
    cdef int64_t line_at(self, int side, int64_t place) noexcept nogil
    cdef void update(self, int64_t first, int64_t last, Sums* sums) noexcept nogil
