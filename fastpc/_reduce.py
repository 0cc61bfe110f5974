"""Settles what needs no engine, and maps solutions of the rest back.

In the program that is left every b and c is positive, every column has an entry, and upper bounds
remain only if some can bind. See _program.pyx for the names.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from fastpc._matrix._dominance import dominant_rows
from fastpc._matrix._matrix import COLUMNS, ROWS, Matrix
from fastpc._matrix._scan import extremes
from fastpc._model import Model
from fastpc._program import Program, inner
from fastpc._types import Floats, Indices, Mask, Pair, PartialPair

# With b, c and each x_j's largest value in this range, no product of three can overflow.
SMALLEST, LARGEST = 1e-90, 1e90
# Forced rows repay a copy of the matrix if they take this share of its entries with them.
WORTHWHILE_SHARE = 0.2
# They are not looked for unless this share of the columns could force one.
WORTHWHILE_COLUMNS = 0.02
# Dominance is tested only between lines this short.
SHORT_COLUMN, SHORT_ROW = 3, 6


class UncoverableError(Exception):
    """No y within its bounds covers this column: covering is infeasible, packing unbounded."""

    def __init__(self, column: int, is_empty: bool) -> None:
        self.column, self.is_empty = column, is_empty


class Step(NamedTuple):
    """What one reduction took out of `matrix`.

    `kept` holds the rows and columns that remain, and `fixed` the (y, x) that their solution is
    added to. `absorbers` pairs forced rows with the columns that forced them, which then take up
    those rows' spare room.
    """

    matrix: Matrix
    kept: tuple[Indices, Indices]
    fixed: Pair
    absorbers: tuple[Program, Indices, Indices] | None = None

    def lift(self, pair: Pair) -> Pair:
        y, x = self.fixed[ROWS].copy(), self.fixed[COLUMNS].copy()
        y[self.kept[ROWS]] += pair[ROWS]
        x[self.kept[COLUMNS]] += pair[COLUMNS]
        if self.absorbers is not None:
            program, rows, columns = self.absorbers
            load = self.matrix.select(rows, None).product(ROWS, x)
            used = load * program.per_capacity[rows]
            x[columns] = np.maximum(1 - 2 * program.margin - used, 0) * program.reach[columns]
        return y, x

    def restrict(self, pair: PartialPair) -> PartialPair:
        y, x = (
            None if value is None else np.maximum(value - fixed, 0)[kept]
            for value, fixed, kept in zip(pair, self.fixed, self.kept, strict=True)
        )
        return y, x


class Reduction:
    """The program that is left of a model. Raises UncoverableError if it has no solution."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._steps: list[Step] = []
        target = model.by_side(model.b, model.c)
        (least_b, most_b), (least_c, most_c) = extremes(target[ROWS]), extremes(target[COLUMNS])
        if min(least_b, least_c) < SMALLEST or max(most_b, most_c) > LARGEST:
            check_range("b", model.b)
            check_range("c", model.c)
        if model.upper is None and least_b > 0 and least_c > 0:
            self.program = Program(model.matrix, target, (None, None), 0.0, model.margin)
        else:
            self.program = self._settle(target)
        self._check_reach()

    def force_rows(self) -> None:
        """A column that one row covers best forces that row's y. What this covers drops out."""
        program, matrix = self.program, self.program.matrix
        if matrix.is_dense or program.is_bounded:
            return
        lengths, profit = matrix.lengths(COLUMNS), program.target[COLUMNS]
        forcing, rows = _forcing_columns(program)
        if len(forcing) < WORTHWHILE_COLUMNS * len(lengths):
            return
        needed = profit[forcing] * program.reach[forcing] * program.per_capacity[rows]
        needed *= 1 + 2 * program.margin
        y, absorber = np.zeros(matrix.shape[ROWS]), np.full(matrix.shape[ROWS], -1, np.int32)
        np.maximum.at(y, rows, needed)
        decides = needed == y[rows]
        absorber[rows[decides]] = forcing[decides]
        cover = matrix.product(COLUMNS, y)
        rest = np.where(cover > 0, profit * (1 + program.margin) - cover, profit)
        if lengths[rest <= 0].sum() < WORTHWHILE_SHARE * matrix.nonzeros:
            return
        kept = _where(matrix.product(ROWS, rest > 0) > 0), _where(rest > 0)
        fixed = y, np.zeros(len(rest))
        rows = _where(absorber >= 0)
        step = Step(matrix, kept, fixed, (program, rows, absorber[rows]))
        offset = program.offset + program.objective(ROWS, y)
        self.program = self._take(step, (program.target[ROWS], rest), (None, None), offset)

    def lift(self, pair: Pair) -> Pair:
        """A feasible pair of the program, as one of the model."""
        for step in reversed(self._steps):
            pair = step.lift(pair)
        return pair

    def restrict(self, pair: PartialPair) -> PartialPair:
        """A starting point of the model, as one of the program."""
        for step in self._steps:
            pair = step.restrict(pair)
        return pair

    def label(self, side: int, index: int) -> str:
        """How a message refers to a line of the program."""
        return self._model.label(side, self._origin(side, index))

    def _origin(self, side: int, index: int) -> int:
        for step in reversed(self._steps):
            index = int(step.kept[side][index])
        return index

    def _take(self, step: Step, target: Pair, upper: PartialPair, offset: float) -> Program:
        shape, (rows, columns) = step.matrix.shape, step.kept
        matrix = step.matrix.select(
            rows if len(rows) < shape[ROWS] else None,
            columns if len(columns) < shape[COLUMNS] else None,
        )
        y_upper, x_upper = (
            None if bounds is None or np.isinf(bounds[kept]).all() else bounds[kept]
            for bounds, kept in zip(upper, step.kept, strict=True)
        )
        target = target[ROWS][rows], target[COLUMNS][columns]
        program = Program(matrix, target, (y_upper, x_upper), offset, self._model.margin)
        self._steps.append(step)
        return program

    def _settle(self, target: Pair) -> Program:
        """Removes the zeros of b, c and the bounds, and drops bounds that cannot bind."""
        model, matrix = self._model, self._model.matrix
        capacity, profit = target
        y_upper, x_upper = model.by_side(None, model.upper)
        y, x = np.zeros(len(capacity)), np.zeros(len(profit))
        keeps_row, rest = capacity > 0, profit
        if x_upper is not None:
            x_upper, x = _binding_on_x(matrix, target, x_upper)
            rest = np.where((x_upper == 0) | (x > 0), 0.0, profit)
        if not keeps_row.all():
            enough = matrix.quotients(ROWS, rest * (1 + 2 * model.margin))
            y = np.where(keeps_row, 0.0, enough if y_upper is None else np.minimum(enough, y_upper))
            if not np.isfinite(y).all():
                line = model.label(ROWS, int(np.argmax(y)))
                raise ValueError(f"an entry in {line} of A is so small that the solution overflows")
            if y_upper is None:
                rest = np.where(matrix.product(COLUMNS, y) > 0, 0.0, rest)
        if y_upper is not None:
            keeps_row &= y_upper > 0
            rest = self._rest_within_bounds(profit, y, np.where(keeps_row, y_upper, 0.0))
            y_upper = np.where(y_upper >= matrix.quotients(ROWS, profit * (rest > 0)), np.inf, y_upper)
        for upper, matters in ((y_upper, keeps_row), (x_upper, rest > 0)):
            if upper is not None:
                check_range("upper", np.where(matters, np.minimum(upper, LARGEST), 0.0))
        step = Step(matrix, (_where(keeps_row), _where(rest > 0)), (y, x))
        return self._take(step, (capacity, rest), (y_upper, x_upper), inner(matrix.team, profit, x))

    def _rest_within_bounds(self, profit: Floats, free: Floats, upper: Floats) -> Floats:
        """The cover that the costless `free` leaves to the rows with these upper bounds."""
        model = self._model
        cover = np.zeros(len(profit))
        if free.any():
            # A tie leaves no margin, so it is judged in the caller's own order of summation.
            A = model.source if sp.issparse(model.source) else np.asarray(model.source, np.float64)
            cover = np.asarray(A @ free, np.float64)
        with np.errstate(over="ignore"):
            most = model.matrix.product(COLUMNS, np.minimum(upper, np.finfo(float).max))
            is_short = cover + most < profit * (1 - model.margin)
        if is_short.any():
            column = int(is_short.argmax())
            raise UncoverableError(column, model.matrix.lengths(COLUMNS)[column] == 0)
        rest = np.where(cover > 0, profit * (1 + model.margin) - cover, profit)
        return np.where(cover >= profit, 0.0, np.minimum(rest, most))

    def _check_reach(self) -> None:
        reach = self.program.reach
        least, most = extremes(reach)
        if least >= SMALLEST and most <= LARGEST:
            return
        is_empty = self.program.matrix.lengths(COLUMNS) == 0
        if is_empty.any():
            raise UncoverableError(self._origin(COLUMNS, int(is_empty.argmax())), True)
        column = int(reach.argmin() if least < SMALLEST else reach.argmax())
        divisor = "b" if self._model.kind == "packing" else "c"
        raise ValueError(
            f"A is too {'large' if least < SMALLEST else 'small'} in {self.label(COLUMNS, column)}: "
            f"its largest entry of A / {divisor} must lie between {SMALLEST:g} and {LARGEST:g}, "
            "or the solution could overflow or underflow; rescale the problem"
        )


