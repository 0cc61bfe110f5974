from fastpc._reduce._program cimport Point, Program


cdef double typical_ratio(Program program, Point point, int side) noexcept
