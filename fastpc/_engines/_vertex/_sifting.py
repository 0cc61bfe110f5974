"""Grows a small part of the model until its optimal vertex is optimal for the whole."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple, Protocol

import numpy as np

from fastpc._engines._engine import Settings
from fastpc._engines._pressures import Pressures
from fastpc._engines._vertex._basis import Basis, guessed_basis
from fastpc._native._cores import usable_threads
from fastpc._problem._model import Model
from fastpc._problem._tolerances import ROW_TOLERANCE, VERTEX_EPS
from fastpc._reduce._shift import Shift
from fastpc._types import Floats, Mask, Pair

if TYPE_CHECKING:
    from fastpc._engines._vertex._simplex import Simplex

# Problems with fewer entries go straight to simplex.
SMALL_NONZEROS = 5000
# The engine's gap at which the part is chosen, and the passes and further operations it may take.
GUIDE_EPS = {"auto": 1e-3, "pdhg": 1e-3, "coupling": 0.05}
GUIDE_PASSES, GUIDE_WORK = 3000, 1e8
# The gradient engine then goes on for about a quarter of what simplex will cost: this many
# operations for each basic variable, and more once the basis is large enough to fill in.
WORK_PER_BASIC, FILLING_BASIS = 60_000, 500
# Each entry of the basis adds this many.
DENSE_WORK = 40
# From this density on, a pivot is so dear that the guide's guess at the basis is worth a start,
# and fewer outsiders are admitted.
DENSE, ADMITTED_IF_DENSE = 0.5, 0.25
# Outsiders are admitted if they are within this share of being violated: up to ADMITTED times the
# size of a basis, which counts as at least LEAST_BASIS.
NEAR, ADMITTED, LEAST_BASIS = 0.02, 2, 50
# Which cost becomes 1, from the least to the greatest, and HiGHS's method. The least comes first:
# artificial columns may be many and cost 1e10.
ATTEMPTS = (0.0, "simplex"), (0.5, "simplex"), (1.0, "simplex"), (0.5, "ipm")


class Host(Protocol):
    """The solve that wants a vertex. Pairs are the caller's (y, x)."""

    def approach(self, aim: float, most_work: float) -> object: ...
    def feasible_pair(self) -> Pair: ...
    def offer(self, y: Floats, x: Floats) -> None: ...
    def tick(self) -> None: ...
    def credit(self, name: str, count: int) -> None: ...


class Part(NamedTuple):
    constraints: Mask
    variables: Mask


def vertices(host: Host, model: Model, settings: Settings, basis: Basis | None) -> Iterator[Pair]:
    """Pairs that HiGHS and pricing take for optimal, each found in another way than the last.

    Starts from `basis`, and updates it.
    """
    from fastpc._engines._vertex._simplex import Simplex

    # Only from its lower bounds can a model be solved in parts. Where those dwarf the solution,
    # HiGHS must have it as it is.
    shift = None if model.lower is None else Shift(model, model.lower, is_safe=False)
    start = basis if basis is not None and len(basis.constraints) else None
    if start is not None or model.matrix.nonzeros < SMALL_NONZEROS:
        part = _everything(model)
    else:
        part = _guided_part(host, model, shift, settings.method)
        if _density(model) > DENSE and shift is None:
            start = guessed_basis(model, *host.feasible_pair())
    frames: list[tuple[Model, Shift | None, Part]] = [(model, None, part)]
    if shift is not None:
        frames = [(shift.model, shift, part), (model, None, _everything(model))]

    for cost_rank, solver in ATTEMPTS:
        for frame, way_back, members in frames:
            if not members.constraints.any() or not members.variables.any():
                continue
            host.tick()
            threads = usable_threads(settings.threads)
            simplex = Simplex(frame, members.variables, cost_rank, solver, threads, host.tick)
            simplex.include(*members)
            if start is not None:
                simplex.load(start)
                start = None
            if (pair := _sift(host, simplex, frame, way_back, members)) is not None:
                if basis is not None:
                    simplex.save(basis)
                yield pair


def _sift(
    host: Host, simplex: "Simplex", frame: Model, way_back: Shift | None, part: Part
) -> Pair | None:
    """Solves and prices in turn. None if HiGHS fails."""
    while True:
        host.credit("pivots", 0)  # HiGHS has worked on it, even if it is cut short
        pair, pivots = simplex.solve()
        host.credit("pivots", pivots)
        if pair is None:
            return None
        y, x = pair
        lifted = y, x if way_back is None else way_back.lift(x)
        if all(map(np.all, part)) or not _grow(part, frame, y, x, only_if_broken=True):
            return lifted
        host.offer(*lifted)
        host.tick()
        simplex.include(*part)


def _density(model: Model) -> float:
    return model.matrix.nonzeros / max(math.prod(model.matrix.shape), 1)


def _everything(model: Model) -> Part:
    return Part(np.ones(len(model.b), bool), np.ones(len(model.c), bool))


def _guided_part(host: Host, model: Model, shift: Shift | None, method: str) -> Part:
    """The supports of a good feasible pair, which make the part feasible and bounded, and more."""

    def guide() -> Pair:
        y, x = host.feasible_pair()
        return y, x if shift is None else shift.restrict(x)

    host.approach(GUIDE_EPS[method], GUIDE_PASSES * model.matrix.nonzeros + GUIDE_WORK)
    if method != "coupling":
        basic = min(map(np.count_nonzero, guide()))
        per_basic = WORK_PER_BASIC * (1 + (basic / FILLING_BASIS) ** 2)
        host.approach(VERTEX_EPS, basic * (per_basic + DENSE_WORK * _density(model) * basic**2))
    y, x = guide()
    part = Part(y > 0, x > 0)
    _grow(part, model if shift is None else shift.model, y, x, only_if_broken=False)
    return part


def _grow(part: Part, model: Model, y: Floats, x: Floats, *, only_if_broken: bool) -> bool:
    """Admits the outsiders of each side that are most nearly violated, if there are any."""
    matrix, way, grew = model.matrix, model.way, False
    size = max(min(int(members.sum()) for members in part), LEAST_BASIS)
    quota = int(size * (ADMITTED_IF_DENSE if _density(model) > DENSE else ADMITTED))
    violation = _share(way * (matrix.product(1 - model.side, x) - model.b), model.b)
    attraction = _share(way * (model.c - matrix.product(model.side, y)), model.c)
    if model.upper is not None:
        attraction[model.upper == 0] = -1
    for side, members, score in zip(
        (1 - model.side, model.side), part, (violation, attraction), strict=True
    ):
        is_broken = score > ROW_TOLERANCE
        if only_if_broken and not (is_broken & ~members).any():
            continue
        # The least of violations must outrank every tie, in float32 too.
        pressure = np.maximum(1 + score + is_broken, 0)
        pressures = Pressures(matrix, side, pressure, np.ones(len(score)), members.astype(float))
        chosen = pressures.choose(quota, 1 - NEAR)
        members[slice(None) if pressures.is_nearly_all(len(chosen)) else chosen] = grew = True
    return grew


def _share(part: Floats, whole: Floats) -> Floats:
    return np.divide(part, whole, out=np.where(part > 0, math.inf, -1.0), where=whole > 0)
