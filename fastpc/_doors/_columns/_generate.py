"""The column-generation loop."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from fastpc._doors._columns._master import Master
from fastpc._doors._columns._pricing import Bound, Column, Priced, Pricing
from fastpc._drive._options import Options, whole
from fastpc._drive._run import Run, StopSolve
from fastpc._problem._tolerances import VERTEX_EPS, VERTEX_GAP, VERTEX_TOLERANCE
from fastpc._types import Floats
from fastpc._verdict._answer import gap_between, is_proven
from fastpc._verdict._result import Result, Status

# Each round's master is solved to this share of the gap that is left, and no coarser than this.
INNER_SHARE, COARSEST = 0.3, 0.1
# Until the last rounds, mixed rows may be missed by this many times that.
LOOSENESS = 3


def generate_columns(
    master: Master,
    price: Callable[[Floats], Pricing | Iterable[Column] | None],
    eps: float | str = 1e-3,
    *,
    max_rounds: int | None = None,
    retire_after: int | None = 50,
    **options: Any,
) -> Result:
    """Alternates `master.solve` and `price(y)` until the full problem is proven within `eps`.

    `price` returns a `Pricing`. It may return bare columns instead, but then nothing is proven
    about the full problem, and the loop ends as "stopped" when it finds no more.

    The result's `x` is indexed by the master's ids, and its `bound` holds for the full
    problem. Columns that the loop added are removed after `retire_after` rounds out of use.
    `time_limit`, `callback` and `progress` apply to the whole loop; other options go to the master.
    """
    if not isinstance(master, Master):
        raise TypeError(f"master must be a fastpc.Master, not {type(master).__name__}")
    if not callable(price):
        raise TypeError(f"price must be callable, not {type(price).__name__}")
    run = Run(Options({"eps": eps, **options}))
    if run.options.integer:
        raise ValueError(
            "generate_columns has no integer; call master.solve(integer=True) after it"
        )
    rounds = math.inf if max_rounds is None else whole("max_rounds", max_rounds, least=1)
    patience = math.inf if retire_after is None else whole("retire_after", retire_after, least=1)
    inner = {**options, "callback": None, "progress": False}
    return run.conclude(_Generation(run, master, price, inner, rounds, patience))


class _Generation:
    """The task of a Run whose answers are the master's, and whose bounds come from pricing."""

    def __init__(
        self,
        run: Run,
        master: Master,
        price: Callable[[Floats], Any],
        options: dict[str, Any],
        max_rounds: float,
        patience: float,
    ) -> None:
        self._run, self._master, self._options = run, master, options
        self._price, self._callers_errors = price, np.geterr()
        self._max_rounds, self._patience, self._rounds = max_rounds, patience, 0
        self._sign = 1.0 if master.sense == "min" else -1.0
        self._rows = len(master.b)
        tolerance = run.options.tolerance
        self._tolerance = max(run.eps if tolerance is None else tolerance, VERTEX_TOLERANCE)
        self._primal: Result | None = None
        trivial = 0.0 if master.kind == "covering" else -self._sign * math.inf
        self._bound = Bound(trivial, np.zeros(self._rows), np.zeros(0))
        self._last_used: dict[int, int] = {}  # the round, for each column that the loop added
        self._objective_at_retirement = self._sign * math.inf

    @property
    def has_answer(self) -> bool:
        return self._primal is not None

    def pursue(self) -> str:
        run, eps = self._run, max(self._run.eps, VERTEX_GAP)
        finest = max(INNER_SHARE * eps, VERTEX_EPS) if eps >= VERTEX_EPS else 0.0
        inner = max(COARSEST, finest)
        run.silence_numpy()
        run.start_clock()
        while True:
            solved = self._solve_master(inner)
            if solved.status in (Status.INFEASIBLE, Status.UNBOUNDED):
                return solved.message
            run.tick()
            priced = self._priced(solved)
            columns = priced.improving
            objective, bound, gap = self._bracket()
            run.report(objective, bound, gap)
            if is_proven(gap, eps) and self._is_tolerated(self._best()):
                return "The gap is proven for the full problem"
            run.tick()
            if self._rounds >= self._max_rounds:
                raise StopSolve("The loop reached max_rounds")
            if not columns and inner <= finest:
                raise StopSolve("Pricing has no better column, nor a claim that proves the gap")
            self._retire(solved)
            for column in columns:
                self._last_used[self._master.add_column(*column)] = self._rounds
            inner = min(inner, INNER_SHARE * min(gap, priced.likely_gap() if columns else inner))
            inner = max(inner, finest) if inner >= VERTEX_EPS else finest

    def result(self, status: Status, reason: str) -> Result:
        best = self._best()
        if best.status in (Status.INFEASIBLE, Status.UNBOUNDED):
            return best
        objective, bound, gap = self._bracket()
        x, z = np.zeros(
            (2, max(len(best.x), len(self._bound.z), max(self._last_used, default=-1) + 1))
        )
        x[: len(best.x)], z[: len(self._bound.z)] = best.x, self._bound.z
        self._run.credit("rounds", self._rounds)
        answer = x, objective, self._bound.y, z, bound, gap
        summary = self._run.summary(objective, bound, gap)
        return Result(*answer, status, f"{reason}.", *summary, best.violation)

    def _solve_master(self, eps: float) -> Result:
        """Keeps the best answer, or the news that there is none.

        Pricing needs only the dual, so mixed rows are held to their tolerance only towards the end.
        """
        is_final = eps <= max(INNER_SHARE * self._run.eps, VERTEX_EPS)
        tolerance = self._tolerance if is_final else max(self._tolerance, LOOSENESS * eps)
        self._options.update(eps=eps, tolerance=tolerance, time_limit=self._run.time_left())
        solved = self._master.solve(**self._options)
        self._options.pop("x0", None), self._options.pop("y0", None)
        self._run.absorb(solved)
        if self._primal is None or self._replaces(solved, self._primal):
            self._primal = solved
        return solved

    def _replaces(self, solved: Result, best: Result) -> bool:
        """A value that was bought with a violation may be out of the bound's reach."""
        if best.violation or solved.status in (Status.INFEASIBLE, Status.UNBOUNDED):
            return True
        return self._is_tolerated(solved) and self._sign * (solved.objective - best.objective) <= 0

    def _is_tolerated(self, solved: Result) -> bool:
        return solved.violation <= self._tolerance

    def _best(self) -> Result:
        assert self._primal is not None
        return self._primal

    def _priced(self, solved: Result) -> Priced:
        """Calls the pricing function, and raises the bound."""
        with np.errstate(**self._callers_errors):
            found = self._price(solved.y.copy())
            if isinstance(found, Pricing) and isinstance(found.columns, Iterator):
                found = replace(found, columns=list(found.columns))
            elif isinstance(found, Iterator):
                found = list(found)
        self._rounds += 1
        priced = Priced(self._master, solved, found)
        for bound in priced.bounds():
            if self._sign * (bound.value - self._bound.value) > 0:
                self._bound = bound
        return priced

    def _retire(self, solved: Result) -> None:
        """Only after progress since the last time, so that columns cannot come and go for ever."""
        now, best = self._rounds, self._best()
        for x in (solved.x, best.x):
            used = np.flatnonzero(x).tolist()
            self._last_used.update((id, now) for id in used if id in self._last_used)
        if now % 10 or self._sign * (best.objective - self._objective_at_retirement) >= 0:
            return
        self._objective_at_retirement = best.objective
        unused = [id for id, last in self._last_used.items() if now - last >= self._patience]
        if len(self._master) > 2 * self._rows:
            self._master.remove_columns(unused)
            for id in unused:
                del self._last_used[id]

    def _bracket(self) -> tuple[float, float, float]:
        objective, bound = self._best().objective, self._bound.value
        return objective, bound, gap_between(objective, bound)
