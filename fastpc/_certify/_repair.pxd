from fastpc._reduce._program cimport Point, Program


cdef double typical_ratio(Program program, Point point, int side) except -1
cdef tuple first_packing(Program program)
cdef tuple first_covering(Program program)
cdef tuple repair_packing(Program program, Point point, double covered)
cdef tuple repair_covering(Program program, Point point)
