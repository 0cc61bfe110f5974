"""Fixes the part of y that some column forces. The columns that this covers drop out."""

from functools import partial

import numpy as np

from fastpc._matrix._dominance import dominant_rows
from fastpc._matrix._matrix import COLUMNS, ROWS
from fastpc._reduce._program import Program
from fastpc._reduce._step import Absorbers, Step, kept, rest_of, where
from fastpc._types import Floats, Indices

# Smaller matrices are solved before this would have been worked out.
WORTHWHILE_NONZEROS = 20_000
# Nor is it tried if the mean column is this long.
LONG_COLUMN = 128
# Forced rows are looked for if this share of the columns could force one, and they repay a copy of
# the matrix if they take this share of its entries with them.
WORTHWHILE_COLUMNS, WORTHWHILE_SHARE = 0.02, 0.2
# Dominance is tested only between lines this short.
SHORT_COLUMN, SHORT_ROW = 3, 6


def force_best_rows(program: Program) -> tuple[Step, Program] | None:
    """Without bounds: a column that one row covers best takes all its cover from that row."""
    matrix, profit = program.matrix, program.target[COLUMNS]
    if matrix.team.ranks > 1:
        return None  # dominance compares whole lines, which no rank has
    if matrix.is_dense or matrix.nonzeros >= LONG_COLUMN * len(profit):
        return None
    lengths = matrix.lengths(COLUMNS)
    columns, rows = _columns_with_a_best_row(program)
    if len(columns) < WORTHWHILE_COLUMNS * len(lengths):
        return None
    per_entry = program.reach[columns] * program.per_capacity[rows]
    needed = profit[columns] * per_entry * (1 + 2 * program.margin)
    y = np.zeros(matrix.shape[ROWS])
    np.maximum.at(y, rows, needed)
    rest = rest_of(profit, matrix.product(COLUMNS, y), program.margin)
    if lengths[rest <= 0].sum() < WORTHWHILE_SHARE * matrix.nonzeros:
        return None
    deciding = np.flatnonzero(needed == y[rows])
    deciding = deciding[np.unique(rows[deciding], return_index=True)[1]]
    return _forced(program, y, rest, None, rows[deciding], columns[deciding], per_entry[deciding])


def force_needed_rows(program: Program, upper: Floats) -> tuple[Step, Program] | None:
    """With bounds on y: a column that can barely be covered keeps its rows near their bounds.

    What is left is on the scale of that column's slack, and not of its far larger demand.
    """
    matrix, profit, is_bounded = program.matrix, program.target[COLUMNS], np.isfinite(upper)
    if program.has_whole_sums:
        return None  # whole numbers are well scaled, and their exact sums are worth keeping
    with np.errstate(over="ignore", divide="ignore"):
        most = matrix.product(COLUMNS, np.minimum(upper, np.finfo(float).max))
        slack = np.maximum(most - profit, 0) + 4 * program.margin * most
        slack[matrix.product(COLUMNS, ~is_bounded) > 0] = np.inf
        tightness, column = matrix.strongest(ROWS, 1 / slack)
        leeway = 1 / tightness
    rows = where(leeway < upper / 2)
    if not matrix.team.any(len(rows) > 0):
        return None
    y = np.zeros(len(upper))
    y[rows] = upper[rows] - leeway[rows]
    left = upper - y  # exact, so that adding it back gives the bound itself
    rest = rest_of(profit, matrix.product(COLUMNS, y), program.margin)
    rest = np.minimum(rest, matrix.product(COLUMNS, np.minimum(left, np.finfo(float).max)))
    return _forced(program, y, rest, left, rows, column[rows], leeway[rows] / slack[column[rows]])


def _forced(
    program: Program,
    y: Floats,
    rest: Floats,
    upper: Floats | None,
    rows: Indices,
    columns: Indices,
    per_entry: Floats,
) -> tuple[Step, Program]:
    matrix, capacity = program.matrix, program.target[ROWS]
    left = kept(matrix.product(ROWS, rest > 0) > 0), kept(rest > 0)
    absorbers = Absorbers(rows, columns, capacity[rows] * (1 - 2 * program.margin), per_entry)
    step = Step(matrix, left, (y, np.zeros(len(rest))), absorbers=absorbers)
    offset = program.offset + program.objective(ROWS, y)
    return step, step.remainder((capacity, rest), (upper, None), offset, program.margin)


def _columns_with_a_best_row(program: Program) -> tuple[Indices, Indices]:
    """Columns with one row, or with one that dominates their others, and those rows."""
    matrix = program.matrix
    lengths = matrix.lengths(COLUMNS)
    # This needs the matrix by both sides, as the engine will anyway unless it is lopsided.
    if matrix.constant and not matrix.is_lopsided:
        short = where(lengths <= SHORT_COLUMN)
        enough = WORTHWHILE_COLUMNS * len(lengths)
        best_rows = partial(dominant_rows, matrix, program.target[ROWS], longest=SHORT_ROW)
        sample = short[:: len(short) // 500 + 1].copy()
        if len(short) >= enough and (best_rows(sample) >= 0).mean() * len(short) >= enough:
            rows = best_rows(short)
            return short[rows >= 0], rows[rows >= 0]
    singles = where(lengths == 1)
    return singles, program.cheapest[singles]
