"""The column-generation loop."""

import math
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fastpc._certify import gap_between
from fastpc._columns._master import Master, checked_column
from fastpc._options import VERTEX_EPS, VERTEX_GAP, VERTEX_TOLERANCE, Options, non_negative, whole
from fastpc._result import Progress, Result, Stats, Status
from fastpc._types import Floats

Column = tuple[float, ArrayLike, ArrayLike]

# Each round's master is solved to this share of the gap that is left, and no coarser than this.
INNER_SHARE, COARSEST = 0.3, 0.1
# Allows for the rounding in the pricing function's own sums.
RATIO_MARGIN = 1e-12
COUNTS = ("work", "checks", "iterations", "samples", "increments", "pivots")


@dataclass(frozen=True)
class Pricing:
    """What a pricing function returns to make a bound provable.

    `columns` are `(cost, rows, values)` triples. `ratio` must be at least the ratio of every
    column of the full problem at the duals `y`: `y·a / cost` for covering, and `cost / y·a` for
    packing. A column improves the master when its ratio is above 1. `ratio` may be `inf`.
    """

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
    checked = Options(eps=eps, **options)
    rounds = math.inf if max_rounds is None else whole("max_rounds", max_rounds, least=1)
    patience = math.inf if retire_after is None else whole("retire_after", retire_after, least=1)
    loop = _Loop(master, price, checked, patience)
    try:
        return loop.run(rounds, {**options, "callback": None, "progress": False})
    except KeyboardInterrupt as interrupt:
        if loop.primal is not None:
            interrupt.result = loop.result(Status.STOPPED, "The loop was interrupted")  # type: ignore[attr-defined]
        elif hasattr(interrupt, "result"):
            del interrupt.result  # the master's bound does not hold for the full problem
        raise
    finally:
        loop.watch.close()


class _Loop:
    def __init__(
        self, master: Master, price: Callable[[Floats], Any], options: Options, patience: float
    ) -> None:
        self._master, self._price, self._options, self._patience = master, price, options, patience
        self._started = time.perf_counter()
        self._sign = 1.0 if master.kind == "covering" else -1.0
        self._b = master.b
        self.watch = options.watch()
        self.primal: Result | None = None
        self._y, self._bound = np.zeros(len(self._b)), 0.0 if self._sign > 0 else math.inf
        self._last_used: dict[int, int] = {}  # the round, for each column that the loop added
        self._objective_at_retirement = self._sign * math.inf
        self._history: list[Progress] = []
        self._counts = dict.fromkeys((*COUNTS, "rounds"), 0)
        self._methods: set[str] = set()

    def run(self, max_rounds: float, options: dict[str, Any]) -> Result:
        eps = max(self._options.eps, VERTEX_GAP)
        finest = max(INNER_SHARE * eps, VERTEX_EPS) if eps >= VERTEX_EPS else 0.0
        inner = max(COARSEST, finest)
        while True:
            left = max(self._options.time_limit - self._elapsed(), 0.0)
            options.update(eps=inner, time_limit=left)
            solved = self._master.solve(**options)
            options.pop("x0", None), options.pop("y0", None)
            if solved.status in (Status.INFEASIBLE, Status.UNBOUNDED):
                return solved
            self._keep(solved)
            if solved.status is Status.TIME_LIMIT or left == 0:
                return self.result(Status.TIME_LIMIT, "The time limit was reached")
            columns, estimate = self._priced(solved)
            progress = self._progress()
            self._history.append(progress)
            is_told_to_stop = self.watch.report(progress)
            if progress.gap <= eps:
                return self.result(Status.SOLVED, "The gap is proven for the full problem")
            if is_told_to_stop:
                return self.result(Status.STOPPED, "The callback stopped the loop")
            if self._counts["rounds"] >= max_rounds:
                return self.result(Status.STOPPED, "The loop reached max_rounds")
            if not columns and inner <= finest:
                return self.result(
                    Status.STOPPED, "Pricing has no better column, nor a ratio that proves the gap"
                )
            self._retire(solved)
            for column in columns:
                self._last_used[self._master.add_column(*column)] = self._counts["rounds"]
            inner = min(inner, INNER_SHARE * min(progress.gap, estimate if columns else inner))
            inner = max(inner, finest) if inner >= VERTEX_EPS else finest

    def result(self, status: Status, reason: str) -> Result:
        assert self.primal is not None
        last = self._progress()
        x = np.zeros(max(len(self.primal.x), max(self._last_used, default=-1) + 1))
        x[: len(self.primal.x)] = self.primal.x
        stats = Stats(elapsed=last.elapsed, history=(*self._history, last), **self._counts)
        method = "+".join(
            sorted(self._methods - {"presolve"}, key=("pdhg", "coupling", "highs").index)
        )
        answer = x, last.objective, self._y, np.zeros(len(x)), last.bound, last.gap
        return Result(*answer, status, f"{reason}.", method or "presolve", stats)

    def _keep(self, solved: Result) -> None:
        if self.primal is None or self._sign * (solved.objective - self.primal.objective) <= 0:
            self.primal = solved
        self._methods.update(solved.method.split("+"))
        for name in COUNTS:
            self._counts[name] += getattr(solved.stats, name)

    def _priced(self, solved: Result) -> tuple[list[Column], float]:
        """The improving columns, and the gap if no other were better. Raises the bound."""
        y = solved.y
        found = self._price(y.copy())
        self._counts["rounds"] += 1
        columns = [self._checked(column) for column in _columns_of(found)]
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
        assert self.primal is not None
        now, best = self._counts["rounds"], self.primal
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

    def _progress(self) -> Progress:
        assert self.primal is not None
        objective = self.primal.objective
        return Progress(
            self._elapsed(), objective, self._bound, gap_between(objective, self._bound)
        )

    def _elapsed(self) -> float:
        return time.perf_counter() - self._started


def _columns_of(found: Any) -> Iterable[Any]:
    columns = found.columns if isinstance(found, Pricing) else found
    if columns is not None and not isinstance(columns, Iterable):
        raise TypeError(f"price must return a Pricing or a list of columns, not {columns!r:.60}")
    return () if columns is None else columns
