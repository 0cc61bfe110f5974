"""The task of finding a whole solution, with the relaxation's bound beside it."""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from fastpc._drive._relaxation import Relaxation
from fastpc._drive._results import result_of, without_bound, without_optimum
from fastpc._drive._run import Run, SearchEnded, StopSolve
from fastpc._engines._gradient._metric import Memory
from fastpc._engines._vertex._attempts import row_limits
from fastpc._engines._whole._first import offer_first, safest
from fastpc._engines._whole._host import Guide
from fastpc._engines._whole._lattice import Lattice, lattice_of
from fastpc._engines._whole._search import Search
from fastpc._matrix._matrix import ROWS
from fastpc._problem._model import Model
from fastpc._problem._tolerances import VERTEX_EPS
from fastpc._problem._validate import starting_vector
from fastpc._reduce._faults import Infeasible, Unbounded, UnboundedIfFeasible
from fastpc._types import Floats, Indices, Pair, PartialPair
from fastpc._verdict._answer import Answer, gap_between, is_proven
from fastpc._verdict._result import Result, Status
from fastpc._verdict._sides import Primal
from fastpc._verdict._whole import WholeJudge

# The relaxation is solved to the first gap and rounded, and then to the second for the search.
FIRST_GAP, SEARCH_GAP = 0.01, 1e-3
# Without a time limit the search gets MOST_WORK and PASSES over the matrix. A small problem gets
# less: so much for each entry and column. With a limit that is TIMED_FACTOR times as much.
MOST_WORK, PASSES, WORK_PER_ENTRY_AND_COLUMN, TIMED_FACTOR = 1e9, 1000, 2e4, 30
# HiGHS's runs are long, and mixed rows may have no solution until it has had a few.
MIXED_FACTOR = 2
# What setting up a relaxation costs, beyond what it counts itself.
RELAXATION_WORK = 700_000
# Variables that need not be whole are optimised for a solution within this share of the best.
NEARLY_BEST = 0.01
# A row that rounding broke is tightened by this share, and twice as much each time up to the most.
MARGIN, MOST_MARGIN = 1e-9, 1e-4


class _Proven(Exception):
    pass


