"""A first guess at the duals of mixed rows, which also sets the scale of the iteration."""

from typing import NamedTuple

import numpy as np

from fastpc._matrix._matrix import COLUMNS, ROWS
from fastpc._reduce._program import Program
from fastpc._types import Floats

# Rows have equal priors, but for those that seem this many times as dear as is typical.
OUTLYING, MOST_OUTLYING = 10, 1e12


class Guess(NamedTuple):
    y: Floats
    prior: Floats  # of y, up to a common factor
    worths: Floats  # of a unit of each x, at typical duals
    value: float  # the likely size of the objective
    floors: float  # what x is worth at least, once it meets every `at_least`


def guess_of(program: Program) -> Guess:
    if program.prior is None:
        worth = _row_worths(program)
        sizes = np.sort(abs(worth[worth != 0]))
        typical = float(sizes[len(sizes) // 2]) if len(sizes) else 1.0
        weight = np.clip(abs(worth) / (OUTLYING * typical), 1, MOST_OUTLYING)
        prior = weight * program.per_capacity
        bulk = program.bulk if (weight == 1).all() else program.matrix.product(COLUMNS, prior)
        value = typical * max(weight[worth != 0].sum(), 1)
        floors = typical * weight[program.dual_range[0] < 0].sum()
        program.prior = Guess(worth * program.per_capacity, prior, typical * bulk, value, floors)
    return program.prior


def _row_worths(program: Program) -> Floats:
    """b·y for each row, from its best column. That shares its cost or profit out by bulk."""
    matrix, profit, (least, most) = program.matrix, program.target[COLUMNS], program.dual_range
    worth, has_floor = np.zeros(len(least)), least < 0
    if profit.min() < 0:
        bulk = program.bulk
        if not has_floor.all():
            bulk = matrix.product(COLUMNS, program.per_capacity * has_floor)
        cheapest = matrix.peaks(ROWS, np.where(profit < 0, bulk / -profit, 0.0))
        worth = np.where((cheapest > 0) & has_floor, -1 / cheapest, 0.0)
    if profit.max() > 0:
        dearest = matrix.peaks(ROWS, np.maximum(profit, 0) / program.bulk)
        worth = np.where((dearest > 0) & (most > 0), dearest, worth)
    return worth
