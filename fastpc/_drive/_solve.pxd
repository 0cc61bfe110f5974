from fastpc._certify._certificate cimport Certificate
from fastpc._drive._run cimport Run
from fastpc._native._team cimport Team
from fastpc._problem._model cimport Model
from fastpc._reduce._program cimport Point, Program
from fastpc._reduce._reduction cimport Reduction
from fastpc._verdict._answer cimport Answer


cdef class Solve:
    cdef Run run
    cdef Team team
    cdef Model model
    cdef Model endless  # the caller's model while `model` asks if it is feasible, and so unbounded
    cdef str method
    cdef bint is_exact  # a vertex is wanted
    cdef bint is_direct  # the certificate's values are the caller's, but for their sign
    cdef object ray
    cdef tuple start
    cdef object memory, basis, engine
    cdef Reduction reduction
    cdef Program program
    cdef Certificate certificate
    cdef Answer answer  # the verdict on the certificate's present pair, if it has been asked for
    cdef Answer vertex  # the best feasible answer that did not come from the certificate
    cdef Point started  # the start, once certified and until an engine takes it
    cdef double next_forced_check
    cdef readonly bint has_answer

    cpdef tuple warm_start(self, result)
    cdef str close_gap(self)
    cdef int refute(self, ray) except -1
    cdef int set_up(self) except -1
    cdef bint prove(self, double eps) except -1
    cdef bint finds_vertex(self) except -1
    cpdef int approach(self, double aim, double most_work) except -1
    cpdef tuple feasible_pair(self)
    cdef Answer best(self)
    cdef bint check(self, Point point, double aim) except -1
    cdef int report(self) except -1
    cdef int retire_engine(self) except -1
