"""Other routes to a whole solution. Each builds a model and returns the call to time."""

from collections.abc import Callable
from importlib.util import find_spec
from time import perf_counter
from typing import Any

import numpy as np
import scipy.sparse as sp

import fastpc
from bench.peers import cores, new_highs
from fastpc._types import Floats

Attempt = Callable[[], Floats | None]
# Steps of OR-Tools' guided local search between two looks at the clock.
GUIDED_STEPS = 2000


def limits(problem: fastpc.Problem) -> tuple[Any, Any, Floats, Floats]:
    """Of the rows, and then of the variables."""
    free, size = np.full(len(problem.b), np.inf), len(problem.c)
    rows: dict[str, tuple[Any, Any]] = {
        "packing": (-free, problem.b),
        "covering": (problem.b, free),
    }
    lower = np.zeros(size) if problem.lower is None else problem.lower
    upper = np.full(size, np.inf) if problem.upper is None else problem.upper
    return (*rows.get(problem.kind, (problem.at_least, problem.at_most)), lower, upper)


def marks(problem: fastpc.Problem) -> np.ndarray:
    return np.ones(len(problem.c), bool) if problem.integrality is None else problem.integrality


def value(problem: fastpc.Problem, x: Floats | None) -> float | None:
    """The objective, if x is a solution once it is rounded."""
    if x is None:
        return None
    x, (low, high, lower, upper) = np.where(marks(problem), np.rint(x), x), limits(problem)
    for least, found, most in ((low, problem.A @ x, high), (lower, x, upper)):
        if (found < least - 1e-6).any() or (found > most + 1e-6).any():
            return None
    return float(problem.offset + problem.sign * (problem.c @ x))


def highs(problem: fastpc.Problem, seconds: float) -> Attempt:
    A, (low, high, lower, upper) = sp.csc_array(problem.A), limits(problem)
    solver = new_highs(time_limit=seconds, threads=cores(), mip_rel_gap=0.0)
    cost = problem.sign * problem.c * (1 if problem.sense == "min" else -1)
    sizes, integrality = (*A.shape[::-1], A.nnz, 1, 1, 0.0), marks(problem).astype(np.int32)
    solver.passModel(
        *sizes, cost, lower, upper, low, high, A.indptr, A.indices, A.data, integrality
    )

    def run() -> Floats | None:
        solver.run()
        solution = solver.getSolution()
        return np.array(solution.col_value) if solution.value_valid else None

    return run


def pycft(problem: fastpc.Problem, seconds: float) -> Attempt:
    from pycft import SetCoverSolver  # type: ignore[import-untyped]

    solver = SetCoverSolver()
    for cost, members in _sets(problem):
        solver._instance.add(members, cost)  # the public add_set copies every cost each time

    def run() -> Floats:
        solver.solve(time_limit=seconds, verbose=0)
        return 1.0 * np.isin(np.arange(len(problem.c)), solver.get_solution())

    return run


def or_tools(problem: fastpc.Problem, seconds: float) -> Attempt:
    """Greedy and steepest descent, guided local search, and then restarts from part of the best."""
    from ortools.set_cover.python import set_cover  # type: ignore[import-untyped]

    model = set_cover.SetCoverModel()
    for cost, members in _sets(problem):
        model.add_empty_subset(cost)
        for member in members:
            model.add_element_to_last_subset(member)

    random = np.random.default_rng(0)

    def run() -> Floats:
        started, state = perf_counter(), set_cover.SetCoverInvariant(model)
        best, best_cost, guided_seconds = np.zeros(len(problem.c), bool), np.inf, 0.0
        level = set_cover.consistency_level.COST_AND_COVERAGE
        while (spent := perf_counter() - started) < seconds:
            set_cover.GreedySolutionGenerator(state).next_solution()
            set_cover.SteepestSearch(state).next_solution()
            if guided_seconds < spent / 2:
                before, guided = perf_counter(), set_cover.GuidedLocalSearch(state)
                guided.set_max_iterations(GUIDED_STEPS)
                guided.next_solution()
                guided_seconds += perf_counter() - before
            chosen = np.array(state.is_selected())
            if problem.c @ chosen <= best_cost and (problem.A @ chosen >= 1).all():
                best, best_cost = chosen, problem.c @ chosen
            state = set_cover.SetCoverInvariant(model)
            for kept in np.flatnonzero(best & (random.random(len(best)) < 0.9)):
                state.select(int(kept), level)
        return 1.0 * best

    return run


def _sets(problem: fastpc.Problem) -> list[tuple[float, list[int]]]:
    A = sp.csc_array(problem.A)
    members = np.split(A.indices, A.indptr[1:-1])
    return [(float(cost), each.tolist()) for cost, each in zip(problem.c, members, strict=True)]


def suited(problem: fastpc.Problem) -> dict[str, Callable[[fastpc.Problem, float], Attempt]]:
    """The set-cover codes take only ones in A and b."""
    found: dict[str, Callable[[fastpc.Problem, float], Attempt]] = {"HiGHS": highs}
    is_cover = problem.kind == "covering" and problem.lower is None
    if is_cover and (problem.b == 1).all() and (sp.csc_array(problem.A).data == 1).all():
        for name, module, peer in (("pycft", "pycft", pycft), ("OR-Tools", "ortools", or_tools)):
            if find_spec(module):
                found[name] = peer
    return found
