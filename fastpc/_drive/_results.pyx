"""Puts an answer, or the cause of there being none, into a Result."""

import numpy as np

from libc.math cimport INFINITY

from fastpc._certify._finishing cimport finished_ray
from fastpc._drive._run cimport assembled
from fastpc._matrix._matrix cimport ROWS
from fastpc._verdict._sides cimport Dual

from fastpc._matrix._residuals import careful_inner
from fastpc._verdict._result import Result, Status

cdef int NAMED_ROWS = 3


cpdef result_of(Run run, Model model, status, str reason, Answer answer):
    method, stats = run.summary(answer.objective, answer.bound, answer.gap)
    y = model.sign * answer.dual.y + 0.0 if model.is_mixed else answer.dual.y
    return assembled(Result, {
        "x": model.spread(answer.primal.x), "objective": answer.objective,
        "y": y, "z": model.spread(answer.dual.z), "bound": answer.bound,
        "gap": answer.gap, "status": status, "message": f"{reason}: {answer.describe()}.",
        "method": method, "stats": stats, "violation": answer.primal.violation,
    })


def refutation(Model model, ray):
    """The cause of infeasibility, if this ray proves it."""
    cdef Dual dual = finished_ray(model, ray)
    if dual.breaches is not None or not dual.value < 0:
        return None
    limits = abs(model.limits_at(dual.y))
    weights = abs(dual.y) * np.where(limits > 0, limits, 1e-300)
    rows = np.argsort(-weights, kind="stable")[:np.count_nonzero(dual.y)]
    names = ", ".join([model.label(ROWS, row) for row in rows[:NAMED_ROWS]])
    if len(rows) > NAMED_ROWS:
        return f"{len(rows)} rows cannot all hold, and {names} weigh most in the proof"
    return f"no x within the bounds meets {names}" + " together" * (len(rows) > 1)


def without_optimum(Run run, Model model, status, str cause, ray, feasible):
    """The proof for mixed rows includes a `ray`, or else a `feasible` x."""
    value = model.way * model.sign * (INFINITY if status is Status.UNBOUNDED else -INFINITY)
    x, y, z = np.zeros(model.places), np.zeros(len(model.b)), np.zeros(model.places)
    cdef Dual dual
    if feasible is not None:
        x = model.spread(feasible)
    if model.is_mixed and ray is not None:
        dual = finished_ray(model, ray)
        y, z = model.sign * dual.y + 0.0, model.spread(dual.z)
    message = f"The problem is {status}: {cause}."
    summary = run.summary(value, value, INFINITY)
    return Result(x, value, y, z, value, INFINITY, status, message, *summary)


def values_without_bound(Model model, Answer answer):
    """(objective, bound), from an answer to the model without its costs."""
    objective = model.offset + model.sign * careful_inner(model.c, answer.primal.x)[0]
    return objective, model.sign * INFINITY


def without_bound(Run run, Model model, status, str reason, Answer answer):
    (objective, bound), gap = values_without_bound(model, answer), INFINITY
    y, z = np.zeros(len(model.b)), np.zeros(model.places)
    message = f"{reason}: the problem is unbounded if it is feasible at all."
    summary = run.summary(objective, bound, gap)
    x, violation = model.spread(answer.primal.x), answer.primal.violation
    return Result(x, objective, y, z, bound, gap, status, message, *summary, violation)
