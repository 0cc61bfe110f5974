"""Local repair: makes a point feasible by changing only what touches a violated constraint.

Each function returns (objective, vector). All terms are non-negative, so a sum's relative error
is below `program.margin` in any order of summation. Aiming twice that far inside a constraint
makes it hold however the caller evaluates it.
"""

cimport numpy as cnp
from libc.float cimport DBL_MAX, DBL_MIN
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

from fastpc._native._arrays cimport doubles, empty, indices, length, zeros
from fastpc._certify._completion cimport HIGHEST, Demands, complete, complete_shared
from fastpc._matrix._lines cimport PEAK, SUM
from fastpc._matrix._matrix cimport COLUMNS, ROWS, Matrix
from fastpc._native._team cimport ELSEWHERE
from fastpc._reduce._program cimport Point, Program

cnp.import_array()

# A variable in few constraints often has room in all of them, and may move this share into it.
cdef double SHORT_LINE = 32
cdef double SLACK = 0.5
# A column with less than this share of its cover is better served by its cheapest row.
cdef double BADLY_COVERED = 0.5
# Rows are enforced rather than paid for if that could save this share of the gap.
cdef double AVOIDABLE_SHARE = 0.5
# Below this, a ratio's own underflow could matter.
cdef double TINY = 1e-100

cdef enum:
    BATCH = 1024  # columns that are sorted out at a time, with no branch


cdef tuple first_packing(Program program):
    """The most profitable column on its own."""
    cdef const double* profit = doubles(program.target[COLUMNS])
    cdef const double* reach = doubles(program.reach)
    cdef int64_t j, columns = length(program.reach)
    cdef int32_t best = 0, owner = 0
    cdef double most = 0
    x = zeros(columns, cnp.NPY_FLOAT64)
    for j in range(columns):
        if profit[j] * reach[j] > most:
            best, most = j, profit[j] * reach[j]
    program.matrix.team.elect(&most, &owner, 1)
    if most and owner != ELSEWHERE:
        doubles(x)[best] = reach[best] * (1 - 2 * program.margin)
    program.matrix.agree(COLUMNS, doubles(x), 1)
    return program.matrix.team.largest(profit[best] * doubles(x)[best] if columns else 0), x


cdef tuple first_covering(Program program):
    """Each column covered by its cheapest row, after all that have a bound have gone to it."""
    cdef const double* upper = doubles(program.upper[ROWS])
    cdef int64_t i, bounded = 0
    y = zeros(length(program.per_capacity), cnp.NPY_FLOAT64)
    for i in range(length(y) if upper else 0):
        if upper[i] <= HIGHEST:
            doubles(y)[i], bounded = upper[i], bounded + 1
    cdef bint is_settled = upper != NULL and program.matrix.team.all(bounded == length(y))
    cdef double rent = 0 if is_settled else fill(program, y, NULL, 0, NULL)
    return rent + program.objective(ROWS, y), y


cdef tuple repair_packing(Program program, Point point, double covered):
    """Divides each x_j by the worst relative load among its own rows.

    A row whose y has a bound may be paid for instead. That is tried for all such rows, and then
    only for those at their bounds if the others cost much of the gap to `covered`.
    """
    cdef const double* upper = doubles(program.upper[ROWS])
    paid = packed_within(program, point, NULL)
    if upper == NULL:
        return paid
    cdef const double* y = doubles(point.value[ROWS])
    cdef const double* load = doubles(point.activity[ROWS])
    cdef const double* capacity = doubles(program.target[ROWS])
    cdef double avoidable = 0
    cdef int64_t i
    for i in range(length(program.per_capacity)):
        if y[i] < upper[i] < INFINITY:
            avoidable += upper[i] * max(load[i] * (1 + program.margin) - capacity[i], 0.0)
    if not program.matrix.team.sum(avoidable) > AVOIDABLE_SHARE * (covered - paid[0]):
        return paid
    enforced = packed_within(program, point, y)
    return enforced if enforced[0] > paid[0] else paid


