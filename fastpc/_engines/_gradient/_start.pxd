from fastpc._reduce._program cimport Point, Program


cpdef Point starting_point(Program program, y, x)
cdef Point mixed_start(Program program, y, x, columns)
