"""The last changes to a pair of the caller's problem. Each version goes to the verdict whole."""

from fastpc._certify._mending import mended_dual, mended_primal
from fastpc._certify._whole import whole_versions
from fastpc._problem._model import Model
from fastpc._problem._tolerances import VERTEX_EPS
from fastpc._types import Floats
from fastpc._verdict._answer import Answer
from fastpc._verdict._sides import CERTIFIED, STRICT, VERTEX, Dual, judge_dual, judge_primal


def finished(model: Model, y: Floats, x: Floats, eps: float, is_certified: bool) -> Answer:
    """A strictly feasible answer. `is_certified` if the certificate made this very pair."""
    dual = judge_dual(model, y, CERTIFIED) if is_certified else mended_dual(model, y)
    # Judged for its value alone, to see whether there is a proof for whole values to survive.
    answer = Answer(model, judge_primal(model, x, CERTIFIED), dual)
    if answer.proves(eps) and (whole := _whole(model, x, dual, eps, STRICT)):
        return whole
    return answer if is_certified else Answer(model, mended_primal(model, x), dual)


def finished_vertex(model: Model, y: Floats, x: Floats, eps: float) -> Answer:
    """A vertex keeps its tolerance if that was asked for and is enough. Otherwise it is mended."""
    if eps < VERTEX_EPS:
        dual = judge_dual(model, y, VERTEX, x)
        answer = _whole(model, x, dual, eps, VERTEX)
        answer = answer or Answer(model, judge_primal(model, x, VERTEX), dual)
        if answer.primal.excess is not None:
            answer = Answer(model, mended_primal(model, x), dual)
        if answer.proves(eps):
            return answer
    return finished(model, y, x, eps, False)


def _whole(model: Model, x: Floats, dual: Dual, eps: float, standard: int) -> Answer | None:
    for primal in whole_versions(model, x, eps, standard):
        if (answer := Answer(model, primal, dual)).proves(eps):
            return answer
    return None