class WholeSolve:
    """The arguments are those of a Solve. It is also the search's host."""

    def __init__(
        self,
        run: Run,
        model: Model,
        start: PartialPair = (None, None),
        memory: Memory | None = None,
    ) -> None:
        self._run, self._model, self._start, self._memory = run, model, start, memory
        marked = model.integrality
        self._is_whole = np.ones(len(model.c), bool) if marked is None else marked
        self.random = np.random.default_rng(run.options.draw_seed())
        self.has_answer, self._ends_at, self._margin = False, math.inf, MARGIN
        self._best: Primal | None = None
        self._endless: Model | None = None  # as in Solve
        self._ray: Floats | None = None

    def pursue(self) -> str:
        self._run.silence_numpy()
        try:
            self._set_up()
            self._narrow(FIRST_GAP)
            self._search.round_off()
            self._narrow(SEARCH_GAP)
            self._ends_at = self._run.team.work + self._work_allowed()
            self._report()
            self._search.run()
        except _Proven:
            pass
        except UnboundedIfFeasible as cause:
            self._endless, self._model = self._model, self._model.without_costs()
            self.pursue()
            raise Unbounded(str(cause)) from None
        except Infeasible as fault:
            self._ray = fault.ray
            raise
        return "The gap is proven"

    def result(self, status: Status, reason: str) -> Result:
        best = self._best
        if status in (Status.INFEASIBLE, Status.UNBOUNDED):
            x = best.x if best is not None and self._model.is_mixed else None
            return without_optimum(self._run, self._model, status, reason, self._ray, x)
        self._relaxed = self._relaxation.answer()
        if best is None:
            best = self._judge.primal(self._nearest(self._relaxed.primal.x))[0]
            reason += ", and no whole solution was found"
        answer = self._judge.answer(best, self._relaxed.dual, self._best is not None)
        if self._endless is not None:
            return without_bound(self._run, self._endless, status, reason, answer)
        return result_of(self._run, self._model, status, reason, answer)

    def warm_start(self, result: Result) -> Pair:
        """The relaxation's pair."""
        return result.y.copy(), self._model.spread(self._relaxed.primal.x).copy()

    def relax(self, model: Model, aim: float, start: PartialPair, most_work: float) -> Guide:
        self._run.team.pulse(RELAXATION_WORK)
        return Guide(*Relaxation(self._run, model, {"eps": aim}, start).approach(aim, most_work))

    def offer(self, lattice: Lattice, x: Floats) -> None:
        if lattice.value(x) > self._search.value or not self._is_whole.all():
            self._consider(lattice.lift(x))

    def tick(self) -> None:
        self._run.tick()
        if self._run.team.work > self._ends_at:
            ending = StopSolve if self._best is None else SearchEnded
            raise ending("The search has done its work")

    def time_left(self) -> float:
        return self._run.time_left()

    def credit(self, name: str, count: int) -> None:
        self._run.credit(name, count)

    def _set_up(self) -> None:
        """Ends with a bound and, unless the rows are mixed, a whole solution."""
        model, options = self._model, self._run.options
        lattice = lattice_of(model, self._is_whole)
        own: dict[str, Any] = {name: getattr(options, name) for name in ("method", "x0", "y0")}
        own |= {"eps": FIRST_GAP, "seed": self.random, "threads": options.threads}
        relaxed = model.with_bounds(model.lower, model.upper)
        self._relaxation = Relaxation(self._run, relaxed, own, self._start, self._memory)
        self._relaxed, model.tolerance = self._relaxation.answer(), 0
        self._judge, self._search = WholeJudge(model, self._is_whole), Search(self, lattice)
        if options.x0 is not None:
            x0 = starting_vector("x0", options.x0, model.places, is_signed=True)
            self._consider(self._nearest(model.gathered(x0)), learns=False)
        offer_first(self, lattice, lattice.restrict(self._relaxed.primal.x))
        if self._best is None and not lattice.is_mixed:
            self._consider(lattice.lift(safest(self._search.lattice)))
        self.has_answer = True
        self._report()
        self._run.start_clock()

    def _work_allowed(self) -> float:
        nonzeros = self._model.matrix.nonzeros
        work = WORK_PER_ENTRY_AND_COLUMN * (nonzeros + 10) * (len(self._model.c) + 5)
        if self._run.time_limit < math.inf:
            return TIMED_FACTOR * work
        work = min(work, MOST_WORK + PASSES * nonzeros)
        return work * MIXED_FACTOR if self._search.lattice.is_mixed else work

    def _nearest(self, x: Floats) -> Floats:
        lattice = self._search.lattice
        return lattice.lift(lattice.restrict(np.where(self._is_whole, np.rint(x), x)))

    def _narrow(self, eps: float) -> None:
        self._relaxation.narrow(eps)
        self._relaxed = relaxed = self._relaxation.answer()
        x = self._search.lattice.restrict(relaxed.primal.x)
        self._search.guide = Guide(self._model.way * relaxed.dual.y, x)
        self._report()

    def _consider(self, x: Floats, *, learns: bool = True) -> None:
        """Keeps an x of the model if the verdict finds it feasible and better."""
        model, search = self._model, self._search
        x = x if model.upper is None else np.minimum(x, model.upper)
        primal, broken = self._judge.primal(x + 0.0)
        gain = math.inf if self._best is None else model.way * (primal.value - self._best.value)
        if not self._is_whole.all() and gain > -NEARLY_BEST * abs(primal.value):
            better = self._completed(x)
            if better is not None and (
                len(broken) or model.way * (better.value - primal.value) > 0
            ):
                primal, broken = better, ()
        if len(broken):
            if learns and self._margin < MOST_MARGIN:
                self._tighten(broken, x)
        elif self._best is None or model.way * (primal.value - self._best.value) > 0:
            self._best, search.x = primal, search.lattice.restrict(primal.x)
            search.value = search.lattice.value(search.x)
            if self.has_answer:
                self._report()

    def _tighten(self, rows: Indices, x: Floats) -> None:
        """If the search took these rows for met, though the verdict does not."""
        search, (low, high) = self._search, row_limits(self._model)
        activity, size = (search.lattice.matrix.product(ROWS, each) for each in (x, abs(x)))
        if (np.maximum(low - activity, activity - high) > MARGIN * size).any():
            return
        margins = self._margin * np.where(activity - low < high - activity, size, -size)
        search.lattice = search.lattice.with_margins(rows, margins[rows])
        search.forget()
        self._margin *= 2

    def _completed(self, x: Floats) -> Primal | None:
        """With the best values for the variables that need not be whole, if that is feasible."""
        model, is_whole = self._model, self._is_whole
        lower = np.where(is_whole, x, 0.0 if model.lower is None else model.lower)
        upper = np.where(is_whole, x, np.inf if model.upper is None else model.upper)
        eps = 0.0 if model.is_mixed else min(max(self._run.eps / 10, VERTEX_EPS), SEARCH_GAP)
        with suppress(Infeasible):
            rest = Relaxation(self._run, model.with_bounds(lower, upper), {}, (None, x))
            if self.has_answer:
                self._run.team.pulse(3 * RELAXATION_WORK)
                rest.narrow(eps)
            primal, broken = self._judge.primal(rest.answer().primal.x + 0.0)
            return None if len(broken) else primal
        return None

    def _report(self) -> None:
        """Raises _Proven, after narrowing the relaxation if that is all that it takes."""
        if self._best is None:
            endless = -self._model.way * self._model.sign * math.inf
            self._run.report(endless, self._relaxed.bound, math.inf)
            return
        answer = self._judge.answer(self._best, self._relaxed.dual)
        self._run.report(answer.objective, answer.bound, answer.gap)
        if answer.proves(self._run.eps):
            raise _Proven
        if self._ends_at < math.inf and self._is_within_reach(answer):
            finer = self._relaxation.eps / 10
            self._narrow(max(finer, VERTEX_EPS) if finer > VERTEX_EPS / 2 else 0.0)

    def _is_within_reach(self, answer: Answer) -> bool:
        """Whether the best bound that the relaxation may have would prove the gap."""
        eps, relaxed = self._relaxation.eps, self._relaxed
        if eps == 0 or (eps < 2 * VERTEX_EPS <= 2 * self._run.eps):
            return False
        hope, value = relaxed.primal.value, answer.primal.value
        if self._model.is_mixed:  # whose value may have been bought with a violation
            hope = min(hope, relaxed.dual.value) - eps * abs(hope)
        hope = self._judge.rounded(hope, 0)
        return self._model.way * (value - hope) >= 0 or is_proven(
            gap_between(value, hope), self._run.eps
        )
