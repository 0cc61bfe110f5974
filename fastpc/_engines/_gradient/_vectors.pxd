from libc.stdint cimport int64_t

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
        float* target
        float* prior
        float* weight
        float* normal
        float* step
        float* probe
        float sign

    double present_amount(const Side* side, int64_t i, bint boxed)


# What a sweep does to each shard, in this order. See pdhg.h for the arguments and the sums.
cdef enum:
    MULTIPLY = 1
    TAKE_STEP = 2
    PROJECT = 4
    MEASURE = 8
    RECENTER = 16
    REWEIGH = 32
    SET_STEPS = 64
    DEFLATE = 128


cdef class Vectors(Job):
    cdef Operator products
    cdef Team team
    cdef Side sides[2]
    cdef float arguments[4]  # of the next sweep's kernel; PROJECT takes the last
    cdef double sums[4]  # of the last sweep

    cdef int side, tasks
    cdef const float* factor
    cdef float* image
    cdef double* partial_sums

    cdef int sweep(self, int side, int tasks) except -1 nogil
