from fastpc._reduce._program cimport Point, Program


cdef Point starting_point(Program program, y, x)
