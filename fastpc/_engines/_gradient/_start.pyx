"""The likely size of each variable, and the point at which the gradient engine starts."""

import numpy as np

cimport numpy as cnp
from libc.stdint cimport int64_t

from fastpc._native._arrays cimport doubles, empty, length
from fastpc._certify._repair cimport typical_ratio
from fastpc._matrix._lines cimport Lines, line_start
from fastpc._matrix._matrix cimport COLUMNS, ROWS, Matrix
from fastpc._reduce._program cimport Point, Program, dot

cnp.import_array()


def priors(Program program):
    """For y up to a common factor, and for x a size that some optimum does not exceed."""
    upper = program.upper[ROWS]
    if upper is None:
        return program.per_capacity, program.reach
    if program.prior is None:
        price = marginal_prices(program, upper)
        value = np.max(price * program.target[COLUMNS])
        program.prior = np.minimum(program.per_capacity, upper / value), price
    return program.prior


def starting_point(Program program, tuple start):
    """`start` is (y, x); a side that is None or all zero starts from its prior."""
    cdef tuple prior = priors(program)
    cdef int level = program.matrix.team.level, side
    cdef double most = dot(level, program.target[COLUMNS], prior[COLUMNS])
    y, y_fullness = clipped(start[ROWS], prior[ROWS], most, program.upper[ROWS])
    x, x_fullness = clipped(start[COLUMNS], prior[COLUMNS], 1, None)
    cdef Point point = Point(program, y, x)
    cdef double factor
    for side, fullness in ((ROWS, y_fullness), (COLUMNS, x_fullness)):
        if not program.is_bounded:
            factor = 1 / typical_ratio(program, point, 1 - side)
            point.rescale(side, min(factor, 2 / (fullness or 1)))
        elif not fullness:
            weights = point.value[1 - side]
            factor = dot(level, weights, program.target[1 - side])
            factor /= max(dot(level, weights, point.activity[1 - side]), 1e-300)
            point.rescale(side, min(factor, 1))
    return point


cdef tuple clipped(given, prior, double scale, upper):
    """A start of at most `scale * prior`, and the largest share of that limit that `given` fills.

    If the share is next to nothing, it is reported as 0 and the start is the limit itself.
    """
    cdef int64_t k
    cdef double fullness = 0
    values = empty(length(prior), cnp.NPY_FLOAT64)
    cdef double* value = doubles(values)
    cdef const double* size = doubles(prior)
    if given is not None:
        for k in range(length(prior)):
            value[k] = min(doubles(given)[k], scale * size[k])
            fullness = max(fullness, value[k] / (scale * size[k]))
    if fullness < 1e-30:
        fullness = 0
        for k in range(length(prior)):
            value[k] = scale * size[k]
    if upper is not None:
        np.minimum(values, upper, out=values)
    return values, fullness


cdef marginal_prices(Program program, upper):
    """Within a factor of two, the price at which each column is met when its rows are taken to
    their bounds, cheapest first. Raising x_j beyond that loses more than it gains."""
    low = program.reach.copy()
    high = np.minimum(program.matrix.quotients(COLUMNS, program.target[ROWS]), 1e120)
    needed = program.target[COLUMNS] * (1 - 2 * program.margin)
    for _ in range(12):
        if (high <= 2 * low).all():
            break
        price = np.sqrt(low) * np.sqrt(high)
        is_met = cover_at(program, upper, price) >= needed
        low, high = np.where(is_met, low, price), np.where(is_met, price, high)
    return high


cdef cover_at(Program program, upper, prices):
    """The cover that each column gets from the rows that cost no more than its price."""
    cdef Matrix matrix = program.matrix
    cdef bint by_rows = matrix.lines(ROWS) != NULL
    cdef const Lines* lines = matrix.lines(ROWS if by_rows else COLUMNS)
    cdef const double* capacity = doubles(program.target[ROWS])
    cdef const double* price = doubles(prices)
    cdef const double* bound = doubles(upper)
    covers = np.zeros(length(prices))
    cdef double* cover = doubles(covers)
    cdef int64_t line, k, first, last, position, i, j
    cdef double entry
    with nogil:
        for line in range(lines.count):
            first, last = line_start(lines, line), line_start(lines, line + 1)
            for k in range(first, last):
                position = lines.index[k] if lines.index else k - first
                entry = lines.value[k] if lines.value else matrix.constant
                i, j = (line if by_rows else position), (position if by_rows else line)
                if entry * price[j] >= capacity[i]:
                    cover[j] += entry * bound[i]
            matrix.team.count(last - first)
    return covers
