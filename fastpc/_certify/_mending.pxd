from fastpc._problem._model cimport Model
from fastpc._verdict._sides cimport Dual, Primal


cdef Primal mended_primal(Model model, x, original)
cdef Dual mended_dual(Model model, y)
