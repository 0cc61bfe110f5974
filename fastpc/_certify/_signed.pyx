"""Repairs the signed dual of mixed rows: raises the cheapest rows of each underpriced column."""

import numpy as np

cimport numpy as cnp
from libc.math cimport fabs
from libc.stdint cimport int32_t, int64_t

from fastpc._certify._completion cimport Demands, complete
from fastpc._matrix._matrix cimport COLUMNS, ROWS, Matrix
from fastpc._native._arrays cimport doubles, empty, indices, length, zeros

cnp.import_array()

# Taking the neediest columns first spares the others, but is not worth sorting more than these.
cdef int64_t MOST_SORTED = 20_000


cdef tuple repair_signed(Program program, Point point, bint is_ray):
    """(objective, y). A ray is a dual of the program without its profits."""
    y, profit = point.value[ROWS].copy(), program.target[COLUMNS]
    if is_ray:
        profit = zeros(length(profit), cnp.NPY_FLOAT64)
    cdef Demands demands = Demands(
        doubles(profit), doubles(program.per_capacity), doubles(program.dual_range[1]),
        doubles(program.upper[COLUMNS]), program.margin,
    )
    cdef double peak = 0
    cdef int64_t i
    for i in range(length(y)):
        peak = max(peak, fabs(doubles(y)[i]) / demands.per_capacity[i])
    x, cover = point.value[COLUMNS], point.activity[COLUMNS]
    cdef double rent = raise_rows(program.matrix, &demands, y, x, cover, program.bulk, peak)
    return rent + program.objective(ROWS, y), y


cdef mended_signed(Model model, y, x):
    """The same for a y of the caller's own problem, of any kind. `x` may be None."""
    cdef Matrix matrix = model.matrix if model.way > 0 else model.matrix.flipped()
    least, most = model.dual_range()
    y, profit = model.way * np.clip(y, least, most), model.way * model.c
    highest = np.full(len(y), most if model.way > 0 else 0.0)
    limit, span = model.b, model.upper
    if model.is_mixed:
        limit = np.where((y < 0) | (most == 0), model.at_least, limit)
    if model.lower is not None:
        limit = limit - matrix.product(ROWS, model.lower)
        span = None if span is None else span - model.lower
        x = None if x is None else x - model.lower
    per_capacity = 1 / np.clip(limit, 1e-100, 1e100)
    cdef Demands demands = Demands(
        doubles(profit), doubles(per_capacity), doubles(highest), doubles(span), model.margin
    )
    raise_rows(
        matrix, &demands, y, x, matrix.product(COLUMNS, y), matrix.product(COLUMNS, abs(y)), 1
    )
    return model.way * y + 0.0


cdef double raise_rows(Matrix matrix, const Demands* demands, y, x, covers, sizes,
                       double per_size) except -1:
    """Returns what upper bounds are paid. `per_size * sizes` is at least Mᵀ|y|.

    A column whose x is at its bound is meant to be paid for.
    """
    cdef const double* cover = doubles(covers)
    cdef const double* size = doubles(sizes)
    cdef const double* value = doubles(x) if demands.x_upper else NULL
    cdef double lack, rent = 0, doubt = 2 * demands.margin * per_size
    cdef int64_t j, k, count = 0, unpaid = 0
    listed = empty(length(covers) + 1, cnp.NPY_INT32)
    cdef int32_t* lacking = indices(listed)
    for j in range(length(covers)):
        lacking[count] = j
        count += demands.profit[j] + doubt * size[j] > cover[j]
    needs = empty(count, cnp.NPY_FLOAT64)
    for k in range(count):
        j = lacking[k]
        lack = demands.profit[j] + doubt * size[j] - cover[j]
        if value and value[j] >= demands.x_upper[j]:
            rent += demands.x_upper[j] * lack
        else:
            lacking[unpaid], doubles(needs)[unpaid], unpaid = j, -lack / size[j], unpaid + 1
    listed = listed[:unpaid]
    if 1 < unpaid <= MOST_SORTED:
        listed = listed.take(needs[:unpaid].argsort(kind="stable"))
    return rent + complete(matrix, demands, doubles(y), indices(listed), unpaid)
