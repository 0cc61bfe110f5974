"""The feasibility and the value of each side of a pair, from the caller's own data."""

import numpy as np

cimport numpy as cnp
from libc.float cimport DBL_MAX
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t

from fastpc._matrix._matrix cimport inner
from fastpc._native._arrays cimport doubles, empty, indices, length, zeros
from fastpc._native._team cimport Team

from fastpc._matrix._residuals import careful_inner, residuals
from fastpc._problem._tolerances import ROW_TOLERANCE
from fastpc._verdict._mixed import column_residuals, has_allowed_signs, violation_of
from fastpc._verdict._ties import hold_as_ties, shortfalls

cnp.import_array()

cdef double TOLERANCE = ROW_TOLERANCE
cdef double ULP = 2.0**-52


cdef class Breaches:
    pass


cdef class Primal:
    """An x, judged."""


cdef class Dual:
    """A y and its z, judged."""


cdef Primal judge_primal(Model model, x, int standard, bint allows_ties=True):
    """Without `allows_ties`, a row that can have no margin may be reported as broken."""
    cdef Primal primal = valued(model, x)
    if standard == CERTIFIED:
        return primal
    if not model.matrix.team.all(is_within(x, model.lower, model.upper)):
        primal.breaches = everywhere(length(model.b))
        return primal
    if model.is_mixed:
        primal.violation = violation_of(model, x)
        return primal
    rows = None
    if model.lower is None:
        activity = model.matrix.product(1 - model.side, x)
        rows = unsettled(model, model.way, activity, model.b, standard, None)
    return with_rows_judged(model, primal, rows, standard, allows_ties)


cdef Primal rejudge_primal(Model model, x, Primal earlier):
    """Rounding is monotone, so moves that help every row keep those that held before."""
    cdef int64_t j, harmful = 0
    for j in range(length(x)):
        harmful += not model.way * doubles(x)[j] <= model.way * doubles(earlier.x)[j]
    if model.matrix.team.any(harmful != 0 or not is_within(x, model.lower, model.upper)):
        return judge_primal(model, x, STRICT)
    return with_rows_judged(model, valued(model, x), earlier.breaches.lines, STRICT, True)


cdef Primal valued(Model model, x):
    cdef Primal primal = Primal.__new__(Primal)
    primal.x = x
    primal.value = (
        model.matrix.inner(model.side, model.c, x) if model.lower is None else model.c @ x
    )
    if model.lower is not None or model.is_mixed:
        primal.error = fabs(primal.value - careful_inner(model.c, x)[0])
    return primal


cdef Primal with_rows_judged(Model model, Primal primal, rows, int standard, bint allows_ties):
    """`rows` are those in question, or None for all."""
    cdef Team team = model.matrix.team
    if rows is None or team.any(length(rows) != 0):
        residual, doubt = model.excess(primal.x, rows)
        primal.breaches = breaches_of(team, 1, rows, residual, doubt, model.b, standard, None)
    cdef Breaches found = primal.breaches
    if found is not None and standard == STRICT and allows_ties:
        is_open = ~hold_as_ties(model, primal.x, found.lines)
        found.lines, found.excess = found.lines[is_open], found.excess[is_open]
        primal.breaches = found if team.any(length(found.lines) != 0) else None
    return primal


cdef Dual judge_dual(Model model, y, int standard, x=None):
    """Completes y with the least z. A vertex's z is zero unless its `x` is at the bound."""
    cdef Dual dual = Dual.__new__(Dual)
    cdef Team team = model.matrix.team
    dual.y, dual.z = y, zeros(length(model.c), cnp.NPY_FLOAT64)
    if standard == CERTIFIED:
        dual.value = model.matrix.inner(1 - model.side, model.b, y)
        return dual
    if not (has_allowed_signs(model, y) if model.is_mixed else team.all(is_within(y, None, None))):
        dual.breaches = everywhere(length(model.c))
        return dual
    cdef double least = 0, rent
    if model.lower is None and not model.is_mixed:
        priced = model.matrix.product(model.side, y)
        rent = team.sum(set_bound_duals(model, dual.z, priced, None, standard, x))
        dual.value = model.matrix.inner(1 - model.side, model.b, y) + model.way * rent
        columns = unsettled(model, -model.way, priced, model.c, standard, dual.z)
        if team.any(length(columns) != 0):
            residual, doubt = residuals(
                model.matrix, model.side, y, model.c, columns, model.rounded_entries
            )
            dual.breaches = breaches_of(
                team, -model.way, columns, residual, doubt, model.c, standard, dual.z
            )
    else:
        residual, doubt = column_residuals(model, y)
        set_bound_duals(model, dual.z, residual, doubt, standard, x)
        set_cancelling_value(model, dual, residual, doubt)
        dual.breaches = breaches_of(
            team, -model.way, None, residual, doubt, model.c, standard, dual.z
        )
        least = 0 if model.lower is None else careful_inner(model.c, model.lower)[0]
    if standard == VERTEX and model.has_constant():
        residual = priced - model.c if model.lower is None else residual
        mispricing = np.maximum(-model.way * residual - dual.z, 0)
        dual.error = inner(team, mispricing, x if model.lower is None else x - model.lower)
    if model.way < 0 and not dual.value >= least and team.any(y.any()):
        # Cancellation has left less than the zero dual proves.
        rounding, dual = dual.shift_rounding, judge_dual(model, np.zeros_like(y), standard, x)
        dual.shift_rounding = rounding
    return dual


