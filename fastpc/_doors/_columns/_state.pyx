"""What a master carries from one solve to the next."""

from fastpc._doors._columns._store cimport ColumnStore
from fastpc._drive._options cimport Options
from fastpc._drive._run cimport Run
from fastpc._drive._solve cimport Solve
from fastpc._engines._gradient._metric cimport Memory

from fastpc._engines._vertex._basis import Basis
from fastpc._problem._tolerances import VERTEX_EPS
from fastpc._verdict._result import Status

cdef double COARSEST_VERTEX = VERTEX_EPS
cdef frozenset NO_OPTIMUM = frozenset((Status.INFEASIBLE, Status.UNBOUNDED))


cdef class State:
    cdef public str kind  # "packing", "covering" or "mixed"
    cdef readonly str sense
    cdef readonly ColumnStore store
    cdef public object at_least, at_most
    # The last solution as (y, x by id), and the last basis with its variables by id.
    cdef public tuple last
    cdef public object basis
    cdef public Memory memory
    cdef bint is_solving

    def __init__(self, kind, sense, ColumnStore store):
        self.sense = str(sense)
        self.kind, self.store, self.basis, self.memory = str(kind), store, Basis(), Memory()

    cpdef int check_idle(self) except -1:
        if self.is_solving:
            raise RuntimeError("a Master cannot be changed or solved from its own callback")
        return 0

    def solve(self, dict options):
        """Changes nothing if it raises."""
        self.check_idle()
        cdef Run run = Run(Options(options))
        cdef Memory memory = self.memory.copy()
        model, basis = self.store.model(self.kind, self.at_least, self.at_most, run.team), None
        if model.is_mixed:
            model.aim_at(self.sense)
        if run.eps < COARSEST_VERTEX or run.options.tolerance == 0:
            ids = self.store.arrays()[4]
            basis = self.basis.restricted(ids, self.store.rows)
        if run.options.integer:
            from fastpc._drive._whole import WholeSolve

            solve, basis = WholeSolve(run, model, self.last or (None, None), memory), None
        else:
            solve = Solve(run, model, self.last or (None, None), memory, basis)
        self.is_solving = True
        try:
            result = run.conclude(solve)
        finally:
            self.is_solving = False
        if result.status in NO_OPTIMUM:  # what it has learnt is of a diverging y
            return result
        self.memory, self.last = memory, solve.warm_start(result) or self.last
        if basis is not None:
            self.basis = basis.extended(ids, self.store.issued)
        return result