cdef tuple packed_within(Program program, Point point, const double* y):
    """Enforces the rows that cannot be paid for: those with no bound, or whose `y` is below it."""
    cdef Matrix matrix = program.matrix
    cdef int64_t k, rows = matrix.size[<int>ROWS], enforced = 0
    cdef double least = typical_ratio(program, point, ROWS) * (1 - slack(program, COLUMNS))
    cdef double padding = 1 + 2 * program.margin, padded, rent = 0
    ratios = empty(rows, cnp.NPY_FLOAT64)
    cdef double* ratio = doubles(ratios)
    cdef const double* load = doubles(point.activity[ROWS])
    cdef const double* per_capacity = doubles(program.per_capacity)
    cdef const double* price = doubles(program.upper[ROWS])
    for k in range(rows):
        padded = padding * load[k] * per_capacity[k]
        ratio[k] = padded if padded > least else 0
    for k in range(rows if price else 0):
        if price[k] <= (y[k] if y else DBL_MAX):
            ratio[k] = 0
        enforced += ratio[k] != 0
    enforced = price != NULL and matrix.team.any(enforced != 0)

    repaired = point.value[COLUMNS]
    if enforced or not price:
        repaired = worst_neighbours(matrix, COLUMNS, ratios, repaired)
        divide(doubles(point.value[COLUMNS]), doubles(repaired), least,
               doubles(program.upper[COLUMNS]), length(repaired))
    matrix.agree(COLUMNS, doubles(repaired), -1)
    if enforced:
        matrix.fold(SUM, ROWS, doubles(repaired), ratio, NULL, NULL)
        load = ratio
    cdef const double* capacity = doubles(program.target[ROWS])
    for k in range(rows if price else 0):
        padded = load[k] * (1 + program.margin) - capacity[k]
        rent += price[k] * padded if (padded > 0) & (price[k] < INFINITY) else 0
    return program.objective(COLUMNS, repaired) - matrix.team.sum(rent), repaired


cdef void divide(const double* x, double* out, double least, const double* upper,
                 int64_t size) noexcept:
    cdef int64_t k
    for k in range(size):
        out[k] = x[k] / max(out[k], least)
    for k in range(size if upper else 0):
        out[k] = min(out[k], upper[k])


cdef tuple repair_covering(Program program, Point point):
    """The cheaper of two repairs of y.

    One raises each y_i by the share of its room that its neediest column asks for. Its room is its
    own size, or what its bound leaves. The other makes up each shortfall with the column's
    cheapest row, which wins when entries vary widely.
    """
    cdef Matrix matrix = program.matrix
    cdef int64_t k, rows = matrix.size[<int>ROWS], columns = matrix.size[<int>COLUMNS]
    cdef double scale = 1 / typical_ratio(program, point, COLUMNS)
    cdef double least = scale * (1 - slack(program, ROWS)), most = scale / BADLY_COVERED - least
    cdef double aim = 1 + 2 * program.margin, share
    cdef const double* y = doubles(point.value[ROWS])
    cdef const double* x = doubles(point.value[COLUMNS])
    cdef const double* cover = doubles(point.activity[COLUMNS])
    cdef const double* profit = doubles(program.target[COLUMNS])
    cdef const double* y_upper = doubles(program.upper[ROWS])
    cdef const double* x_upper = doubles(program.upper[COLUMNS])
    rooms, shares = point.value[ROWS], empty(columns, cnp.NPY_FLOAT64)
    cdef double* asked = doubles(shares)
    cdef const double* available = cover
    if y_upper:
        rooms = empty(rows, cnp.NPY_FLOAT64)
        for k in range(rows):
            doubles(rooms)[k] = min(y[k], y_upper[k] - y[k])
        matrix.fold(SUM, COLUMNS, doubles(rooms), asked, NULL, NULL)
        available = asked
    if y_upper and program.has_whole_sums:
        # Where all rows in use are at their bounds the sum is exact, and needs no margin.
        # Counting their room as endless asks for none of it.
        for k in range(columns):
            if available[k] == 0 and profit[k] <= cover[k] < 2.0**53:
                asked[k] = INFINITY
    for k in range(columns):
        share = (aim * profit[k] - least * cover[k]) / available[k]
        asked[k] = max(share, DBL_MIN) if (share >= 0) & (share <= most) else 0
    for k in range(columns if x_upper else 0):
        asked[k] = 0 if x[k] >= x_upper[k] else asked[k]

    raised = worst_neighbours(matrix, ROWS, shares, rooms)
    cdef double* first = doubles(raised)
    cdef const double* room = doubles(rooms)
    for k in range(rows):
        first[k] = y[k] * least + room[k] * first[k]
    for k in range(rows if y_upper else 0):
        first[k] = min(first[k], y_upper[k])
    cdef double cost = fill(program, raised, cover, least, asked)
    cost += program.objective(ROWS, raised)
    if y_upper and matrix.overall.constant:
        return cost, raised
    del shares
    filled = empty(rows, cnp.NPY_FLOAT64)
    cdef double* second = doubles(filled)
    for k in range(rows):
        second[k] = y[k] * scale
    cdef double other_cost = fill(program, filled, cover, scale, NULL)
    other_cost += program.objective(ROWS, filled)
    return (cost, raised) if cost <= other_cost else (other_cost, filled)


