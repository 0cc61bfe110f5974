from fastpc._reduce._program cimport Point, Program


cdef double worst_miss(Program program, activity) noexcept
cdef tuple balanced(Program program, Point point, double band)
