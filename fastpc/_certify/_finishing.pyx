"""The last changes to a pair of the caller's problem. Each version goes to the verdict whole.

Programs floor and ceil x, so its nearly whole values are made whole wherever the proof survives.
"""

import numpy as np

from libc.math cimport INFINITY

from fastpc._certify._mending cimport mended_dual, mended_primal
from fastpc._certify._signed cimport mended_signed
from fastpc._certify._snapping cimport snapped
from fastpc._verdict._sides cimport CERTIFIED, STRICT, VERTEX, judge_dual, judge_primal

from fastpc._problem._tolerances import VERTEX_EPS

# How near is nearly, relative to the value. An x is far less accurate than its gap, so only a solve
# to FINE_EPS has values that are meant to be whole and miss by more than margins do.
cdef double NEAR_VERTEX = 1e-9, NEAR_COARSE = 1e-6, NEAR_FINE = 1e-3, NEAR_MIXED = 1e-2
cdef double FINE_EPS = 1e-4


cdef Answer finished(Model model, y, x, double eps, bint is_certified):
    """A strictly feasible answer. `is_certified` if the certificate made this very pair."""
    cdef Dual dual = judge_dual(model, y, CERTIFIED) if is_certified else mended_dual(model, y)
    if model.is_mixed:
        return finished_mixed(model, dual, x, eps)
    # Taken on trust at first, to see whether there is a proof for whole values to survive.
    cdef Answer whole, answer = Answer(model, judge_primal(model, x, CERTIFIED), dual)
    if answer.proves(eps):
        for nearness in [NEAR_FINE, NEAR_COARSE] if eps <= FINE_EPS else [NEAR_COARSE]:
            if (rounded := snapped(model, x, nearness)) is not None:
                whole = Answer(model, mended_primal(model, rounded, x), dual)
                if whole.proves(eps):
                    return whole
    return answer if is_certified else Answer(model, mended_primal(model, x, None), dual)


cdef Answer finished_mixed(Model model, Dual dual, x, double eps):
    """Whole values may add to a violation that is tolerated anyway, but only if they were near."""
    cdef Answer whole, answer = Answer(model, judge_primal(model, x, STRICT), dual)
    cdef double violation = answer.primal.violation
    if not answer.proves(eps):
        return answer
    for nearness, allowed in ((NEAR_MIXED, 0), (NEAR_COARSE, INFINITY if violation else 0)):
        if (rounded := snapped(model, x, nearness)) is None:
            break
        whole = Answer(model, judge_primal(model, rounded, STRICT), dual)
        if whole.proves(eps) and whole.primal.violation <= allowed:
            return whole
    return answer


cdef Dual finished_ray(Model model, y):
    """The dual of the model without its costs. It refutes the model if its value is negative."""
    cdef Model costless = model.without_costs()
    largest = abs(y).max(initial=0.0)
    y = y * 2.0**-np.frexp(largest)[1] * 2
    return judge_dual(costless, mended_signed(costless, y, None), STRICT)


cdef Answer finished_vertex(Model model, y, x, double eps):
    """A vertex keeps its tolerance if that was asked for and is enough. Otherwise it is mended."""
    cdef Answer answer
    cdef Dual dual
    if model.is_mixed:  # whose bound has no tolerance
        return finished_mixed(model, judge_dual(model, repriced(model, y, x), STRICT), x, eps)
    if eps < VERTEX_EPS:
        dual = judge_dual(model, y, VERTEX, x)
        for version in (snapped(model, x, NEAR_VERTEX), x):
            if version is not None:
                answer = Answer(model, judge_primal(model, version, VERTEX), dual)
                if answer.proves(eps):
                    return answer
        answer = Answer(model, mended_primal(model, x, None), dual)
        if answer.proves(eps):
            return answer
    return finished(model, y if model.lower is None else repriced(model, y, x), x, eps, False)


cdef repriced(Model model, y, x):
    """HiGHS's mispricing is mended where it costs least. Lower bounds magnify even the margins of
    that, so there a dual that is exact is left alone."""
    cdef Dual dual
    if model.lower is not None:
        dual = judge_dual(model, y, STRICT)
        if dual.breaches is None and (model.upper is None or not dual.z[x < model.upper].any()):
            return y
    return mended_signed(model, y, x)