cdef double fill(Program program, values, const double* cover, double scale,
                 const double* done) except -1:
    """Adds to y what `scale * cover` lacks, where `done` is zero. Returns what bounds are paid."""
    cdef const double* profit = doubles(program.target[COLUMNS])
    cdef const double* per_capacity = doubles(program.per_capacity)
    cdef const double* price = doubles(program.reach)
    cdef const int32_t* cheapest = indices(program.cheapest)
    cdef double* y = doubles(values)
    cdef double lack, rent = 0, aim = 1 + 2 * program.margin
    cdef int64_t i, j, k, count, columns = length(program.reach)
    cdef int32_t lacking[BATCH + 1]
    cdef Demands demands = Demands(
        profit, per_capacity, doubles(program.upper[ROWS]), NULL, program.margin
    )
    # Columns that share their cheapest row need only the largest of their additions.
    additions = zeros(length(values), cnp.NPY_FLOAT64)
    cdef double* added = doubles(additions)
    cdef bint has_additions = False
    cdef int64_t first = program.matrix.shared[<int>COLUMNS] if demands.y_upper else 0
    if first:
        listed = empty(first + 1, cnp.NPY_INT32)
        count = list_lacking(program, cover, scale, done, 0, first, indices(listed))
        rent = complete_shared(program.matrix, &demands, y, indices(listed), count)
    while first < columns and rent < INFINITY:
        count = list_lacking(program, cover, scale, done, first, min(first + BATCH, columns),
                             lacking)
        first += BATCH
        if demands.y_upper:
            rent = complete(program.matrix, &demands, y, lacking, count)
            continue
        for k in range(count):
            j = lacking[k]
            i = cheapest[j]
            lack = (aim * profit[j] - (scale * cover[j] if cover else 0)) * price[j]
            if i >= 0:
                added[i], has_additions = max(added[i], lack), True
            elif i != ELSEWHERE:
                rent += lack
    for i in range(length(values) if has_additions else 0):
        y[i] += added[i] * per_capacity[i]
    program.matrix.agree(ROWS, y, 1)
    return program.matrix.team.sum(rent)


cdef inline int64_t list_lacking(Program program, const double* cover, double scale,
                                 const double* done, int64_t first, int64_t last,
                                 int32_t* lacking) noexcept:
    cdef const double* profit = doubles(program.target[COLUMNS])
    cdef double aim = 1 + 2 * program.margin
    cdef int64_t j, count = 0
    for j in range(first, last):
        lacking[count] = j
        count += (aim * profit[j] > (scale * cover[j] if cover else 0)) & (not done or done[j] == 0)
    return count


cdef worst_neighbours(Matrix matrix, int side, ratios, wanted):
    """For each line of `side` where `wanted` is not zero, the largest of `ratios` that it meets."""
    cdef int64_t k
    cdef double worst = 0
    worsts = empty(matrix.size[side], cnp.NPY_FLOAT64)
    if not matrix.is_full():
        matrix.fold(PEAK, side, doubles(ratios), doubles(worsts), doubles(wanted), NULL)
        return worsts
    for k in range(length(ratios)):
        worst = max(worst, doubles(ratios)[k])
    worst = matrix.team.largest(worst)
    for k in range(length(worsts)):
        doubles(worsts)[k] = worst
    return worsts


cdef double typical_ratio(Program program, Point point, int side) except -1:
    """Activity over target on `side`, averaged by the point's own weights; 1 at the optimum.

    Upper bounds fix the scale, and then it is taken as 1.
    """
    cdef double ratio
    if program.is_bounded:
        return 1
    ratio = program.matrix.inner(side, point.value[side], point.activity[side])
    ratio /= program.matrix.inner(side, point.value[side], program.target[side])
    return ratio if TINY < ratio < INFINITY else 1


cdef double slack(Program program, int side) noexcept:
    cdef Matrix matrix = program.matrix
    cdef bint is_short = matrix.overall.nonzeros < SHORT_LINE * matrix.overall.size[side]
    return SLACK if is_short and not program.is_bounded else 0
