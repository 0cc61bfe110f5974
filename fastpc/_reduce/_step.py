"""One reduction: what it leaves, and how to get from a solution of that to one of its source."""

from typing import Any, NamedTuple

import numpy as np

from fastpc._matrix._matrix import COLUMNS, ROWS, Matrix
from fastpc._reduce._program import Program
from fastpc._types import Floats, Indices, Mask, Pair, PartialPair


class Absorbers(NamedTuple):
    """Rows whose y was forced up, each with the column that forced it.

    Raising that column's x until the row is full earns what the forced y costs.
    """

    rows: Indices
    columns: Indices
    capacity: Floats
    per_entry: Floats


class Step(NamedTuple):
    """The solution on the `kept` rows and columns is added to the `fixed` (y, x)."""

    matrix: Matrix
    kept: tuple[Indices | None, Indices | None]  # None for all
    fixed: Pair
    ceiling: PartialPair = (None, None)  # bounds, which the remainder may have left out
    absorbers: Absorbers | None = None

    def remainder(self, target: Pair, upper: PartialPair, offset: float, margin: float) -> Program:
        """The program on what is kept, given its vectors over the whole matrix."""
        everywhere = self.matrix.team.all
        y_upper, x_upper = (
            None
            if bounds is None or everywhere(np.isinf(part := taken(bounds, lines)).all())
            else part
            for bounds, lines in zip(upper, self.kept, strict=True)
        )
        target = taken(target[ROWS], self.kept[ROWS]), taken(target[COLUMNS], self.kept[COLUMNS])
        return Program(self.matrix.select(*self.kept), target, (y_upper, x_upper), offset, margin)

    def lift(self, pair: Pair) -> Pair:
        y, x = self.fixed[ROWS].copy(), self.fixed[COLUMNS].copy()
        for whole, lines, part in zip((y, x), self.kept, pair, strict=True):
            whole[slice(None) if lines is None else lines] += part
        if self.absorbers is not None:
            rows, columns, capacity, per_entry = self.absorbers
            room = capacity - self.matrix.product(ROWS, x)[rows]
            x[: self.matrix.team.first_own(self.matrix.shared_lines[COLUMNS])] = 0
            np.add.at(x, columns, np.maximum(room, 0) * per_entry)
            x = self.matrix.added_up(COLUMNS, x)
        for value, ceiling in zip((y, x), self.ceiling, strict=True):
            if ceiling is not None:
                np.minimum(value, ceiling, out=value)
        return y, x

    def restrict(self, pair: PartialPair) -> PartialPair:
        y, x = (
            None if value is None else taken(np.maximum(value - fixed, 0), lines)
            for value, fixed, lines in zip(pair, self.fixed, self.kept, strict=True)
        )
        return y, x


def rest_of(profit: Floats, cover: Floats, margin: float) -> Floats:
    """What a fixed cover leaves, with a margin for the rounding of that cover."""
    return np.where(cover > 0, profit * (1 + margin) - cover, profit)


def where(mask: Mask) -> Indices:
    return np.flatnonzero(mask).astype(np.int32)


def kept(mask: Mask) -> Indices | None:
    return None if mask.all() else where(mask)


def taken(values: Any, lines: Indices | None) -> Any:
    return values if lines is None else values.take(lines)
