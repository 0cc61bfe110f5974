"""Removes the zeros of b, c and the bounds, and drops the bounds that cannot bind."""

import numpy as np

from fastpc._matrix._matrix import COLUMNS, ROWS, Matrix
from fastpc._matrix._scan import extremes
from fastpc._problem._model import Model
from fastpc._reduce._faults import LARGEST, SMALLEST, check_range, uncoverable
from fastpc._reduce._program import Program
from fastpc._reduce._step import Step, kept, rest_of
from fastpc._types import Floats


def remove_zeros(model: Model) -> tuple[Step, Program]:
    matrix = model.matrix
    capacity, profit = model.by_side(model.b, model.c)
    y_upper, x_upper = model.by_side(None, model.upper)
    y, x = np.zeros(len(capacity)), np.zeros(len(profit))
    keeps_row, rest = capacity > 0, profit
    if x_upper is not None:
        is_alone = (matrix.lengths(COLUMNS) == 0) & (profit > 0) & (x_upper < np.inf)
        if (is_settled := is_alone | (x_upper == 0)).any():
            x, rest = np.where(is_alone, x_upper, 0.0), np.where(is_settled, 0.0, profit)
            check_range("upper", x)
    if not matrix.team.all(keeps_row.all()):
        # A row without capacity has a costless y, which covers all that it can.
        enough = matrix.quotients(ROWS, rest * (1 + 2 * model.margin))
        y = np.where(keeps_row, 0.0, enough if y_upper is None else np.minimum(enough, y_upper))
        if not np.isfinite(y).all():
            line = model.label(ROWS, int(np.argmax(y)))
            raise ValueError(f"an entry in {line} of A is so small that the solution overflows")
        if y_upper is None:
            rest = np.where(matrix.product(COLUMNS, y) > 0, 0.0, rest)
    if y_upper is not None:
        keeps_row &= y_upper > 0
        rest = _rest_within_bounds(model, y, np.where(keeps_row, y_upper, 0.0))
        y_upper = _binding_on_y(matrix, profit * (rest > 0), y_upper)
    for upper, matters in ((y_upper, keeps_row), (x_upper, rest > 0)):
        if upper is not None and extremes(upper)[0] < SMALLEST:
            check_range("upper", np.where(matters, np.minimum(upper, LARGEST), 0.0))
    step = Step(matrix, (kept(keeps_row), kept(rest > 0)), (y, x), model.by_side(None, model.upper))
    offset = matrix.inner(COLUMNS, profit, x)
    return step, step.remainder((capacity, rest), (y_upper, x_upper), offset, model.margin)


def _binding_on_y(matrix: Matrix, profit: Floats, upper: Floats) -> Floats:
    """Without the bounds at which a row covers all its columns alone."""
    if matrix.constant and matrix.constant * extremes(upper)[1] < extremes(profit)[0]:
        return upper
    return np.where(upper >= matrix.quotients(ROWS, profit), np.inf, upper)


def _rest_within_bounds(model: Model, costless: Floats, upper: Floats) -> Floats:
    """The demand of a covering model that `costless` leaves to variables with these bounds."""
    demand, cover = model.b, np.zeros(len(model.b))
    if model.matrix.team.any(costless.any()):
        # A tie leaves no margin, so it is judged in the caller's own order of summation.
        cover = model.callers_product(costless)
    with np.errstate(over="ignore"):
        most = model.matrix.product(COLUMNS, np.minimum(upper, np.finfo(float).max))
        is_short = cover + most < demand * (1 - model.margin)
    if model.matrix.team.any(is_short.any()):
        is_empty = model.matrix.are_empty(COLUMNS)
        if is_short.any():
            column = int(is_short.argmax())
            raise uncoverable(model, column, is_empty=is_empty[column])
    return np.where(cover >= demand, 0.0, np.minimum(rest_of(demand, cover, model.margin), most))
