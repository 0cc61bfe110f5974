"""Local repair: makes a point feasible by changing only what touches a violated constraint.

Each function returns (objective, vector). All terms are non-negative, so a sum's relative error
is below `program.margin` in any order of summation. Aiming twice that far inside a constraint
makes it hold however the caller evaluates it.
"""

cimport numpy as cnp
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

from fastpc._native._arrays cimport doubles, empty, indices, length, zeros
from fastpc._matrix._lines cimport PEAK
from fastpc._matrix._matrix cimport COLUMNS, ROWS, Matrix
from fastpc._reduce._program cimport Point, Program, dot

cnp.import_array()

# A variable in few constraints often has room in all of them, and may move this share into it.
cdef double SHORT_LINE = 32
cdef double SLACK = 0.5
# A column with less than this share of its cover is better served by its cheapest row.
cdef double BADLY_COVERED = 0.5
# Below this, a ratio's own underflow could matter.
cdef double TINY = 1e-100


def first_packing(Program program):
    """The most profitable column on its own."""
    cdef const double* profit = doubles(program.target[COLUMNS])
    cdef const double* reach = doubles(program.reach)
    cdef int64_t j, best = 0, columns = length(program.reach)
    x = zeros(columns, cnp.NPY_FLOAT64)
    if columns == 0:
        return 0.0, x
    for j in range(columns):
        if profit[j] * reach[j] > profit[best] * reach[best]:
            best = j
    doubles(x)[best] = reach[best] * (1 - 2 * program.margin)
    return profit[best] * doubles(x)[best], x


def first_covering(Program program):
    """Each column covered by its cheapest row."""
    y = zeros(length(program.per_capacity), cnp.NPY_FLOAT64)
    rent = fill(program, doubles(y), NULL, 0, NULL)
    return rent + program.objective(ROWS, y), y


def repair_packing(Program program, Point point):
    """Divides each x_j by the worst relative load among its own rows."""
    cdef Matrix matrix = program.matrix
    cdef int64_t k
    cdef double least = typical_ratio(program, point, ROWS) * (1 - slack(program, COLUMNS))
    cdef double padding = 1 + 2 * program.margin, padded
    ratios = empty(matrix.size[<int>ROWS], cnp.NPY_FLOAT64)
    cdef double* ratio = doubles(ratios)
    cdef const double* load = doubles(point.activity[ROWS])
    cdef const double* per_capacity = doubles(program.per_capacity)
    for k in range(matrix.size[<int>ROWS]):
        padded = padding * load[k] * per_capacity[k]
        ratio[k] = padded if padded > least else 0

    repaired = worst_neighbours(matrix, COLUMNS, ratios, point.value[COLUMNS])
    cdef double* out = doubles(repaired)
    cdef const double* x = doubles(point.value[COLUMNS])
    cdef const double* upper = doubles(program.upper[COLUMNS])
    for k in range(matrix.size[<int>COLUMNS]):
        out[k] = x[k] / max(out[k], least)
    if upper:
        for k in range(matrix.size[<int>COLUMNS]):
            out[k] = min(out[k], upper[k])
    return program.objective(COLUMNS, repaired), repaired


