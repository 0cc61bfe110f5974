from fastpc._program cimport Point, Program


cpdef double typical_ratio(Program program, Point point, int side) noexcept
