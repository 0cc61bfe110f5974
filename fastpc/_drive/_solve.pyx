"""The task of solving one model: reduce, let engines offer, certify, and ask for the verdict."""

import numpy as np

from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from fastpc._certify._finishing cimport finished, finished_vertex
from fastpc._drive._options cimport Options
from fastpc._drive._run cimport assembled
from fastpc._engines._gradient._start cimport starting_point
from fastpc._matrix._scan cimport extremes

from fastpc._drive._patience import Patience
from fastpc._drive._run import StopSolve
from fastpc._engines._choice import check_coupling, make_engine
from fastpc._engines._gradient._metric import Memory
from fastpc._engines._vertex._sifting import vertices
from fastpc._problem._tolerances import VERTEX_EPS, VERTEX_GAP
from fastpc._problem._validate import starting_vector
from fastpc._verdict._result import Result, Status

cdef int64_t BATCH_WORK = 10_000_000
# Mapping a pair back costs a few roundings, which this share of the gap is kept for.
cdef double SPARE = 1e-6
# A constant that cancels asks more of the engines than `eps`. They aim at this share of what seems
# needed, but no finer than FINEST_AIM. Below VERTEX_EPS, or COUPLING_REACH of `eps` for that
# engine, they get FINE_PASSES over the matrix and FINE_WORK more operations before HiGHS is tried.
cdef double AIM_SHARE = 0.7, FINEST_AIM = 1e-11, COUPLING_REACH = 0.1
cdef double FINE_PASSES = 3000, FINE_WORK = 1e8
cdef double COARSEST_VERTEX = VERTEX_EPS
cdef object INFEASIBLE = Status.INFEASIBLE, UNBOUNDED = Status.UNBOUNDED
# No reduction, working set or choice of engine is looked for with fewer entries.
cdef int64_t SMALL_NONZEROS = 10_000