cdef double set_bound_duals(Model model, duals, sums, doubts, int standard, x) noexcept:
    """Returns upper·z. `sums` are residuals with their `doubts`, or else plain products.

    A vertex needs a margin only where z would swamp c.
    """
    cdef const double* upper = doubles(model.upper)
    cdef const double* c = doubles(model.c)
    cdef const double* total = doubles(sums)
    cdef const double* known = doubles(doubts)
    cdef double* z = doubles(duals)
    cdef double doubt, need, rent = 0
    cdef int64_t j
    for j in range(length(duals) if upper else 0):
        doubt = known[j] if known else model.margin * max(total[j], c[j])
        if standard == VERTEX:
            if doubles(x)[j] < upper[j]:
                continue
            doubt *= doubt >= 0.2 * TOLERANCE * c[j]
        need = doubt - model.way * (total[j] if known else total[j] - c[j])
        if need > 0 and upper[j] < INFINITY:
            z[j] = min(need * (1 + 2 * ULP) if doubt else need, DBL_MAX)
            rent += upper[j] * z[j]
    return rent


cdef set_cancelling_value(Model model, Dual dual, residual, doubt):
    """b·y, with each column's gain or loss at the bound that it leans on.

    These terms can be far larger than their sum, which is therefore rounded to the safe side. The
    margin in z is left out: it would be charged for all the way down to the lower bound.
    """
    surplus, has_z = model.way * residual, dual.z > 0
    parts = [careful_inner(model.limits_at(dual.y), dual.y)]
    # A surplus is known to its own last digit, and a little more of it to its terms'.
    unknown, error = 2.0**-30 * doubt, 0.0
    if has_z.any():
        gain = np.maximum(-surplus, 0) * has_z
        parts.append(careful_inner(model.upper, model.way * gain))
        error += careful_inner(model.upper, unknown * has_z)[1]
        surplus, unknown = surplus + gain, unknown * (gain <= unknown)
    if model.lower is not None:
        parts.append(careful_inner(model.lower, -model.way * surplus))
        error += careful_inner(model.lower, unknown)[1]
        dual.shift_rounding = model.margin * careful_inner(model.lower, residual + model.c)[1]
    dual.size = sum([size for _, size in parts])
    error += 4 * ULP * dual.size
    if model.b_doubt is not None:
        doubted = careful_inner(model.b_doubt, dual.y)[1]
        error, dual.shift_rounding = error + doubted, dual.shift_rounding + doubted
    if not model.is_mixed:
        error += careful_inner(shortfalls(model, dual.y), dual.y)[0]
    dual.value = sum([value for value, _ in parts]) + model.way * error


cdef unsettled(Model model, double way, activity, target, int standard, relief):
    """The lines that a plain product with a non-negative vector does not show to hold."""
    # Unlike the margin that repairs leave, this need only cover two sums' roundings.
    cdef double rounding = model.margin - 6 * ULP, allowed = TOLERANCE * (standard == VERTEX)
    cdef const double* total = doubles(activity)
    cdef const double* limit = doubles(target)
    cdef const double* z = doubles(relief) if model.upper is not None else NULL
    cdef int64_t k, count = 0
    lines = empty(length(target) + 1, cnp.NPY_INT32)
    cdef int32_t* line = indices(lines)
    for k in range(length(target)):
        line[count] = k
        count += not (
            way * (total[k] - limit[k]) + rounding * total[k]
            <= allowed * limit[k] + (z[k] if z else 0)
        )
    return lines[:count]


cdef Breaches breaches_of(Team team, double way, lines, residual, doubt, target, int standard,
                          relief):
    """Those of the lines, or of all, that may be broken beyond their `relief`. None if none is."""
    cdef const double* z = doubles(relief)
    cdef int64_t n, k, count = 0
    cdef double excess
    broken = empty(length(residual), cnp.NPY_INT32)
    amounts = empty(length(residual), cnp.NPY_FLOAT64)
    for n in range(length(residual)):
        k = n if lines is None else indices(lines)[n]
        excess = way * doubles(residual)[n] - (z[k] if z else 0)
        if standard == VERTEX:
            excess -= TOLERANCE * fabs(doubles(target)[k]) + doubles(doubt)[n]
        else:
            excess += doubles(doubt)[n]
        if not excess <= 0:
            indices(broken)[count], doubles(amounts)[count], count = k, excess, count + 1
    return listing(broken[:count], amounts[:count]) if team.any(count != 0) else None


cdef Breaches everywhere(int64_t size):
    return listing(np.arange(size, dtype=np.int32), np.full(size, INFINITY))


cdef Breaches listing(lines, excess):
    cdef Breaches breaches = Breaches.__new__(Breaches)
    breaches.lines, breaches.excess = lines, excess
    return breaches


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
