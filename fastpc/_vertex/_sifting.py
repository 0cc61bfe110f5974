"""Grows a small part of the model until its optimal vertex is optimal for the whole."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fastpc._model import Answer, Model
from fastpc._options import VERTEX_EPS, VERTEX_GAP, VERTEX_TOLERANCE
from fastpc._types import Floats, Mask
from fastpc._vertex._basis import Basis

if TYPE_CHECKING:
    from fastpc._driver import Solve
    from fastpc._vertex._simplex import Simplex

# Problems with fewer entries go straight to simplex.
SMALL_NONZEROS = 5000
# Half the promised tolerance, so that the caller's own rounding fits in the other half.
TOLERANCE = VERTEX_TOLERANCE / 2
# The engine's gap at which the part is chosen. The gradient engine then goes on for about a
# quarter of what simplex will cost, which is this many operations for each basic variable.
GUIDE_EPS = {"auto": 1e-3, "pdhg": 1e-3, "coupling": 0.05}
WORK_PER_BASIC = 60_000
# Outsiders are admitted if they are within this share of being violated.
NEAR = 0.02
# A side is taken whole rather than more than this share of it.
NEARLY_ALL = 0.6
# Which cost becomes 1, from the least to the greatest, and HiGHS's method. The least comes first:
# artificial columns may be many and cost 1e10.
ATTEMPTS = (0.0, "simplex"), (0.5, "simplex"), (1.0, "simplex"), (0.5, "ipm")


class Priced(NamedTuple):
    """The answer that a pair makes, and by what share it breaks each row and each dual row."""

    answer: Answer
    violation: Floats
    attraction: Floats


def find_vertex(solve: "Solve", basis: Basis | None) -> tuple[Answer, str]:
    """An optimal answer, and how to describe it. Starts from `basis`, and updates it."""
    from fastpc._vertex._simplex import Simplex, Units

    model, goal = solve.model, max(solve.options.eps, VERTEX_GAP)
    is_warm = basis is not None and len(basis.constraints) > 0
    if is_warm or model.matrix.nonzeros < SMALL_NONZEROS:
        constraints, variables = np.ones(len(model.b), bool), np.ones(len(model.c), bool)
    else:
        constraints, variables = _guided_part(solve)
    if not constraints.any() or not variables.any():
        return solve.prove(goal), "The solution is optimal"

    for cost_rank, solver in ATTEMPTS:
        solve.tick()
        simplex = Simplex(model, Units(*_units(model, variables, cost_rank)), solver, solve.tick)
        simplex.include(constraints, variables)
        if basis is not None and is_warm:
            simplex.load(basis)
            is_warm = False
        if (answer := _sift(solve, simplex, constraints, variables, goal)) is not None:
            if basis is not None:
                simplex.save(basis)
            return answer, "The vertex is optimal"
    return solve.prove(goal), "HiGHS found no vertex this accurate, so this need not be one"


def _sift(
    solve: "Solve", simplex: "Simplex", constraints: Mask, variables: Mask, goal: float
) -> Answer | None:
    """Solves and prices in turn. None if HiGHS fails, or is not accurate enough."""
    while True:
        solve.credit({"pivots": 0})  # HiGHS has worked on it, even if it is cut short
        pair, pivots = simplex.solve()
        solve.credit({"pivots": pivots})
        if pair is None:
            return None
        answer, violation, attraction = priced = _priced(solve.model, *pair)
        if max(violation.max(), attraction.max()) <= TOLERANCE and answer.gap <= goal:
            return answer
        solve.offer(solve.model.by_side(*pair))
        if not _grow(constraints, variables, priced, only_if_broken=True):
            return None
        solve.tick()
        simplex.include(constraints, variables)


def _guided_part(solve: "Solve") -> tuple[Mask, Mask]:
    """The supports of a good feasible pair, which make the part feasible and bounded, and more."""
    model, method = solve.model, solve.options.method
    solve.approach(GUIDE_EPS[method], 3000 * model.matrix.nonzeros + 1e8)
    guide = solve.best()
    if method != "coupling":
        basic = min(np.count_nonzero(guide.x), np.count_nonzero(guide.y))
        solve.approach(VERTEX_EPS, WORK_PER_BASIC * basic * (1 + (basic / 500) ** 2))
        guide = solve.best()
    constraints, variables = guide.y > 0, guide.x > 0
    _grow(constraints, variables, _priced(model, guide.y, guide.x), only_if_broken=False)
    return constraints, variables


def _grow(constraints: Mask, variables: Mask, priced: Priced, *, only_if_broken: bool) -> bool:
    """Admits the outsiders of each side that are most nearly violated, if there are any."""
    most, grew = 2 * max(min(int(constraints.sum()), int(variables.sum())), 50), False
    for members, score in ((constraints, priced.violation), (variables, priced.attraction)):
        outsiders = np.flatnonzero((score > -NEAR) & ~members)
        if only_if_broken and not (score[outsiders] > TOLERANCE).any():
            continue
        if len(outsiders) > most:
            outsiders = outsiders[np.argpartition(score[outsiders], -most)[-most:]]
        members[outsiders] = grew = True
        members |= members.mean() > NEARLY_ALL
    return grew


def _units(model: Model, variables: Mask, cost_rank: float) -> tuple[Floats, Floats, float]:
    """Each b becomes about 1, and so does each column's largest entry and the cost of this rank."""
    per_row = np.where(model.b > 0, 1 / _power_of_two(model.b), 0.0)
    unit = 1 / _power_of_two(model.matrix.strongest(model.side, per_row)[0])
    if model.upper is not None:
        unit = np.where(model.upper > 0, np.minimum(unit, _power_of_two(model.upper)), unit)
    row_unit = np.where(model.b > 0, model.b, model.matrix.strongest(1 - model.side, unit)[0])
    costs = np.sort((model.c * unit)[variables & (model.c > 0)])
    typical = costs[[int(cost_rank * (len(costs) - 1))]] if len(costs) else np.ones(1)
    return _power_of_two(row_unit), unit, float(_power_of_two(typical)[0])


def _power_of_two(values: Floats) -> Floats:
    """The nearest from below, within a range whose products are finite; 1 in place of zero."""
    return np.ldexp(0.5, np.frexp(np.where(values > 0, values, 1.0).clip(1e-100, 1e100))[1])


def _priced(model: Model, y: Floats, x: Floats) -> Priced:
    sign = 1.0 if model.kind == "packing" else -1.0
    answer = model.answer(model.by_side(y, x), is_vertex=True)
    gain = sign * (model.c - model.matrix.product(model.side, answer.y))
    excess = sign * (model.matrix.product(1 - model.side, answer.x) - model.b)
    return Priced(answer, _share(excess, model.b), _share(gain - answer.z, model.c))


def _share(part: Floats, whole: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return np.divide(part, whole, out=np.where(part > 0, math.inf, -1.0), where=whole > 0)
