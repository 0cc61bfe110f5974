"""Local repair when the covering variables y have upper bounds."""

import math

import numpy as np

from fastpc._matrix._matrix import COLUMNS, ROWS
from fastpc._reduce._program import Point, Program
from fastpc._types import Floats

# No product with a variable up to this size overflows.
HIGHEST = 1e120


class BoxRepair:
    """Its methods return (objective, vector), as those of the plain repair do."""

    def __init__(self, program: Program, upper: Floats) -> None:
        self._program, self._matrix, self._upper = program, program.matrix, upper
        self._bounded = np.isfinite(upper)
        self._rent = np.where(self._bounded, upper, 0.0)
        self._demand = program.target[COLUMNS] * (1 + 2 * program.margin)
        # At its ceiling a variable is at its bound, or covers all its columns alone.
        self._ceiling = np.minimum(upper, self._matrix.quotients(ROWS, self._demand))
        self._is_clipped = self._ceiling > HIGHEST
        self._ceiling[self._is_clipped] = HIGHEST
        self._is_whole = self._matrix.is_integral() and not (self._rent % 1).any()

    def packing(self, point: Point) -> tuple[float, Floats]:
        """An overloaded row is paid for, if y has a bound there, or else scaled down."""
        below_bound = point.value[ROWS] < self._upper
        return max(
            (self._enforcing(point, rows) for rows in (below_bound, ~self._bounded)),
            key=lambda candidate: candidate[0],
        )

    def covering(self, start: Floats) -> tuple[float, Floats]:
        """Makes up shortfalls with the rows in use or without them, whichever ends cheaper."""
        y = np.minimum(start, self._ceiling)
        raised = self._raised(y, np.minimum(y, self._ceiling - y))
        return min(map(self._completed, (raised, y)), key=lambda candidate: candidate[0])

    def _completed(self, y: Floats) -> tuple[float, Floats]:
        """With each column's cheapest row that has room, and then with all that have room.

        The objective is infinite if that would take a variable beyond HIGHEST.
        """
        y = self._filled(y)
        affordable = self._program.objective(ROWS, y) * self._program.per_capacity
        y = self._raised(y, np.minimum(affordable, self._ceiling - y))
        y = self._raised(y, self._ceiling - y)
        if self._is_clipped.any():
            has_more = self._matrix.product(COLUMNS, self._is_clipped) > 0
            if self._shortfall(y)[has_more].any():
                return math.inf, y
        return self._program.objective(ROWS, y), y

    def _enforcing(self, point: Point, rows: np.ndarray) -> tuple[float, Floats]:
        program = self._program
        ratio = point.activity[ROWS] * program.per_capacity
        worst = self._matrix.peaks(COLUMNS, np.where(rows & (ratio > 1), ratio, 0.0))
        x = point.value[COLUMNS] * (1 - 2 * program.margin) / np.maximum(worst, 1)
        excess = self._matrix.product(ROWS, x) * (1 + program.margin) - program.target[ROWS]
        return program.objective(COLUMNS, x) - float((self._rent * excess.clip(0)).sum()), x

    def _shortfall(self, y: Floats) -> Floats:
        """What each column lacks, with enough to spare that making it up ends the matter."""
        profit, margin = self._program.target[COLUMNS], self._program.margin
        cover = self._matrix.product(COLUMNS, y)
        is_met = cover >= profit * (1 + margin)
        if self._is_whole:
            # Whole numbers add up exactly, so a tight column needs no dust for a margin.
            whole = self._matrix.product(COLUMNS, np.where(y == self._upper, y, 0.0))
            is_met |= (whole >= profit) & (whole < 2**53)
        return np.where(is_met, 0.0, self._demand - cover)

    def _raised(self, y: Floats, room: Floats) -> Floats:
        """Each variable takes the share of its room that its neediest column asks for."""
        shortfall = self._shortfall(y)
        if not shortfall.any():
            return y
        available = self._matrix.product(COLUMNS, room)
        asked = np.minimum(shortfall, available) / np.where(available > 0, available, 1.0)
        step = room * self._matrix.peaks(ROWS, asked)
        return np.where(
            step >= self._ceiling - y, self._ceiling, np.minimum(y + step, self._ceiling)
        )

    def _filled(self, y: Floats) -> Floats:
        per_capacity = self._program.per_capacity
        strength, row = self._matrix.strongest(COLUMNS, per_capacity * (y < self._ceiling))
        shortfall = self._shortfall(y)
        short = (shortfall > 0) & (strength > 0)
        added = np.zeros_like(y)
        with np.errstate(over="ignore"):
            needed = shortfall[short] / strength[short] * per_capacity[row[short]]
        np.maximum.at(added, row[short], needed)
        return np.minimum(y + added, self._ceiling)
