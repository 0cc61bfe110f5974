"""The point at which the gradient engine starts."""

import numpy as np

cimport numpy as cnp
from libc.stdint cimport int64_t

from fastpc._native._arrays cimport doubles, empty, length
from fastpc._certify._repair cimport typical_ratio
from fastpc._engines._gradient._priors cimport priors
from fastpc._matrix._matrix cimport COLUMNS, ROWS, Matrix
from fastpc._matrix._scan cimport extremes
from fastpc._native._team cimport Team

from fastpc._engines._gradient._guess import guess_of

cnp.import_array()

# A given start of mixed rows is cut off at this many times its likely size, for float32's sake.
cdef double FARTHEST = 1e12


cpdef Point starting_point(Program program, y, x):
    """A side that is None or all zero starts from its prior."""
    if program.is_mixed:
        return mixed_start(program, y, x, None)
    cdef tuple prior = priors(program)
    cdef Matrix matrix = program.matrix
    cdef int side
    cdef double most = program.objective(COLUMNS, prior[COLUMNS])
    y, y_fullness = clipped(matrix.team, y, prior[ROWS], most, program.upper[ROWS])
    x, x_fullness = clipped(matrix.team, x, prior[COLUMNS], 1, None)
    cdef Point point = Point(program, y, x)
    cdef double factor
    for side, fullness in ((ROWS, y_fullness), (COLUMNS, x_fullness)):
        if not program.is_bounded:
            factor = 1 / typical_ratio(program, point, 1 - side)
            point.rescale(side, min(factor, 2 / (fullness or 1)))
        elif not fullness:
            weights = point.value[1 - side]
            factor = program.objective(1 - side, weights)
            factor /= max(matrix.inner(1 - side, weights, point.activity[1 - side]), 1e-300)
            point.rescale(side, min(factor, 1))
    return point


cdef Point mixed_start(Program program, y, x, columns):
    """Without an x, these columns or else all share the rows out."""
    if y is None:
        y = guess_of(program).y
    else:
        least, most = extremes(program.target[COLUMNS] * program.reach)
        farthest = FARTHEST * (max(-least, most) or 1) * program.per_capacity
        y = np.maximum(np.minimum(y, farthest), -farthest)
    if x is not None and x.any():
        return Point(
            program, y, np.minimum(x, np.minimum(program.ceiling, FARTHEST * program.reach))
        )
    x, chosen = np.zeros(len(program.reach)), slice(None) if columns is None else columns
    x[chosen] = program.reach[chosen]
    cdef Point point = Point(program, y, x)
    loads = (point.activity[ROWS] * program.per_capacity)[program.dual_range[0] < 0]
    point.rescale(COLUMNS, 1 / max(loads.mean(), 1.0))
    return point


cdef tuple clipped(Team team, given, prior, double scale, upper):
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
    fullness = team.largest(fullness)
    if fullness < 1e-30:
        fullness = 0
        for k in range(length(prior)):
            value[k] = scale * size[k]
    if upper is not None:
        np.minimum(values, upper, out=values)
    return values, fullness
