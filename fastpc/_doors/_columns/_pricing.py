"""What a pricing function returns, and the bound on the full problem that follows from it."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fastpc._doors._columns._checks import checked_column
from fastpc._doors._columns._master import Master
from fastpc._drive._options import non_negative
from fastpc._problem._tolerances import VERTEX_TOLERANCE
from fastpc._types import Floats
from fastpc._verdict._result import Result

Column = tuple[float, ArrayLike, ArrayLike] | tuple[float, Mapping[int, float]]

# Allows for the rounding in the pricing function's own sums.
MARGIN = 1e-12
# A returned column that beats the claim by this share is no rounding error.
PLAINLY = 1e-6


@dataclass(frozen=True)
class Pricing:
    """What a pricing function returns to make a bound provable.

    `columns` are `(cost, rows, values)` triples. Either of two claims about every column of the
    full problem, at the duals `y`, gives a bound:

    - `ratio` is at least `y·a / cost` for covering, and `cost / y·a` for packing. A column improves
      the master when its ratio is above 1.
    - `reduced_cost` is at most `cost - y·a` when minimising, and at least that when maximising, and
      `most` is at least the sum of `x` in some optimal solution. This serves every kind of master.
    """

    __module__ = "fastpc"  # pickles name the class by its public path

    columns: Iterable[Column]
    ratio: float = math.inf
    reduced_cost: float | None = None
    most: float | None = None


class Bound(NamedTuple):
    value: float
    y: Floats
    z: Floats


class Priced:
    """One round's answer from the pricing function, checked against the master's own `solved`."""

    def __init__(self, master: Master, solved: Result, found: Any) -> None:
        self._master, self._solved = master, solved
        self._way = 1.0 if master.sense == "min" else -1.0
        self._is_plain = master.kind in ("covering", "packing")
        self._claim = found if isinstance(found, Pricing) else Pricing(found)
        columns = [self._checked(column) for column in _listed(self._claim.columns)]
        y = solved.y
        self._costs = np.array([cost for cost, _, _ in columns])
        self._worths = np.array([y[rows] @ values for _, rows, values in columns])
        sizes = np.array([abs(y[rows]) @ values for _, rows, values in columns])
        self._sizes = np.maximum(sizes, abs(self._costs))
        self._gains = self._way * (self._worths - self._costs)
        is_better = self._gains > VERTEX_TOLERANCE * self._sizes
        self.improving = [columns[k] for k in np.flatnonzero(is_better)]

    def likely_gap(self) -> float:
        """If no other column were better than those returned."""
        if self._is_plain:
            return (1 + self._solved.gap) * self._best_ratio() - 1
        shares = self._gains / np.where(self._costs != 0, abs(self._costs), self._sizes + 1e-300)
        return self._solved.gap + shares.max(initial=0.0)

    def bounds(self) -> Iterable[Bound]:
        ratio = max(non_negative("Pricing.ratio", self._claim.ratio), 1.0)
        if ratio < math.inf:
            yield self._by_ratio(ratio)
        if self._claim.reduced_cost is not None:
            yield self._lagrangian(self._claim.reduced_cost, self._claim.most)

    def _by_ratio(self, ratio: float) -> Bound:
        """The dual, scaled until it is feasible for every column."""
        if not self._is_plain:
            raise ValueError(
                f"Pricing.ratio proves nothing for a {self._master.kind} master; give "
                "reduced_cost and most"
            )
        if (best := self._best_ratio()) > ratio * (1 + PLAINLY):
            raise ValueError(
                f"Pricing.ratio is {self._claim.ratio}, but one of its own columns has ratio {best}"
            )
        solved, scale = self._solved, (max(ratio, best) * (1 + MARGIN)) ** -self._way
        ids = np.flatnonzero(solved.x)
        lower = self._master.bounds(ids)[0]
        base = sum(self._master.column(ids[k])[0] * lower[k] for k in np.flatnonzero(lower))
        return Bound(base + scale * (solved.bound - base), scale * solved.y, scale * solved.z)

    def _lagrangian(self, claimed: Any, most: Any) -> Bound:
        """No solution gains more on the master's bound than its sum times the best gain."""
        if isinstance(claimed, bool) or not isinstance(claimed, Real) or math.isnan(claimed):
            raise TypeError(f"Pricing.reduced_cost must be a number, not {claimed!r:.60}")
        gain, solved = max(-self._way * float(claimed), 0.0), self._solved
        if (beaten := self._gains > gain + PLAINLY * self._sizes).any():
            raise ValueError(
                f"Pricing.reduced_cost is {claimed}, but one of its own columns has "
                f"{-self._way * self._gains[beaten].max()}"
            )
        gain = max(gain, self._gains.max(initial=0.0))
        if most is None:
            if gain > 0:
                raise ValueError("Pricing.reduced_cost needs most, a bound on the sum of x")
            most = 0.0
        loss = gain * non_negative("Pricing.most", most) if gain else 0.0
        return Bound(solved.bound - self._way * loss * (1 + MARGIN), solved.y, solved.z)

    def _best_ratio(self) -> float:
        above, below = (self._worths, self._costs) if self._way > 0 else (self._costs, self._worths)
        return float((above[above > 0] / below[above > 0]).max(initial=1.0))

    def _checked(self, column: Any) -> tuple[float, Any, Floats]:
        try:
            cost, rows, *rest = column
            (values,) = rest or ([1.0] if isinstance(rows, Mapping) else [])
        except (TypeError, ValueError):
            raise TypeError(
                f"price must give a list of (cost, rows, values) triples; one is {column!r:.60}"
            ) from None
        return checked_column(cost, rows, values, len(self._solved.y), is_signed=not self._is_plain)


def _listed(columns: Any) -> Iterable[Any]:
    if columns is not None and not isinstance(columns, Iterable):
        raise TypeError(f"price must return a Pricing or a list of columns, not {columns!r:.60}")
    return () if columns is None else columns
