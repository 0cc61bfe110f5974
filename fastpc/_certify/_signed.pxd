from fastpc._problem._model cimport Model
from fastpc._reduce._program cimport Point, Program


cdef tuple repair_signed(Program program, Point point, bint is_ray)
cdef mended_signed(Model model, y, x)
