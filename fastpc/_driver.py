"""One solve from a valid model to its Result: the clock, the callback and when to stop."""

import math

import numpy as np

from fastpc import _validate
from fastpc._certify import Certificate, gap_between
from fastpc._engines import Engine, make_engine
from fastpc._gradient import Memory, priors, starting_point
from fastpc._matrix._matrix import COLUMNS, ROWS
from fastpc._model import Answer, Model
from fastpc._options import VERTEX_EPS, Options
from fastpc._patience import Patience
from fastpc._program import Point
from fastpc._reduce import Reduction, UncoverableError
from fastpc._result import Progress, Result, Stats, Status, method_of
from fastpc._team import OutOfTime
from fastpc._types import PartialPair
from fastpc._vertex import Basis, find_vertex

BATCH_WORK = 10_000_000
REPORT_INTERVAL = 0.1


class StopSolve(Exception):
    """Ends a solve with the status "stopped". Its text says why."""


def solve_model(
    model: Model,
    options: Options,
    start: PartialPair = (None, None),
    memory: Memory | None = None,
    basis: Basis | None = None,
) -> Result:
    """`start`, `memory` and `basis` come from an earlier solve; the last two are updated."""
    if options.x0 is not None or options.y0 is not None:
        y0, x0 = model.by_side(*start)
        if options.x0 is not None:
            x0 = _validate.starting_vector("x0", options.x0, len(model.c))
        if options.y0 is not None:
            y0 = _validate.starting_vector("y0", options.y0, len(model.b))
        start = model.by_side(y0, x0)
    try:
        reduction = Reduction(model)
    except UncoverableError as error:
        return _without_solution(model, error)
    if options.method == "coupling" and (upper := reduction.program.upper[ROWS]) is not None:
        column = reduction.label(ROWS, int(np.argmax(np.isfinite(upper))))
        raise ValueError(
            f"method='coupling' cannot take upper bounds that bind in a covering problem, as that "
            f"of {column} may; use method='auto' or 'pdhg'"
        )
    if model.matrix.team.elapsed() < options.time_limit:
        reduction.force_rows()
    return Solve(model, reduction, options, start, memory or Memory()).run(basis)


