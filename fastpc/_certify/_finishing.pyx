"""The last changes to a pair of the caller's problem. Each version goes to the verdict whole.

Programs floor and ceil x, so its nearly whole values are made whole wherever the proof survives.
"""

from fastpc._certify._mending cimport mended_dual, mended_primal
from fastpc._certify._snapping cimport snapped
from fastpc._verdict._sides cimport CERTIFIED, VERTEX, Dual, judge_dual, judge_primal

from fastpc._problem._tolerances import VERTEX_EPS

# How near is nearly, relative to the value. An x is far less accurate than its gap, so only a solve
# to FINE_EPS has values that are meant to be whole and miss by more than margins do.
cdef double NEAR_VERTEX = 1e-9, NEAR_COARSE = 1e-6, NEAR_FINE = 1e-3
cdef double FINE_EPS = 1e-4


cdef Answer finished(Model model, y, x, double eps, bint is_certified):
    """A strictly feasible answer. `is_certified` if the certificate made this very pair."""
    cdef Dual dual = judge_dual(model, y, CERTIFIED) if is_certified else mended_dual(model, y)
    # Taken on trust at first, to see whether there is a proof for whole values to survive.
    cdef Answer whole, answer = Answer(model, judge_primal(model, x, CERTIFIED), dual)
    if answer.proves(eps):
        for nearness in [NEAR_FINE, NEAR_COARSE] if eps <= FINE_EPS else [NEAR_COARSE]:
            if (rounded := snapped(model, x, nearness)) is not None:
                whole = Answer(model, mended_primal(model, rounded, x), dual)
                if whole.proves(eps):
                    return whole
    return answer if is_certified else Answer(model, mended_primal(model, x, None), dual)


cdef Answer finished_vertex(Model model, y, x, double eps):
    """A vertex keeps its tolerance if that was asked for and is enough. Otherwise it is mended."""
    cdef Answer answer
    cdef Dual dual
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
    return finished(model, y, x, eps, False)