def _forcing_columns(program: Program) -> tuple[Indices, Indices]:
    """Columns with one row, or with one that dominates their others, and those rows."""
    matrix = program.matrix
    lengths = matrix.lengths(COLUMNS)
    # This needs the matrix by both sides, as the engine will anyway unless it is lopsided.
    if matrix.constant and not matrix.is_lopsided:
        short = _where(lengths <= SHORT_COLUMN)
        if len(short) >= WORTHWHILE_COLUMNS * len(lengths):
            rows = dominant_rows(matrix, program.target[ROWS], short, SHORT_ROW)
            return short[rows >= 0], rows[rows >= 0]
    singles = _where(lengths == 1)
    return singles, program.cheapest[singles]


def _binding_on_x(matrix: Matrix, target: Pair, upper: Floats) -> tuple[Floats, Floats]:
    """The bounds that the rows do not imply, and the x of columns that only a bound limits."""
    capacity, profit = target
    with np.errstate(divide="ignore"):
        implied = 1 / matrix.strongest(COLUMNS, 1 / capacity)[0]
    is_alone = (matrix.lengths(COLUMNS) == 0) & (profit > 0) & np.isfinite(upper)
    x = np.where(is_alone, upper, 0.0)
    check_range("upper", x)
    return np.where((upper >= implied) & (upper > 0), math.inf, upper), x


def check_range(name: str, values: Floats) -> None:
    is_outside = (values > LARGEST) | ((values < SMALLEST) & (values > 0))
    if is_outside.any():
        at = int(is_outside.argmax())
        raise ValueError(
            f"{name}[{at}] is {values[at]:g}, but it must be 0 or between {SMALLEST:g} and "
            f"{LARGEST:g}, or the solution could overflow or underflow; rescale the problem"
        )


def _where(mask: Mask) -> Indices:
    return np.flatnonzero(mask).astype(np.int32)
