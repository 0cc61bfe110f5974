"""The task of solving one model: reduce, let engines offer, certify, and ask for the verdict."""

cimport numpy as cnp
from libc.math cimport INFINITY
from libc.stdint cimport int64_t

from fastpc._certify._finishing cimport finished, finished_vertex
from fastpc._drive._options cimport Options
from fastpc._drive._results cimport result_of
from fastpc._engines._gradient._start cimport starting_point
from fastpc._matrix._scan cimport extremes
from fastpc._verdict._answer cimport better_sides

from fastpc._drive._results import (
    refutation, values_without_bound, without_bound, without_optimum
)
from fastpc._drive._patience import Patience
from fastpc._drive._run import StopSolve
from fastpc._engines._choice import check_coupling, make_engine
from fastpc._engines._gradient._metric import Memory
from fastpc._engines._vertex._sifting import vertices
from fastpc._problem._tolerances import VERTEX_EPS, VERTEX_GAP
from fastpc._problem._validate import starting_vector
from fastpc._reduce._faults import Infeasible, Unbounded, UnboundedIfFeasible
from fastpc._verdict._result import Status

cnp.import_array()

cdef int64_t BATCH_WORK = 10_000_000
# Mapping a pair back costs a few roundings, which this share of the gap is kept for.
cdef double SPARE = 1e-6
# A constant that cancels asks more of the engines than `eps`. They aim at this share of what seems
# needed, but no finer than FINEST_MARGINS rounding margins. Below VERTEX_EPS, or COUPLING_REACH of
# `eps` for that engine, they get FINE_PASSES over the matrix and FINE_WORK more operations.
cdef double AIM_SHARE = 0.7, FINEST_MARGINS = 16, COUPLING_REACH = 0.1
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
        self.method = options.method
        model.tolerance = run.eps if options.tolerance is None else options.tolerance
        y, x = start
        if options.x0 is not None:
            x = starting_vector("x0", options.x0, model.places, is_signed=model.lower is not None)
        if options.y0 is not None:
            y = starting_vector("y0", options.y0, len(model.b), is_signed=model.is_mixed)
        if y is not None and model.is_mixed:
            y = model.sign * y
        self.start = y, None if x is None else model.gathered(x)

    def pursue(self):
        try:
            self.set_up()
            return self.close_gap()
        except UnboundedIfFeasible as cause:
            self.endless, self.model = self.model, self.model.without_costs()
            self.start, self.model.tolerance = (None, self.start[1]), 0
            self.pursue()
            raise Unbounded(str(cause)) from None
        except Infeasible as fault:
            self.ray = fault.ray
            raise

    cdef str close_gap(self):
        cdef double eps = self.run.eps
        if not self.is_exact:
            if self.prove(eps) or (is_delicate(self.model) and self.finds_vertex()):
                return "The gap is proven"
            if self.model.has_constant() and self.method == "coupling":
                self.method = "auto"  # no other engine can reach so fine a gap
                if self.prove(eps):
                    return "The gap is proven"
        elif self.finds_vertex():
            return "The vertex is optimal" if eps < COARSEST_VERTEX else "The gap is proven"
        elif self.prove(max(eps, VERTEX_GAP)):
            if "pivots" not in self.run.counts:
                return "The solution is optimal"
            return "HiGHS found no vertex this accurate, so this need not be one"
        raise StopSolve("Rounding errors in float64 keep the gap from being proven")

    def result(self, status, str reason):
        self.retire_engine()
        if status is INFEASIBLE or status is UNBOUNDED:
            x = self.best().primal.x if status is UNBOUNDED and self.model.is_mixed else None
            return without_optimum(self.run, self.model, status, reason, self.ray, x)
        self.run.credit("checks", self.certificate.checks)
        if self.endless is not None:
            return without_bound(self.run, self.endless, status, reason, self.best())
        return result_of(self.run, self.model, status, reason, self.best())

    cdef int set_up(self) except -1:
        """Ends with a pair, whatever the time limit."""
        cdef Options options = self.run.options
        cdef Model model = self.model
        cdef double finest = min(options.eps, model.tolerance) if model.is_mixed else options.eps
        self.is_exact = finest < COARSEST_VERTEX
        if not is_small_and_plain(model) or self.is_exact or self.method == "coupling":
            self.run.silence_numpy()
        try:
            self.reduction = Reduction(model)
        except Infeasible as fault:
            # The shift rounds the limits, so what it finds of mixed rows is only a suspicion.
            is_suspicion = model.is_mixed and model.lower is not None and fault.ray is not None
            if not is_suspicion or refutation(model, fault.ray):
                raise
            self.reduction = Reduction(model, is_lenient=True)
        if self.method == "coupling":
            check_coupling(self.reduction)
        if self.team.elapsed() < options.time_limit:
            self.reduction.force_rows()
        self.program = self.reduction.program
        self.is_direct = not model.has_constant() and self.reduction.model.offset == 0
        is_weighed = model.is_mixed and not self.is_exact
        self.certificate = Certificate(
            self.program, options.eps / model.tolerance if is_weighed else 1
        )
        self.certificate.aim = options.eps * (1 - SPARE)
        y, x = self.reduction.restrict(self.start[0], self.start[1])
        if (y is not None or x is not None) and not self.is_exact:
            self.started = starting_point(self.program, y, x)
            self.certificate.offer(self.started)
            self.run.credit("samples" if self.method == "coupling" else "iterations", 0)
        if not self.is_direct or not self.certificate.gap() <= options.eps:
            self.certificate.offer_trivial()
        self.start, self.has_answer = (y, x), True
        self.report()
        return self.run.start_clock()

    cdef int refute(self, ray) except -1:
        """Raises Infeasible if the verdict agrees."""
        if cause := refutation(self.model, ray):
            raise Infeasible(cause, ray)
        return 0

    cpdef tuple warm_start(self, result):
        """The (y, x) to resume from. None if it was cut short with only a trivial pair to offer."""
        if self.certificate.checks > 0 or self.best().proves(self.run.eps):
            return copied(result.y), copied(result.x)
        return None

    cdef bint prove(self, double eps) except -1:
        """Whether the engines bring the gap, in the caller's own terms, down to `eps`."""
        cdef double aim = eps * (1 - SPARE), reached, seen
        cdef double fine_work = FINE_PASSES * self.program.matrix.overall.nonzeros + FINE_WORK
        cdef double finest = FINEST_MARGINS * self.model.margin
        cdef bint is_fine = False, is_coupling = self.method == "coupling"
        while True:
            self.approach(aim, fine_work if is_fine else INFINITY)
            self.retire_engine()  # its memory is free for the verdict
            if self.best().proves(eps):
                return True
            reached = self.certificate.gap()
            seen = max(self.best().gap, self.certificate.weight * self.best().primal.violation)
            if self.is_direct and not self.model.is_mixed:
                aim = (eps - (seen - reached)) / 2
                if not aim > 1e-3 * eps:
                    return False
            elif finest < reached <= aim:
                aim = max(AIM_SHARE * reached * min(eps / min(seen, 1.0), 1.0), finest)
                is_fine = aim < (COUPLING_REACH * eps if is_coupling else COARSEST_VERTEX)
            else:
                return False

    cdef bint finds_vertex(self) except -1:
        cdef Answer answer
        for y, x in vertices(self, self.model, self.method, self.run.options.threads, self.basis):
            if x is None:
                self.refute(y)
                continue
            answer = finished_vertex(self.model, y, x, self.run.eps)
            if answer.proves(self.run.eps):
                self.vertex = answer
                return True
            if answer.is_feasible:
                self.vertex = better_sides(self.model, answer, self.best())
                if self.vertex.proves(self.run.eps):
                    return True
        return False

    cpdef int approach(self, double aim, double most_work) except -1:
        """Runs an engine until the certificate's gap is `aim`, or for `most_work` operations."""
        if self.certificate.gap() <= aim:
            return 0
        self.certificate.aim = aim
        self.retire_engine()
        self.run.tick()
        cdef Point point = self.started
        y, x = (self.certificate.y, self.certificate.x) if self.certificate.checks else self.start
        if point is None and (y is not None or x is not None):
            point = starting_point(self.program, y, x)
            self.run.credit("samples" if self.method == "coupling" else "iterations", 0)
            if self.check(point, aim):
                return 0
            self.run.tick()
        self.started = None
        self.engine = engine = make_engine(
            self.program, self.method, self.run.options.draw_seed, aim, point, self.memory
        )
        patience = None
        cdef double until = self.team.work + most_work
        while self.team.work < until:
            point = engine.advance(<int64_t>min(BATCH_WORK, until - self.team.work + 1))
            if point is None and self.team.work >= until:
                point = engine.present()
            # Work since the last check is lost at the time limit, so look aside as it nears.
            # This is the one place where the clock affects a result.
            if point is None and self.team.elapsed() >= self.next_forced_check:
                self.next_forced_check = (self.team.elapsed() + 3 * self.run.time_limit) / 4
                point = engine.present()
            if point is not None and self.check(point, aim):
                break
            self.run.tick()
            self.run.silence_numpy()
            patience = patience or Patience(
                self.program, self.method == "coupling", self.run.time_limit, aim
            )
            if reason := patience.reason_to_give_up(self.certificate.gap()):
                if self.model.is_mixed:
                    break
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
        if self.vertex is not None and self.vertex.is_better_than(self.answer):
            return self.vertex
        return self.answer

    cdef bint check(self, Point point, double aim) except -1:
        """Whether that is enough: for the aim, or for the caller while the aim is only a means."""
        self.answer = None
        self.certificate.offer(point)
        if self.certificate.ray is not None:
            ray, self.certificate.ray = self.certificate.ray, None
            self.refute(self.reduction.lift_ray(ray))
        self.report()
        if self.certificate.gap() <= aim:
            return True
        return not self.is_direct and aim < self.run.eps and self.best().proves(self.run.eps)

    cdef int report(self) except -1:
        cdef Answer answer
        cdef Certificate best = self.certificate
        if self.endless is not None:
            value, endless = values_without_bound(self.endless, self.best())
            return self.run.report(value, endless, INFINITY)
        if not self.is_direct:  # the certificate's values could cancel against a constant
            answer = self.best()
            return self.run.report(answer.objective, answer.bound, answer.gap)
        cdef Model part = self.reduction.model
        cdef double objective = best.packed, bound = best.covered, sign = self.model.sign
        if part.way < 0:
            objective, bound = bound, objective
        if self.model.is_mixed:
            sign *= part.sign
        return self.run.report(sign * objective, sign * bound, best.gap())

    cdef int retire_engine(self) except -1:
        if self.engine is not None:
            for name, count in self.engine.counts.items():
                self.run.credit(name, count)
            self.engine = None
        return 0


cdef bint is_delicate(Model model) noexcept:
    """Whether the engines may fall short, so that HiGHS has to finish."""
    return model.has_constant() or model.is_mixed


cdef bint is_small_and_plain(Model model) noexcept:
    """Whether compiled code does all of the first batch of work."""
    return (
        model.matrix.nonzeros < SMALL_NONZEROS and model.upper is None and not is_delicate(model)
        and extremes(model.b)[0] > 0 and extremes(model.c)[0] > 0
    )


cdef copied(cnp.ndarray vector):
    return cnp.PyArray_NewCopy(vector, cnp.NPY_CORDER)
