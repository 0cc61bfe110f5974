"""Grows a small part of the model until its optimal vertex is optimal for the whole."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Protocol

import numpy as np

from fastpc._engines._vertex._attempts import Outcome, attempts
from fastpc._engines._vertex._basis import Basis, guessed_basis
from fastpc._engines._vertex._part import DENSE, Part, density
from fastpc._native._cores import usable_threads
from fastpc._problem._model import Model
from fastpc._problem._tolerances import VERTEX_EPS
from fastpc._reduce._shift import Shift
from fastpc._types import Floats, Method, Pair

if TYPE_CHECKING:
    from fastpc._engines._vertex._simplex import Simplex

# Problems with fewer entries go straight to simplex.
SMALL_NONZEROS = 5000
# The engine's gap at which the part is chosen, and the passes and further operations it may take.
GUIDE_EPS, MIXED_GUIDE_EPS = {"auto": 1e-3, "pdhg": 1e-3, "coupling": 0.05}, 1e-2
GUIDE_PASSES, GUIDE_WORK = 3000, 1e8
# The gradient engine then goes on for about a quarter of what simplex will cost: this many
# operations for each basic variable, and more once the basis is large enough to fill in.
WORK_PER_BASIC, FILLING_BASIS = 60_000, 500
# Each entry of the basis adds this many.
DENSE_WORK = 40
# From a basis this large the interior point method is the quicker start, with a rougher guide.
INTERIOR_BASIS, INTERIOR_EPS = 900, 1e-4


class Host(Protocol):
    """The solve that wants a vertex. Pairs are the caller's (y, x)."""

    def approach(self, aim: float, most_work: float) -> object: ...
    def feasible_pair(self) -> Pair: ...
    def offer(self, y: Floats, x: Floats) -> None: ...
    def tick(self) -> None: ...
    def credit(self, name: str, count: int) -> None: ...


def vertices(
    host: Host, model: Model, method: Method, threads: int | None, basis: Basis | None
) -> Iterator[Outcome]:
    """What HiGHS and pricing take for optimal or for a ray, each time found in another way.

    Starts from `basis`, and updates it.
    """
    from fastpc._engines._vertex._simplex import Simplex

    # Only from its lower bounds can a model be solved in parts. Where those dwarf the solution,
    # HiGHS must have it as it is.
    shift = None if model.lower is None else Shift(model, model.lower, is_safe=False)
    start = basis if basis is not None and len(basis.constraints) else None
    guide = None
    if start is None and model.matrix.nonzeros >= SMALL_NONZEROS:
        guide = _guide(host, model, shift, method)
        if density(model) > DENSE and shift is None and not model.is_mixed:
            start = guessed_basis(model, *guide)  # since pivots are so dear
    frames = [(Part(model if shift is None else shift.model, guide), shift)]
    if shift is not None:
        frames.append((Part(model), None))

    is_large = start is None and guide is not None and _basis_size(*guide) > INTERIOR_BASIS
    for attempt in attempts(model, is_large):
        for part, way_back in frames:
            if not part.constraints.any() or not part.variables.any():
                continue
            host.tick()
            simplex = Simplex(
                part.model, part.variables, attempt, usable_threads(threads), host.tick
            )
            simplex.include(part.constraints, part.variables)
            if start is not None:
                simplex.load(start)
                start = None
            if (outcome := _sift(host, simplex, part, way_back)) is not None:
                if basis is not None:
                    simplex.save(basis)
                yield outcome


def _sift(host: Host, simplex: "Simplex", part: Part, way_back: Shift | None) -> Outcome | None:
    """Solves and prices in turn. None if HiGHS fails."""
    while True:
        host.credit("pivots", 0)  # HiGHS has worked on it, even if it is cut short
        outcome, pivots = simplex.solve()
        host.credit("pivots", pivots)
        if outcome is None:
            return None
        y, x = outcome
        lifted = x if way_back is None or x is None else way_back.lift(x)
        if part.is_whole or not part.grow(y, x):
            return y, lifted
        if lifted is not None:
            host.offer(y, lifted)
        host.tick()
        simplex.include(part.constraints, part.variables)


def _guide(host: Host, model: Model, shift: Shift | None, method: str) -> Pair:
    """A good pair of the shifted model."""

    def best() -> Pair:
        y, x = host.feasible_pair()
        return y, x if shift is None else shift.restrict(x)

    first_aim = max(GUIDE_EPS[method], MIXED_GUIDE_EPS * model.is_mixed)
    host.approach(first_aim, GUIDE_PASSES * model.matrix.nonzeros + GUIDE_WORK)
    if method != "coupling":
        basic = _basis_size(*best())
        per_basic = WORK_PER_BASIC * (1 + (basic / FILLING_BASIS) ** 2)
        work = basic * (per_basic + DENSE_WORK * density(model) * basic**2)
        is_large = basic > INTERIOR_BASIS and density(model) <= DENSE
        host.approach(INTERIOR_EPS if is_large else VERTEX_EPS, work)
    return best()


def _basis_size(y: Floats, x: Floats) -> int:
    return int(min(np.count_nonzero(y), np.count_nonzero(x)))
