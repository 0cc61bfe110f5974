"""Grows a small part of the model until its optimal vertex is optimal for the whole."""

import math
from typing import TYPE_CHECKING

import numpy as np

from fastpc._model import Answer, Model
from fastpc._options import VERTEX_TOLERANCE
from fastpc._types import Floats, Indices, Mask
from fastpc._vertex._simplex import AT_LOWER, AT_UPPER, BASIC, Basis, Simplex, Units, Vertex, power_of_two
from fastpc._gradient._tune import T

if TYPE_CHECKING:
    from fastpc._driver import Solve


# Problems with fewer entries go straight to simplex.
SMALL_NONZEROS = 3000
# Half the promised tolerance, so that the caller's own rounding fits in the other half.
TOLERANCE = VERTEX_TOLERANCE / 2


def find_vertex(solve: "Solve", basis: Basis) -> tuple[Answer, str]:
    """An optimal answer, and how to describe it."""
    model = solve.model
    goal = max(solve.options.eps, VERTEX_TOLERANCE)
    constraints, variables = _first_part(solve, basis)
    simplex = Simplex(model, _units(model, variables), basis, solve.tick)
    while constraints.any() and variables.any():
        solve.tick()
        solve.credit({"pivots": 0})
        vertex, pivots = simplex.solve(_where(constraints), _where(variables))
        solve.credit({"pivots": pivots})
        if vertex is None:
            break
        answer, violation, attraction = _priced(model, vertex)
        if T["debug"]: print("vertex", solve.team.elapsed(), constraints.sum(), variables.sum(), pivots, (violation > TOLERANCE).sum(), (attraction > TOLERANCE).sum(), answer.objective)
        if max(violation.max(), attraction.max()) <= TOLERANCE and answer.gap <= goal:
            return answer, "The vertex is optimal"
        solve.offer(model.by_side(vertex.y, vertex.x))
        most = max(min(int(constraints.sum()), int(variables.sum())), 100)
        grew = _admit(constraints, violation, most) | _admit(variables, attraction, most)
        if not grew:
            break
    else:
        return solve.prove(goal), "The solution is optimal"
    return solve.prove(goal), "HiGHS found no vertex this accurate, so this need not be one"


def _first_part(solve: "Solve", basis: Basis) -> tuple[Mask, Mask]:
    """The constraints and variables to begin with.

    They hold the supports of a feasible pair, so the part is neither infeasible nor unbounded.
    """
    model = solve.model
    if model.matrix.nonzeros < SMALL_NONZEROS or len(basis.constraints):
        return np.ones(len(model.b), bool), np.ones(len(model.c), bool)
    is_coupling = solve.options.method == "coupling"
    solve.approach(0.05 if is_coupling else T["guide"], T["gwork"] * model.matrix.nonzeros + 1e8)
    guide = solve.best()
    _, violation, attraction = _priced(model, Vertex(guide.x, guide.y))
    near = -T["near"] * max(guide.gap, T["guide"])
    constraints, variables = guide.y > 0, guide.x > 0
    most = max(min(int(constraints.sum()), int(variables.sum())), 100)
    _admit(constraints, violation - near, most)
    _admit(variables, attraction - near, most)
    if T["alien"]:
        tight = AT_UPPER if model.kind == "packing" else AT_LOWER
        basis.constraints = np.where(guide.y > 0, tight, BASIC).astype(np.int8)
        basis.variables = np.where(guide.x > 0, BASIC, AT_LOWER).astype(np.int8)
        if model.upper is not None:
            basis.variables[guide.x >= model.upper] = AT_UPPER
    return constraints, variables


def _units(model: Model, variables: Mask) -> Units:
    """Each b becomes about 1, and so does each column's largest entry and a typical cost."""
    per_row = np.divide(1, power_of_two(model.b), out=np.zeros(len(model.b)), where=model.b > 0)
    unit = 1 / power_of_two(model.matrix.strongest(model.side, per_row)[0])
    row_unit = np.where(model.b > 0, model.b, model.matrix.strongest(1 - model.side, unit)[0])
    with np.errstate(over="ignore"):
        costs = (model.c * unit)[variables & (model.c > 0)]
    typical = np.sort(costs)[len(costs) // 2 :][:1] if len(costs) else np.ones(1)
    return Units(power_of_two(row_unit), unit, float(power_of_two(typical)[0]))


def _priced(model: Model, vertex: Vertex) -> tuple[Answer, Floats, Floats]:
    """The answer that a pair makes, and by what share it breaks each row and each dual row."""
    sign = 1.0 if model.kind == "packing" else -1.0
    x = vertex.x if model.upper is None else np.minimum(vertex.x, model.upper)
    gain = sign * (model.c - model.matrix.product(model.side, vertex.y))
    z = None if model.upper is None else np.where(x >= model.upper, np.maximum(gain, 0.0), 0.0)
    excess = sign * (model.matrix.product(1 - model.side, x) - model.b)
    answer = model.answer(model.by_side(vertex.y, x), z)
    return answer, _share(excess, model.b), _share(gain - answer.z, model.c)


def _share(part: Floats, whole: Floats) -> Floats:
    return np.divide(part, whole, out=np.where(part > 0, math.inf, -1.0), where=whole > 0)


def _admit(members: Mask, score: Floats, most: int) -> bool:
    """Adds up to `most` outsiders with the highest scores above the tolerance, if there are any."""
    outsiders = np.flatnonzero((score > TOLERANCE) & ~members)
    if len(outsiders) > most:
        outsiders = outsiders[np.argpartition(score[outsiders], -most)[-most:]]
    members[outsiders] = True
    return len(outsiders) > 0


def _where(mask: Mask) -> Indices:
    return np.flatnonzero(mask).astype(np.int32)
