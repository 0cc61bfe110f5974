"""Chooses the rows and columns that are worth iterating on."""

import math

import numpy as np

from fastpc._engines._gradient._guess import guess_of
from fastpc._engines._pressures import Pressures, signed_ratio
from fastpc._matrix._matrix import COLUMNS, ROWS
from fastpc._reduce._program import Point, Program
from fastpc._types import Floats, Indices, Pair

# For each side, ascending indices, or None for all.
Members = tuple[Indices | None, Indices | None]
EVERYTHING: Members = (None, None)

# The core is the smaller of the two supports: about the size of an optimal basis. Beside those in
# use and those violated, a side gets MARGIN of the core in case they are needed, up to MOST in all.
MARGIN, MOST, SPARE = 0.4, 1.5, 16
# A side is taken whole rather than more than this share of it.
NEARLY_ALL = 0.7
# Priors cannot tell which of many variables belong at their bounds, only which of this few.
FEW = 0.25
# The core counts as at least this share of the shorter side.
LEAST_CORE = 0.25
# Once this many times a side's quota is violated, each variable's tightest constraint comes first.
CROWDED = 2
# From a cold start it always does, unless the average variable meets this many members anyway.
WELL_SERVED = 50
# Mixed rows begin with this many columns for each row. The best-priced are much alike and seldom
# fit together, so this share is taken from all over instead.
FIRST, SCATTERED = 3, 0.6


def first_members(program: Program, prior: Pair) -> Members:
    """On the long side of a lopsided matrix, the constraints that the priors press hardest."""
    matrix, shape = program.matrix, program.matrix.overall_shape
    if (side := matrix.long_side()) is None:
        return EVERYTHING
    activity = matrix.product(side, prior[1 - side])
    quota = MOST * shape[1 - side] + SPARE
    if (upper := program.upper[side]) is not None:
        # Beside a basis, so many must be at their bounds to meet the other side's targets.
        needed = matrix.inner(1 - side, program.target[1 - side], prior[1 - side])
        quota += MOST * shape[side] * needed / matrix.inner(side, upper, activity)
    if not quota < FEW * shape[side] and upper is not None:
        return EVERYTHING
    pressures = _pressures(program, side, activity, np.zeros(len(activity)))
    if quota * matrix.overall_nonzeros < WELL_SERVED * shape[ROWS] * shape[COLUMNS]:
        pressures.keep_tightest(prior[1 - side], 0.0)
    chosen = pressures.choose(int(quota))
    return (chosen, None) if side == ROWS else (None, chosen)


def first_columns(program: Program, affordable: float) -> Indices | None:
    """Of mixed rows. Each row's best is among them."""
    matrix, (rows, columns) = program.matrix, program.matrix.shape
    quota = max(FIRST * rows, affordable) + SPARE
    if quota > FEW * columns:
        return None
    matrix.long_side()
    y, taken = guess_of(program).y, np.zeros(columns)
    golden = np.arange(int(SCATTERED * quota)) * (math.sqrt(5) - 1) / 2
    taken[(golden % 1 * columns).astype(np.intp)] = 1
    pressures = Pressures(matrix, COLUMNS, *_gains(program, y, matrix.product(COLUMNS, y)), taken)
    pressures.keep_tightest(np.ones(rows), 0.0)
    return pressures.choose(int((1 - SCATTERED) * quota))


def next_members(program: Program, point: Point, growth: float, affordable: float) -> Members:
    """The constraints in use, and those under most pressure, more of them as `growth` rises."""
    shape = program.matrix.overall_shape
    (y, x), (load, cover) = point.value, point.activity
    if program.is_mixed:
        gains, upper = _gains(program, y, cover), program.upper[COLUMNS]
        sides = [
            _row_pressures(program, y, load),
            Pressures(program.matrix, COLUMNS, *gains, x, upper),
        ]
    else:
        sides = [_pressures(program, ROWS, load, y), _pressures(program, COLUMNS, cover, x)]
    core = min(pressures.in_use for pressures in sides)
    most = MOST * max(core, LEAST_CORE * min(shape))
    members: list[Indices | None] = []
    for side, pressures in enumerate(sides):
        wanted = min(pressures.violated + MARGIN * core, most)
        quota = int(growth * (max(wanted, affordable * (side == COLUMNS)) + SPARE))
        if pressures.is_nearly_all(pressures.in_use + quota):
            members.append(None)
            continue
        if pressures.violated > CROWDED * quota:
            pressures.keep_tightest(point.value[1 - side], 1.0)
        members.append(pressures.choose(quota))
    return members[ROWS], members[COLUMNS]


def share_kept(shares_in_use: list[float]) -> float:
    """About how much of the matrix a working set would hold."""
    kept = ((1 + MARGIN) * share for share in shares_in_use)
    return math.prod(share for share in kept if share < NEARLY_ALL)


def _pressures(program: Program, side: int, activity: Floats, value: Floats) -> Pressures:
    target = program.target[side]
    ratio = (activity, target) if side == ROWS else (target, activity)
    return Pressures(program.matrix, side, *ratio, value, program.upper[side])


def _row_pressures(program: Program, y: Floats, load: Floats) -> Pressures:
    """Of mixed rows. Equalities are always in use."""
    b, (least, most) = program.target[ROWS], program.dual_range
    ratio = np.where(most > 0, load, b), np.where(most > 0, b, load)
    return Pressures(program.matrix, ROWS, *ratio, abs(y) + ((least < 0) & (most > 0)))


def _gains(program: Program, y: Floats, cover: Floats) -> Pair:
    """As ratios, against what the mean row of mixed rows makes of each column's bulk."""
    mean = program.objective(ROWS, abs(y)) / len(y) or 1.0
    return signed_ratio(program.target[COLUMNS], cover, program.bulk, mean)
