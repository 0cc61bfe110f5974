from fastpc._reduce._program cimport Point, Program


cpdef Point starting_point(Program program, y, x)
