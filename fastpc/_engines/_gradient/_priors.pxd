from fastpc._reduce._program cimport Program


cdef tuple priors(Program program)
cdef worths(Program program, int side)