cdef class Solve:
    """`start` is a (y, x). It, `memory` and `basis` come from an earlier solve, and the last two
    are updated."""

    def __init__(self, Run run, Model model, tuple start=(None, None), memory=None, basis=None):
        self.run, self.team, self.model, self.basis = run, run.team, model, basis
        self.memory = Memory() if memory is None else memory
        self.next_forced_check = run.time_limit / 2
        cdef Options options = run.options
        y, x = start
        if options.x0 is not None:
            x = starting_vector("x0", options.x0, model.places, is_signed=model.lower is not None)
        if options.y0 is not None:
            y = starting_vector("y0", options.y0, len(model.b))
        self.start = y, None if x is None else model.gathered(x)

    def pursue(self):
        self.set_up()
        if self.run.eps >= COARSEST_VERTEX:
            if self.prove(self.run.eps) or (self.model.has_constant() and self.finds_vertex()):
                return "The gap is proven"
            if self.model.has_constant() and self.run.options.method == "coupling":
                self.run.options.method = "auto"  # no other engine can reach so fine a gap
                if self.prove(self.run.eps):
                    return "The gap is proven"
        elif self.finds_vertex():
            return "The vertex is optimal"
        elif self.prove(VERTEX_GAP):
            if "pivots" not in self.run.counts:
                return "The solution is optimal"
            return "HiGHS found no vertex this accurate, so this need not be one"
        raise StopSolve("Rounding errors in float64 keep the gap from being proven")

    def result(self, status, str reason):
        if status is INFEASIBLE or status is UNBOUNDED:
            return self.without_pair(status, reason)
        cdef Answer answer = self.best()
        self.retire_engine()
        self.run.credit("checks", self.certificate.checks)
        method, stats = self.run.summary(answer.objective, answer.bound, answer.gap)
        return assembled(Result, {
            "x": self.model.spread(answer.primal.x), "objective": answer.objective,
            "y": answer.dual.y, "z": self.model.spread(answer.dual.z), "bound": answer.bound,
            "gap": answer.gap, "status": status, "message": f"{reason}: {answer.describe()}.",
            "method": method, "stats": stats,
        })

    cdef without_pair(self, status, str cause):
        cdef Model model = self.model
        value = model.way * model.sign * (INFINITY if status is UNBOUNDED else -INFINITY)
        x, y, z = np.zeros(model.places), np.zeros(len(model.b)), np.zeros(model.places)
        message = f"The problem is {status}: {cause}."
        summary = self.run.summary(value, value, INFINITY)
        return Result(x, value, y, z, value, INFINITY, status, message, *summary)

    cdef int set_up(self) except -1:
        """Ends with a feasible pair, whatever the time limit."""
        cdef Options options = self.run.options
        if not is_small_and_plain(self.model) or options.eps < COARSEST_VERTEX:
            self.run.silence_numpy()
        self.reduction = Reduction(self.model)
        if options.method == "coupling":
            self.run.silence_numpy()
            check_coupling(self.reduction)
        if self.team.elapsed() < options.time_limit:
            self.reduction.force_rows()
        self.program = self.reduction.program
        self.certificate = Certificate(self.program)
        y, x = self.reduction.restrict(self.start[0], self.start[1])
        if (y is not None or x is not None) and options.eps >= COARSEST_VERTEX:
            self.started = starting_point(self.program, y, x)
            self.certificate.offer(self.started)
            self.run.credit("samples" if options.method == "coupling" else "iterations", 0)
        if self.model.has_constant() or not self.certificate.gap() <= options.eps:
            self.certificate.offer_trivial()
        self.start, self.has_answer = (y, x), True
        self.report()
        return self.run.start_clock()

    cdef bint is_worth_resuming(self) except -1:
        """A solve that was cut short before its first check has only a trivial pair to offer."""
        if not self.has_answer:
            return False
        return self.certificate.checks > 0 or self.best().proves(self.run.eps)

    cdef bint prove(self, double eps) except -1:
        """Whether the engines bring the gap, in the caller's own terms, down to `eps`."""
        cdef double aim = eps * (1 - SPARE), reached, seen
        cdef double fine_work = FINE_PASSES * self.program.matrix.nonzeros + FINE_WORK
        cdef bint is_fine = False, is_coupling = self.run.options.method == "coupling"
        while True:
            self.approach(aim, fine_work if is_fine else INFINITY)
            self.retire_engine()  # its memory is free for the verdict
            if self.best().proves(eps):
                return True
            reached, seen = self.certificate.gap(), self.best().gap
            if not self.model.has_constant():
                aim = (eps - (seen - reached)) / 2
                if not aim > 1e-3 * eps:
                    return False
            elif reached <= aim and reached > FINEST_AIM:
                aim = max(AIM_SHARE * reached * min(eps / min(seen, 1.0), 1.0), FINEST_AIM)
                is_fine = aim < (COUPLING_REACH * eps if is_coupling else COARSEST_VERTEX)
            else:
                return False

    cdef bint finds_vertex(self) except -1:
        cdef Answer answer
        for y, x in vertices(self, self.model, self.run.options, self.basis):
            answer = finished_vertex(self.model, y, x, self.run.eps)
            if answer.proves(self.run.eps):
                self.vertex = answer
                return True
            if answer.is_feasible and answer.spread < self.best().spread:
                self.vertex = answer
        return False

    cpdef int approach(self, double aim, double most_work) except -1:
        """Runs an engine until the certificate's gap is `aim`, or for `most_work` operations."""
        if self.certificate.gap() <= aim:
            return 0
        cdef Options options = self.run.options
        self.retire_engine()
        self.run.tick()
        cdef Point point = self.started
        y, x = (self.certificate.y, self.certificate.x) if self.certificate.checks else self.start
        if point is None and (y is not None or x is not None):
            point = starting_point(self.program, y, x)
            self.run.credit("samples" if options.method == "coupling" else "iterations", 0)
            if self.check(point, aim):
                return 0
            self.run.tick()
        self.started = None
        self.engine = engine = make_engine(self.program, options, aim, point, self.memory)
        patience = None
        cdef double until = self.team.work + most_work
        while self.team.work < until:
            point = engine.advance(BATCH_WORK)
            # Work since the last check is lost at the time limit, so look aside as it nears.
            # This is the one place where the clock affects a result.
            if point is None and self.team.elapsed() >= self.next_forced_check:
                self.next_forced_check = (self.team.elapsed() + 3 * self.run.time_limit) / 4
                point = engine.present()
            if point is not None and self.check(point, aim):
                break
            self.run.tick()
            self.run.silence_numpy()
            patience = patience or Patience(self.program, options, aim)
            if reason := patience.reason_to_give_up(self.certificate.gap()):
                raise StopSolve(reason)
        return 0

    def offer(self, y, x):
        """Certifies a pair of the model that came from elsewhere."""
        y, x = self.reduction.restrict(y, x)
        self.check(Point(self.program, y, x), 0)

    cpdef tuple feasible_pair(self):
        """The certificate's best (y, x), in the caller's terms."""
        return self.reduction.lift(self.certificate.y, self.certificate.x)

    def tick(self):
        self.run.tick()

    def credit(self, name, count):
        self.run.credit(name, count)

    cdef Answer best(self):
        """The verdict on the best pair so far. Reaching it is not subject to the time limit."""
        if self.vertex is not None and self.vertex.proves(self.run.eps):
            return self.vertex
        cdef double deadline = self.team.deadline
        if self.answer is None:
            self.team.deadline = INFINITY
            y, x = self.feasible_pair()
            self.answer = finished(self.model, y, x, self.run.eps, self.reduction.is_identity())
            self.team.deadline = deadline
        if self.vertex is not None and self.vertex.spread < self.answer.spread:
            return self.vertex
        return self.answer

    cdef bint check(self, Point point, double aim) except -1:
        """Whether that is enough: for the aim, or for the caller while the aim is only a means."""
        self.answer = None
        self.certificate.offer(point)
        self.report()
        if self.certificate.gap() <= aim:
            return True
        return self.model.has_constant() and aim < self.run.eps and self.best().proves(self.run.eps)

    cdef int report(self) except -1:
        cdef Answer answer
        cdef Certificate best = self.certificate
        if self.model.has_constant():  # the certificate's values could cancel against it
            answer = self.best()
            return self.run.report(answer.objective, answer.bound, answer.gap)
        cdef double objective = best.packed, bound = best.covered
        if self.model.way < 0:
            objective, bound = bound, objective
        return self.run.report(self.model.sign * objective, self.model.sign * bound, best.gap())

    cdef int retire_engine(self) except -1:
        if self.engine is not None:
            for name, count in self.engine.counts.items():
                self.run.credit(name, count)
            self.engine = None
        return 0


cdef bint is_small_and_plain(Model model) noexcept:
    """Whether compiled code does all of the first batch of work."""
    return (
        model.matrix.nonzeros < SMALL_NONZEROS and model.upper is None and not model.has_constant()
        and extremes(model.b)[0] > 0 and extremes(model.c)[0] > 0
    )