def repair_covering(Program program, Point point):
    """The cheaper of two repairs of y.

    One multiplies each y_i by the worst relative shortfall among its own columns. The other makes
    up each shortfall with the column's cheapest row, which wins when entries vary widely.
    """
    cdef Matrix matrix = program.matrix
    cdef int64_t k, rows = matrix.size[<int>ROWS]
    cdef double scale = 1 / typical_ratio(program, point, COLUMNS)
    cdef double least = scale * (1 - slack(program, ROWS)), most = scale / BADLY_COVERED
    cdef double aim = 1 + 2 * program.margin, wanted
    cdef const double* y = doubles(point.value[ROWS])
    cdef const double* x = doubles(point.value[COLUMNS])
    cdef const double* cover = doubles(point.activity[COLUMNS])
    cdef const double* profit = doubles(program.target[COLUMNS])
    cdef const double* upper = doubles(program.upper[COLUMNS])
    factors = empty(matrix.size[<int>COLUMNS], cnp.NPY_FLOAT64)
    cdef double* factor = doubles(factors)
    for k in range(matrix.size[<int>COLUMNS]):
        wanted = aim * profit[k] / cover[k]
        factor[k] = wanted if (wanted > least) & (wanted <= most) else 0
    if upper:
        for k in range(matrix.size[<int>COLUMNS]):
            if x[k] >= upper[k]:
                factor[k] = 0

    multiplied = worst_neighbours(matrix, ROWS, factors, point.value[ROWS])
    filled = empty(rows, cnp.NPY_FLOAT64)
    cdef double* first = doubles(multiplied)
    cdef double* second = doubles(filled)
    for k in range(rows):
        first[k] = y[k] * max(first[k], least)
        second[k] = y[k] * scale
    cdef double cost = fill(program, first, cover, least, factor)
    cdef double other_cost = fill(program, second, cover, scale, NULL)
    cost += program.objective(ROWS, multiplied)
    other_cost += program.objective(ROWS, filled)
    return (cost, multiplied) if cost <= other_cost else (other_cost, filled)


cdef double fill(Program program, double* y, const double* cover, double scale,
                 const double* done) except -1:
    """Adds to y what `scale * cover` lacks, where `done` is zero. Returns what bounds are paid."""
    cdef const double* profit = doubles(program.target[COLUMNS])
    cdef const double* per_capacity = doubles(program.per_capacity)
    cdef const double* price = doubles(program.reach)
    cdef const int32_t* cheapest = indices(program.cheapest)
    cdef double lack, rent = 0, aim = 1 + 2 * program.margin
    cdef int64_t i, j
    # Columns that share their cheapest row need only the largest of their additions.
    before = empty(length(program.reach), cnp.NPY_FLOAT64)
    cdef double* goal = doubles(before)
    for j in range(length(program.reach)):
        lack = aim * profit[j] - (scale * cover[j] if cover else 0)
        lack = 0 if done and done[j] != 0 else max(lack, 0.0)
        i = cheapest[j]
        if i < 0:
            rent += lack * price[j]
        else:
            goal[j] = y[i] + lack * price[j] * per_capacity[i]
    for j in range(length(program.reach)):
        i = cheapest[j]
        if i >= 0:
            y[i] = max(y[i], goal[j])
    return rent


cdef worst_neighbours(Matrix matrix, int side, ratios, wanted):
    """For each line of `side` where `wanted` is not zero, the largest of `ratios` that it meets."""
    cdef int64_t k
    cdef double worst = 0
    worsts = empty(matrix.size[side], cnp.NPY_FLOAT64)
    if matrix.nonzeros < matrix.size[0] * matrix.size[1]:
        matrix.fold(PEAK, side, doubles(ratios), doubles(worsts), doubles(wanted), NULL)
        return worsts
    for k in range(length(ratios)):
        worst = max(worst, doubles(ratios)[k])
    for k in range(length(worsts)):
        doubles(worsts)[k] = worst
    return worsts


cdef double typical_ratio(Program program, Point point, int side) noexcept:
    """Activity over target on `side`, averaged by the point's own weights; 1 at the optimum.

    Upper bounds fix the scale, and then it is taken as 1.
    """
    cdef int level = program.matrix.team.level
    cdef double ratio
    if program.is_bounded:
        return 1
    ratio = dot(level, point.value[side], point.activity[side])
    ratio /= dot(level, point.value[side], program.target[side])
    return ratio if TINY < ratio < INFINITY else 1


cdef double slack(Program program, int side) noexcept:
    cdef bint is_short = program.matrix.nonzeros < SHORT_LINE * program.matrix.size[side]
    return SLACK if is_short and program.upper[COLUMNS] is None else 0
