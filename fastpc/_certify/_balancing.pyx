"""Brings x within a band around mixed rows, by scaling the variables of one row at a time.

The iteration leaves the average row far closer than the worst. The band has an inside even where
the rows are equalities, so a few sweeps over the columns in use close most of that distance.
"""

cimport numpy as cnp
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t

from fastpc._matrix._lines cimport Line, line_entry, line_position
from fastpc._matrix._matrix cimport COLUMNS, ROWS, Matrix
from fastpc._native._arrays cimport doubles, empty, indices, length, zeros

cnp.import_array()

# A row that is further off than the first share of the band is moved to the second.
cdef double OUTER = 0.9, INNER = 0.5
# Sweeps go on while the worst miss falls to this share within so many of them.
cdef double PROGRESS = 0.8
cdef int PATIENCE = 6, MOST_SWEEPS = 60
# A row is scaled up by no more, since its few variables in use may belong to fuller ones.
cdef double MOST_FACTOR = 4


cdef inline double miss(double ratio, double least_dual, double most_dual) noexcept:
    return max(ratio - 1 if most_dual > 0 else 0.0, 1 - ratio if least_dual < 0 else 0.0)


cdef double worst_miss(Program program, activity) noexcept:
    cdef const double* least = doubles(program.dual_range[0])
    cdef const double* most = doubles(program.dual_range[1])
    cdef const double* per_capacity = doubles(program.per_capacity)
    cdef double own, worst = 0
    cdef int64_t i
    for i in range(length(activity)):
        own = miss(doubles(activity)[i] * per_capacity[i], least[i], most[i])
        worst = max(worst, own) if own < INFINITY else INFINITY
    return worst


cdef tuple balanced(Program program, Point point, double band):
    """(worst miss, x)."""
    cdef const double* x = doubles(point.value[COLUMNS])
    cdef int64_t j, count = 0, columns = length(point.value[COLUMNS])
    listed = empty(columns + 1, cnp.NPY_INT32)
    cdef int32_t* used = indices(listed)
    for j in range(columns):
        used[count] = j
        count += x[j] > 0
    listed = listed[:count]
    cdef Matrix part = program.matrix.select(None, listed)
    part.hold(ROWS)
    values, ceilings = point.value[COLUMNS].take(listed), program.ceiling.take(listed)
    cdef double worst, goal = INFINITY
    cdef int turn, due = PATIENCE
    for turn in range(MOST_SWEEPS):
        worst = sweep(program, part, doubles(values), doubles(ceilings), band)
        part.team.count(2 * part.nonzeros + part.size[<int>ROWS])
        if worst < goal:
            goal, due = PROGRESS * worst, turn + PATIENCE
        if worst <= OUTER * band or turn >= due:
            break
    repaired = zeros(columns, cnp.NPY_FLOAT64)
    repaired[listed] = values
    return worst_miss(program, part.product(ROWS, values)), repaired


cdef double sweep(Program program, Matrix part, double* x, const double* ceiling,
                  double band) noexcept:
    """Returns the worst miss that it met."""
    cdef const double* least = doubles(program.dual_range[0])
    cdef const double* most = doubles(program.dual_range[1])
    cdef const double* per_capacity = doubles(program.per_capacity)
    cdef double total, movable, off, factor, worst = 0
    cdef int64_t i, j, k
    cdef Line line
    for i in range(part.size[<int>ROWS]):
        line, total = part.line(ROWS, i), 0
        for k in range(line.length):
            total += line_entry(&line, k) * x[line_position(&line, k)]
        total *= per_capacity[i]
        off = miss(total, least[i], most[i])
        worst = max(worst, off)
        if off <= OUTER * band:
            continue
        if total > 1:
            factor = (1 + INNER * band) / total
        else:
            movable = 0
            for k in range(line.length):
                j = line_position(&line, k)
                movable += line_entry(&line, k) * x[j] * (x[j] < ceiling[j])
            factor = min(1 + (off - INNER * band) / (movable * per_capacity[i]), MOST_FACTOR)
        for k in range(line.length):
            j = line_position(&line, k)
            if line_entry(&line, k) > 0:
                x[j] = min(x[j] * factor, ceiling[j])
    return worst