class Solve:
    """Has a feasible pair from the moment it is made, and a better one after each check."""

    def __init__(
        self,
        model: Model,
        reduction: Reduction,
        options: Options,
        start: PartialPair,
        memory: Memory,
    ) -> None:
        self.model, self.options, self.team = model, options, model.matrix.team
        self._reduction, self._memory = reduction, memory
        self._start = reduction.restrict(start)
        self._certificate = Certificate(reduction.program)
        self._engine: Engine | None = None
        self._counts: dict[str, int] = {}
        self._history: list[Progress] = []
        self._setup_time = self._next_report = self.team.elapsed()
        self._next_forced_check = options.time_limit / 2
        self._is_told_to_stop = False
        self._watch = options.watch()

    def run(self, basis: Basis | None) -> Result:
        try:
            self.team.limit_time(self.options.time_limit)
            self._report(is_new=True)
            if self.options.eps < VERTEX_EPS:
                answer, message = find_vertex(self, basis)
            else:
                answer, message = self.prove(self.options.eps), "The gap is proven"
            return self._result(Status.SOLVED, message, answer)
        except OutOfTime:
            return self._result(Status.TIME_LIMIT, "The time limit was reached", self.best())
        except StopSolve as stop:
            return self._result(Status.STOPPED, str(stop), self.best())
        except KeyboardInterrupt as interrupt:
            result = self._result(Status.STOPPED, "The solve was interrupted", self.best())
            interrupt.result = result  # type: ignore[attr-defined]
            raise
        finally:
            self._watch.close()

    def prove(self, eps: float) -> Answer:
        """An answer whose gap, in the caller's own terms, is at most `eps`."""
        # Mapping back costs a few roundings, or more where the caller's bound cancels.
        aim = eps * (1 - 1e-6)
        while True:
            self.approach(aim)
            answer = self.best()
            if answer.gap <= eps:
                return answer
            aim = (eps - (answer.gap - self._history[-1].gap)) / 2
            if not aim > 1e-3 * eps:
                raise StopSolve("Rounding errors in float64 keep the gap from being proven")

    def approach(self, eps: float, most_work: float = math.inf) -> None:
        """Runs the engine until the certificate's gap is `eps`, or for `most_work` operations."""
        if self._history[-1].gap <= eps:
            return
        program, team = self._reduction.program, self.team
        self._retire_engine()
        self.tick()
        if self._certificate.checks:
            self._start = self._certificate.covering[1], self._certificate.packing[1]
        start = None
        if self._start[ROWS] is not None or self._start[COLUMNS] is not None:
            start = starting_point(program, priors(program), self._start)
            if self._check(start) <= eps:
                self.credit({"samples" if self.options.method == "coupling" else "iterations": 0})
                return
            self.tick()
        engine = self._engine = make_engine(program, self.options, eps, start, self._memory)
        patience, until = Patience(program, self.options, eps), team.work + most_work
        while team.work < until:
            point = engine.advance(BATCH_WORK)
            # Work since the last check is lost at the time limit, so look aside as it nears.
            # This is the one place where the clock affects a result.
            if point is None and team.elapsed() >= self._next_forced_check:
                self._next_forced_check = (team.elapsed() + 3 * self.options.time_limit) / 4
                point = engine.present()
            if point is not None:
                gap = self._check(point)
                if gap <= eps:
                    return
                patience.note(gap)
            self.tick()
            if reason := patience.reason_to_give_up():
                raise StopSolve(reason)

    def offer(self, pair: PartialPair) -> None:
        """Certifies a pair of the model that came from elsewhere."""
        y, x = self._reduction.restrict(pair)
        assert y is not None and x is not None
        self._check(Point(self._reduction.program, y, x))

    def best(self) -> Answer:
        """The best feasible pair so far. Making it is not subject to the time limit."""
        self.team.limit_time(math.inf)
        pair = self._certificate.covering[1], self._certificate.packing[1]
        answer = self.model.answer(self._reduction.lift(pair))
        self.team.limit_time(self.options.time_limit)
        return answer

    def tick(self) -> None:
        """Raises if the solve should end. Long computations call it every few milliseconds."""
        if self.team.elapsed() >= self._next_report:
            self._report(is_new=False)
        if self._is_told_to_stop:
            raise StopSolve("The callback stopped the solve")
        self.team.pulse()

    def credit(self, counts: dict[str, int]) -> None:
        """Adds to the fields of Stats."""
        for name, count in counts.items():
            self._counts[name] = self._counts.get(name, 0) + count

    def _retire_engine(self) -> None:
        if self._engine is not None:
            self.credit(self._engine.counts)
            self._engine = None

    def _check(self, point: Point) -> float:
        self._certificate.offer(point)
        self._report(is_new=True)
        return self._history[-1].gap

    def _report(self, *, is_new: bool) -> None:
        packing, covering = self._certificate.bracket
        bound, objective = self.model.by_side(covering, packing)
        progress = Progress(self.team.elapsed(), objective, bound, gap_between(packing, covering))
        self._next_report = progress.elapsed + REPORT_INTERVAL
        if is_new:
            self._history.append(progress)
        if self._watch.report(progress):
            self._is_told_to_stop = True

    def _result(self, status: Status, reason: str, answer: Answer) -> Result:
        self._retire_engine()
        elapsed = self.team.elapsed()
        last = Progress(elapsed, answer.objective, answer.bound, answer.gap)
        self._watch.show(last)
        stats = Stats(
            elapsed=elapsed,
            setup_time=self._setup_time,
            work=self.team.work,
            checks=self._certificate.checks,
            history=(*self._history, last),
            **self._counts,
        )
        message = f"{reason}: objective and bound are within {100 * answer.gap:.3g}% of each other."
        return Result(*answer, status, message, method_of(self._counts), stats)


def _without_solution(model: Model, error: UncoverableError) -> Result:
    line = model.label(COLUMNS, error.column)
    if model.kind == "packing":
        status, message = Status.UNBOUNDED, f"{line} is profitable and nothing limits it"
    elif error.is_empty:
        status, message = Status.INFEASIBLE, f"{line} has a demand and nothing covers it"
    else:
        status, message = Status.INFEASIBLE, f"{line} is not met even at the upper bounds"
    x, y, z = np.zeros(len(model.c)), np.zeros(len(model.b)), np.zeros(len(model.c))
    stats = Stats(elapsed=model.matrix.team.elapsed())
    message = f"The problem is {status}: {message}."
    return Result(x, math.inf, y, z, math.inf, math.inf, status, message, "presolve", stats)
