"""The column-generation loop."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fastpc._doors._columns._master import Master, checked_column
from fastpc._drive._options import Options, non_negative, whole
from fastpc._drive._run import Run, StopSolve
from fastpc._problem._tolerances import VERTEX_EPS, VERTEX_GAP, VERTEX_TOLERANCE
from fastpc._types import Floats
from fastpc._verdict._answer import gap_between, is_proven
from fastpc._verdict._result import Result, Status

Column = tuple[float, ArrayLike, ArrayLike]

# Each round's master is solved to this share of the gap that is left, and no coarser than this.
INNER_SHARE, COARSEST = 0.3, 0.1
# Allows for the rounding in the pricing function's own sums.
RATIO_MARGIN = 1e-12


@dataclass(frozen=True)
class Pricing:
    """What a pricing function returns to make a bound provable.

    `columns` are `(cost, rows, values)` triples. `ratio` must be at least the ratio of every
    column of the full problem at the duals `y`: `y·a / cost` for covering, and `cost / y·a` for
    packing. A column improves the master when its ratio is above 1. `ratio` may be `inf`.
    """

    __module__ = "fastpc"  # pickles name the class by its public path

    columns: Iterable[Column]
    ratio: float


def generate_columns(
    master: Master,
    price: Callable[[Floats], Pricing | Iterable[Column] | None],
    eps: float = 1e-3,
    *,
    max_rounds: int | None = None,
    retire_after: int | None = 50,
    **options: Any,
) -> Result:
    """Alternates `master.solve` and `price(y)` until the full problem is proven within `eps`.

    `price` returns a `Pricing`. It may return bare columns instead, but then nothing is proven
    about the full problem, and the loop ends as "stopped" when it finds no more.

    The result's `x` is indexed by the master's ids, and its `y` and `bound` hold for the full
    problem. Columns that the loop added are removed after `retire_after` rounds out of use.
    `time_limit`, `callback` and `progress` apply to the whole loop; other options go to the master.
    """
    if not isinstance(master, Master):
        raise TypeError(f"master must be a fastpc.Master, not {type(master).__name__}")
    if not callable(price):
        raise TypeError(f"price must be callable, not {type(price).__name__}")
    run = Run(Options({"eps": eps, **options}))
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
        self._sign = 1.0 if master.kind == "covering" else -1.0
        self._b = master.b
        self._primal: Result | None = None
        self._y, self._bound = np.zeros(len(self._b)), 0.0 if self._sign > 0 else math.inf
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
            columns, estimate = self._priced(solved)
            objective, bound, gap = self._bracket()
            run.report(objective, bound, gap)
            if is_proven(gap, eps):
                return "The gap is proven for the full problem"
            run.tick()
            if self._rounds >= self._max_rounds:
                raise StopSolve("The loop reached max_rounds")
            if not columns and inner <= finest:
                raise StopSolve("Pricing has no better column, nor a ratio that proves the gap")
            self._retire(solved)
            for column in columns:
                self._last_used[self._master.add_column(*column)] = self._rounds
            inner = min(inner, INNER_SHARE * min(gap, estimate if columns else inner))
            inner = max(inner, finest) if inner >= VERTEX_EPS else finest

    def result(self, status: Status, reason: str) -> Result:
        assert self._primal is not None
        if self._primal.status in (Status.INFEASIBLE, Status.UNBOUNDED):
            return self._primal
        objective, bound, gap = self._bracket()
        x = np.zeros(max(len(self._primal.x), max(self._last_used, default=-1) + 1))
        x[: len(self._primal.x)] = self._primal.x
        self._run.credit("rounds", self._rounds)
        answer = x, objective, self._y, np.zeros(len(x)), bound, gap
        return Result(*answer, status, f"{reason}.", *self._run.summary(objective, bound, gap))

    def _solve_master(self, eps: float) -> Result:
        """Keeps the best answer, or the news that there is none."""
        self._options.update(eps=eps, time_limit=self._run.time_left())
        solved = self._master.solve(**self._options)
        self._options.pop("x0", None), self._options.pop("y0", None)
        self._run.absorb(solved)
        if self._primal is None or self._sign * (solved.objective - self._primal.objective) <= 0:
            self._primal = solved
        return solved

    def _priced(self, solved: Result) -> tuple[list[Column], float]:
        """The improving columns, and the gap if no other were better. Raises the bound."""
        y = solved.y
        with np.errstate(**self._callers_errors):
            found = self._price(y.copy())
            columns = [self._checked(column) for column in _columns_of(found)]
        self._rounds += 1
        ratios = [self._ratio(cost, float(y[rows] @ values)) for cost, rows, values in columns]
        best = max([1.0, *ratios])
        if isinstance(found, Pricing):
            ratio = max(non_negative("Pricing.ratio", found.ratio), 1.0)
            if best > ratio * (1 + 1e-6):
                raise ValueError(
                    f"Pricing.ratio is {found.ratio}, but one of its own columns has ratio {best}"
                )
            if ratio < math.inf:
                feasible = y / (max(ratio, best) * (1 + RATIO_MARGIN)) ** self._sign
                bound = float((self._b * feasible).sum())
                if self._sign * (bound - self._bound) > 0:
                    self._y, self._bound = feasible, bound
        threshold = 1 + VERTEX_TOLERANCE
        improving: list[Column] = [c for c, r in zip(columns, ratios, strict=True) if r > threshold]
        return improving, (1 + solved.gap) * best - 1

    def _checked(self, column: Any) -> tuple[float, Any, Floats]:
        try:
            cost, rows, values = column
        except (TypeError, ValueError):
            raise TypeError(
                f"price must give a list of (cost, rows, values) triples; one is {column!r:.60}"
            ) from None
        return checked_column(cost, rows, values, len(self._b))

    def _ratio(self, cost: float, worth: float) -> float:
        above, below = (worth, cost) if self._sign > 0 else (cost, worth)
        return above / below if below > 0 else math.inf if above > 0 else 0.0

    def _retire(self, solved: Result) -> None:
        """Only after progress since the last time, so that columns cannot come and go for ever."""
        assert self._primal is not None
        now, best = self._rounds, self._primal
        for x in (solved.x, best.x):
            used = np.flatnonzero(x).tolist()
            self._last_used.update((id, now) for id in used if id in self._last_used)
        if now % 10 or self._sign * (best.objective - self._objective_at_retirement) >= 0:
            return
        self._objective_at_retirement = best.objective
        unused = [id for id, last in self._last_used.items() if now - last >= self._patience]
        if len(self._master) > 2 * len(self._b):
            self._master.remove_columns(unused)
            for id in unused:
                del self._last_used[id]

    def _bracket(self) -> tuple[float, float, float]:
        assert self._primal is not None
        objective = self._primal.objective
        return objective, self._bound, gap_between(objective, self._bound)


def _columns_of(found: Any) -> Iterable[Any]:
    columns = found.columns if isinstance(found, Pricing) else found
    if columns is not None and not isinstance(columns, Iterable):
        raise TypeError(f"price must return a Pricing or a list of columns, not {columns!r:.60}")
    return () if columns is None else columns
