"""A solve inside another task, on that one's clock and threads."""

from fastpc._certify._mending cimport mended_dual
from fastpc._drive._options cimport Options
from fastpc._drive._run cimport Run
from fastpc._drive._solve cimport Solve
from fastpc._problem._model cimport Model
from fastpc._verdict._answer cimport Answer

from fastpc._drive._run import StopSolve
from fastpc._problem._tolerances import VERTEX_EPS


cdef class InnerRun(Run):
    """It shows nothing, and leaves the clock and NumPy's settings to the outer one."""

    cdef Run outer

    def __init__(self, Run outer, Options options):
        Run.__init__(self, options)
        self.outer, self.team, self.counts = outer, outer.team, outer.counts

    cpdef int silence_numpy(self) except -1:
        return self.outer.silence_numpy()

    cpdef int start_clock(self) except -1:
        return 0

    cpdef int report(self, double objective, double bound, double gap) except -1:
        return 0

    cpdef int tick(self) except -1:
        return self.outer.tick()


cdef class Relaxation:
    """Has a pair from the start. `options` are those of a solve, and it may raise as one does."""

    cdef InnerRun run
    cdef Solve solve
    cdef readonly double eps  # the last that was asked for

    def __init__(self, Run outer, Model model, dict options, tuple start, memory=None):
        self.run = InnerRun(outer, Options(options))
        self.solve, self.eps = Solve(self.run, model, start, memory), self.run.eps
        self.solve.set_up()

    def narrow(self, double eps):
        """As far towards this gap and violation as the whole solver can get."""
        self.eps = self.run.eps = self.solve.model.tolerance = eps
        self.solve.is_exact, self.solve.answer, self.solve.vertex = eps < VERTEX_EPS, None, None
        try:
            self.solve.close_gap()
        except StopSolve:
            self.run.tick()

    def approach(self, double aim, double most_work):
        """With our own engines alone. Returns (y, x, gap), which no verdict has seen."""
        try:
            self.solve.approach(aim, most_work)
        except StopSolve:
            self.run.tick()
        self.solve.retire_engine()
        return (*self.solve.feasible_pair(), self.solve.certificate.gap())

    def answer(self):
        """Its dual has no tolerance."""
        self.solve.retire_engine()
        cdef Answer best = self.solve.best()
        if not self.solve.is_exact:
            return best
        return Answer(self.solve.model, best.primal, mended_dual(self.solve.model, best.dual.y))
