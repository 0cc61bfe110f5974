"""The feasibility and the value of each side of a pair, from the caller's own data."""

import numpy as np

cimport numpy as cnp
from libc.float cimport DBL_MAX
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int64_t

from fastpc._native._arrays cimport doubles, empty, length, zeros
from fastpc._reduce._program cimport dot

from fastpc._matrix._residuals import careful_inner, residuals
from fastpc._problem._tolerances import ROW_TOLERANCE
from fastpc._verdict._ties import without_ties

cnp.import_array()

cdef double TOLERANCE = ROW_TOLERANCE
cdef double ULP = 2.0**-52


cdef class Primal:
    """An x, judged."""


cdef class Dual:
    """A y and its z, judged."""


cpdef Primal judge_primal(Model model, x, int standard, bint allows_ties=True):
    """Without `allows_ties`, a row that can have no margin may be reported as broken."""
    cdef Primal primal = Primal.__new__(Primal)
    primal.x = x
    if model.lower is None:
        primal.value = dot(model.matrix.team.level, model.c, x)
    else:
        primal.value = model.c @ x
        primal.error = fabs(primal.value - careful_inner(model.c, x)[0])
    if standard == CERTIFIED:
        return primal
    if not is_within(x, model.lower, model.upper):
        primal.excess = np.full(length(model.b), INFINITY)
        return primal
    cdef int side = 1 - model.side
    if model.lower is None:
        excess = screened(model, side, x, model.matrix.product(side, x), model.b, standard, None)
    else:
        residual, doubt = model.excess(x)
        excess = excess_of(1, residual, doubt, model.b, standard, None)
    if excess is not None and standard == STRICT and allows_ties:
        excess = without_ties(model, x, excess)
    primal.excess = excess
    return primal


cpdef Dual judge_dual(Model model, y, int standard, x=None):
    """Completes y with the least z. A vertex's z is zero unless its `x` is at the bound."""
    cdef Dual dual = Dual.__new__(Dual)
    cdef int level = model.matrix.team.level
    dual.y, dual.z = y, zeros(length(model.c), cnp.NPY_FLOAT64)
    if standard == CERTIFIED:
        dual.value = dot(level, model.b, y)
        return dual
    if not is_within(y, None, None):
        dual.excess = np.full(length(model.c), INFINITY)
        return dual
    cdef double least = 0, rent
    if model.lower is None:
        priced = model.matrix.product(model.side, y)
        residual, doubt = priced - model.c, model.margin * np.maximum(priced, model.c)
        rent = set_bound_duals(model, dual.z, residual, doubt, standard, x)
        dual.value = dot(level, model.b, y) + model.way * rent
        dual.excess = screened(model, model.side, y, priced, model.c, standard, dual.z)
    else:
        residual, doubt = residuals(
            model.matrix, model.side, y, model.c, None, model.rounded_entries
        )
        set_bound_duals(model, dual.z, residual, doubt, standard, x)
        set_shifted_value(model, dual, residual, doubt)
        dual.excess = excess_of(-model.way, residual, doubt, model.c, standard, dual.z)
        least = careful_inner(model.c, model.lower)[0]
    if standard == VERTEX and model.has_constant:
        mispricing = np.maximum(-model.way * residual - dual.z, 0)
        dual.error = dot(level, mispricing, x if model.lower is None else x - model.lower)
    if model.way < 0 and not dual.value >= least and y.any():
        # Cancellation has left less than the zero dual proves.
        rounding, dual = dual.shift_rounding, judge_dual(model, np.zeros_like(y), standard, x)
        dual.shift_rounding = rounding
    return dual


