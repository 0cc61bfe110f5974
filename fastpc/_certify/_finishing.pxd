from fastpc._problem._model cimport Model
from fastpc._verdict._answer cimport Answer
from fastpc._verdict._sides cimport Dual


cdef Answer finished(Model model, y, x, double eps, bint is_certified)
cdef Answer finished_vertex(Model model, y, x, double eps)
cdef Dual finished_ray(Model model, y)
