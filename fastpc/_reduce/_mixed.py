"""Settles the easy parts of mixed rows. What is left may be plain packing or covering."""

import numpy as np

from fastpc._matrix._matrix import COLUMNS, ROWS, inner
from fastpc._problem._model import Model
from fastpc._problem._tolerances import ROW_TOLERANCE
from fastpc._reduce._faults import (
    LARGEST,
    Infeasible,
    UnboundedIfFeasible,
    check_range,
    out_of_range,
)
from fastpc._reduce._step import kept, rest_of, taken, where
from fastpc._types import Floats, Indices, Mask, Pair, PartialPair

# An `at_most` is left out if x cannot reach it at this many times the most that is of any use.
USEFUL = 2


class MixedStep:
    """`model` is what is left of a mixed one with no lower bounds.

    If that is mixed too, each of its rows has one positive limit or two equal ones: a range has
    become two rows. Every column has an entry.
    """

    def __init__(self, whole: Model, is_lenient: bool) -> None:
        self._whole, self._matrix = whole, whole.matrix
        self._floor, self._cap = np.maximum(whole.at_least, 0), whole.b
        check_range("at_least", self._floor)
        check_range("at_most", self._cap)
        check_range("c", whole.sign * whole.c)
        self._upper = np.full(len(whole.c), np.inf) if whole.upper is None else whole.upper
        self._fixed = np.zeros(len(whole.c))
        self._is_closed = self._cap == 0
        self._is_open = (self._upper > 0) & ~self._meeting(self._is_closed)
        self._ceiling = np.where(self._is_open, self._upper, 0.0)
        self._require_reach(is_lenient)
        self._drop_idle_caps()
        self._fix_uncapped_columns()
        self._is_open &= (whole.c > 0) | self._meeting(self._floor > 0)
        self.model = self._remainder()

    def lift(self, y: Floats, x: Floats) -> Pair:
        whole_x = self._fixed.copy()
        whole_x[slice(None) if self._columns is None else self._columns] += x
        return self.lift_dual(y, self._whole.c), np.minimum(whole_x, self._ceiling, out=whole_x)

    def lift_dual(self, y: Floats, profit: Floats | float) -> Floats:
        """With no profit, this lifts a ray."""
        y = self.model.way * y
        if self._rows is not None:
            y = np.bincount(self._rows, y, len(self._cap)).astype(float)
        return self._with_closed_rows(y + 0.0, profit)

    def restrict(self, y: Floats | None, x: Floats | None) -> PartialPair:
        if y is not None:
            y = np.clip(self.model.way * taken(y, self._rows), *self.model.dual_range())
        return y, None if x is None else taken(x, self._columns)

    def _meeting(self, rows: Mask) -> Mask:
        """The columns with an entry in these rows."""
        if not rows.any():
            return np.zeros(len(self._fixed), bool)
        if rows.all():
            return self._matrix.lengths(COLUMNS) > 0
        return self._matrix.product(COLUMNS, rows) > 0

    def _load(self, x: Floats) -> Floats:
        is_endless = np.isinf(x)
        if is_endless.all():
            return np.where(self._matrix.lengths(ROWS) > 0, np.inf, 0.0)
        load = self._matrix.product(ROWS, np.where(is_endless, 0.0, x))
        if is_endless.any():
            load[self._matrix.product(ROWS, is_endless) > 0] = np.inf
        return load

    def _require_reach(self, is_lenient: bool) -> None:
        most = self._load(self._ceiling)
        if not is_lenient and (is_short := most < self._floor * (1 - ROW_TOLERANCE)).any():
            row = int(is_short.argmax())
            fault = (
                "is not met even at the upper bounds" if most[row] else "has nothing to cover it"
            )
            ray = self._with_closed_rows(0.0 - (np.arange(len(most)) == row), 0.0)
            raise Infeasible(f"{self._whole.label(ROWS, row)} {fault}", ray)
        self._floor = np.minimum(self._floor, most)

    def _enough(self) -> Floats:
        """At this much, a column meets the `at_least` of each of its rows alone."""
        return self._matrix.quotients(COLUMNS, self._floor * (1 + 2 * self._whole.margin))

    def _drop_idle_caps(self) -> None:
        if not ((self._floor < self._cap) & (self._cap < np.inf)).any():
            return
        useful = np.where(self._whole.c > 0, np.inf, USEFUL * self._enough())
        ceiling = np.minimum(self._ceiling, useful)
        is_idle = self._load(ceiling) * (1 + self._whole.margin) <= self._cap
        if (is_idle & (self._cap < np.inf)).any():
            self._ceiling, self._cap = ceiling, np.where(is_idle, np.inf, self._cap)

    def _fix_uncapped_columns(self) -> None:
        """One that costs nothing, and that no `at_most` holds, goes as high as is of use."""
        whole = self._whole
        is_fixed = self._is_open & (whole.c >= 0)
        if is_fixed.any():
            is_fixed &= ~self._meeting(self._cap < np.inf)
        if not is_fixed.any():
            return
        amount = np.minimum(self._ceiling, np.where(whole.c > 0, np.inf, self._enough()))
        self._fixed = np.where(is_fixed, amount, 0.0)
        if (is_endless := is_fixed & (whole.c > 0) & np.isinf(amount)).any():
            column = whole.label(COLUMNS, int(is_endless.argmax()))
            raise UnboundedIfFeasible(f"{column} is profitable and nothing limits it")
        if not self._fixed.max() <= LARGEST:
            column = whole.label(COLUMNS, int(self._fixed.argmax()))
            raise out_of_range(f"the most that is of use of {column} must lie")
        self._is_open &= ~is_fixed
        cover = self._matrix.product(ROWS, self._fixed)
        rest = np.where(cover >= self._floor, 0.0, rest_of(self._floor, cover, whole.margin))
        self._floor = np.minimum(rest, self._load(np.where(self._is_open, self._ceiling, 0.0)))

    def _remainder(self) -> Model:
        whole, floor, cap = self._whole, self._floor, self._cap
        has_floor, has_cap = floor > 0, (cap < np.inf) & ~self._is_closed
        self._rows, self._columns = kept(has_floor | has_cap), kept(self._is_open)
        matrix = self._matrix.select(self._rows, self._columns)
        floor, cap = taken(floor, self._rows), taken(cap, self._rows)
        c = taken(whole.c, self._columns)
        upper = None if whole.upper is None else taken(whole.upper, self._columns)
        if not has_floor.any():
            part = Model("packing", matrix, cap, c, upper)
        elif not has_cap.any():
            part = Model("covering", matrix.flipped(), floor, -c, upper)
            part.sign = -1
        else:
            if len(ranges := where((floor > 0) & (floor < cap) & (cap < np.inf))):
                order: Indices = np.concatenate([np.arange(len(cap), dtype=np.int32), ranges])
                matrix = matrix.with_rows(order)
                self._rows = order if self._rows is None else self._rows[order]
                floor, cap = floor[order], cap[order]
                floor[ranges], cap[-len(ranges) :] = 0, np.inf
            part = Model("mixed", matrix, cap, c, upper, at_least=floor)
        part.offset = inner(matrix.team, whole.c, self._fixed)
        part.make_part_of(whole, self._rows, self._columns)
        return part

    def _with_closed_rows(self, y: Floats, profit: Floats | float) -> Floats:
        """A row with an `at_most` of 0 has a costless y, which prices all its columns out."""
        if not self._is_closed.any():
            return y
        size = self._matrix.product(COLUMNS, abs(y)) + np.abs(profit)
        lack = profit - self._matrix.product(COLUMNS, y) + 4 * self._whole.margin * size
        return np.where(self._is_closed, self._matrix.quotients(ROWS, lack.clip(0)), y)