cdef double set_bound_duals(Model model, duals, residual, doubts, int standard, x) noexcept:
    """Returns upper·z. A vertex needs a margin only where z would swamp c."""
    cdef const double* upper = doubles(model.upper)
    cdef const double* c = doubles(model.c)
    cdef double* z = doubles(duals)
    cdef double doubt, need, rent = 0
    cdef int64_t j
    for j in range(length(duals) if upper else 0):
        doubt = doubles(doubts)[j]
        if standard == VERTEX:
            if doubles(x)[j] < upper[j]:
                continue
            doubt *= doubt >= 0.2 * TOLERANCE * c[j]
        need = doubt - model.way * doubles(residual)[j]
        if need > 0 and upper[j] < INFINITY:
            z[j] = min(need * (1 + 2 * ULP) if doubt else need, DBL_MAX)
            rent += upper[j] * z[j]
    return rent


cdef set_shifted_value(Model model, Dual dual, residual, doubt):
    """b·y, with what z pays for the upper bounds and the surplus of each column for its lower one.

    These terms can be far larger than their sum, which is therefore rounded to the safe side.
    """
    surplus, magnitude = model.way * residual + dual.z, np.abs(model.lower)
    parts = [careful_inner(model.b, dual.y), careful_inner(model.lower, -model.way * surplus)]
    if model.upper is not None:
        parts.append(careful_inner(model.upper, model.way * dual.z))
    # The surplus is known to its own last digit, unless z cancels the residual.
    error = 4 * ULP * sum([size for _, size in parts])
    error += careful_inner(magnitude, np.where(dual.z > 0, doubt, 2.0**-30 * doubt))[0]
    dual.shift_rounding = model.margin * careful_inner(magnitude, residual + model.c)[0]
    if model.b_doubt is not None:
        doubted = careful_inner(model.b_doubt, dual.y)[0]
        error, dual.shift_rounding = error + doubted, dual.shift_rounding + doubted
    dual.value = sum([value for value, _ in parts]) + model.way * error


cdef screened(Model model, int side, vector, activity, target, int standard, relief):
    """`excess_of` for a non-negative vector, whose plain product settles all but near ties."""
    cdef double way = model.way if side != model.side else -model.way
    # Unlike the margin that repairs leave, this need only cover two sums' roundings.
    cdef double rounding = model.margin - 6 * ULP, allowed = TOLERANCE * (standard == VERTEX)
    cdef const double* total = doubles(activity)
    cdef const double* limit = doubles(target)
    cdef const double* z = doubles(relief)
    cdef int64_t k, unsettled = 0
    wanted = empty(length(target), cnp.NPY_FLOAT64)
    cdef double* is_wanted = doubles(wanted)
    for k in range(length(target)):
        is_wanted[k] = not (
            way * (total[k] - limit[k]) + rounding * total[k]
            <= allowed * limit[k] + (z[k] if z else 0)
        )
        unsettled += is_wanted[k] != 0
    if not unsettled:
        return None
    residual, doubt = residuals(model.matrix, side, vector, target, wanted, model.rounded_entries)
    return excess_of(way, residual, doubt, target, standard, relief)


cdef excess_of(double way, residual, doubt, target, int standard, relief):
    """By how much each line may be broken, beyond its `relief`. None if none is."""
    cdef const double* z = doubles(relief)
    cdef int64_t k, broken = 0
    excess = empty(length(target), cnp.NPY_FLOAT64)
    cdef double* out = doubles(excess)
    for k in range(length(target)):
        out[k] = way * doubles(residual)[k] - (z[k] if z else 0)
        if standard == VERTEX:
            out[k] -= TOLERANCE * fabs(doubles(target)[k]) + doubles(doubt)[k]
        else:
            out[k] += doubles(doubt)[k]
        broken += not out[k] <= 0
    return excess if broken else None


cdef bint is_within(vector, lower, upper) noexcept:
    cdef const double* value = doubles(vector)
    cdef const double* least = doubles(lower)
    cdef const double* most = doubles(upper)
    cdef int64_t k, inside = 0
    for k in range(length(vector)):
        inside += (value[k] >= (least[k] if least else 0)) & (value[k] <= DBL_MAX)
    for k in range(length(vector) if most else 0):
        inside -= value[k] > most[k]
    return inside == length(vector)
