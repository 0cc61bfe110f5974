"""Judges a saved solution from the problem's data, with none of the solver's code."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from fastpc._doors._cli._proof import ROUNDING, Judge, Proof, Refuted, require_same, without_pair
from fastpc._doors._cli._solution import Solution, names_or_positions
from fastpc._doors._cli._verify_mixed import MixedJudge
from fastpc._doors._cli._verify_whole import verify_whole
from fastpc._drive._progress import percent
from fastpc._problem._labels import label
from fastpc._problem._problem import Problem
from fastpc._problem._tolerances import MOST_ZERO, VERTEX_EPS, VERTEX_GAP, ZERO_SHARE
from fastpc._problem._tolerances import VERTEX_TOLERANCE as TOLERANCE
from fastpc._types import Floats
from fastpc._verdict._result import Status


def verify(problem: Problem, solution: Solution) -> Proof:
    """Raises Refuted at the first false claim, and ValueError for another problem's solution."""
    m, n = problem.A.shape
    columns = _order("column", problem.column_names, n, solution.column_names)
    rows = _order("row", problem.row_names, m, solution.row_names)
    vectors = solution.x[columns], solution.y[rows], solution.z[columns]
    # Every test is written so that the NaN of an overflow fails it.
    with np.errstate(all="ignore"):
        if solution.is_whole:
            return verify_whole(problem, solution, *vectors)
        if problem.kind == "mixed":
            return MixedJudge(problem).verify(solution, *vectors)
        judge = _PlainJudge(problem)
        if solution.status is Status.INFEASIBLE:
            return without_pair(judge.cause_of_infeasibility(), "infeasible")
        if solution.status is Status.UNBOUNDED:
            return without_pair(judge.cause_of_unboundedness(), "unbounded")
        return judge.pair(solution, *vectors)


def _order(what: str, names: Sequence[str] | None, count: int, saved: list[str]) -> Any:
    """Where each of the problem's names is in the solution, which a spreadsheet may have sorted."""
    expected = names_or_positions(names, count)
    if saved == expected:
        return slice(None)
    mismatch = "the solution is for another problem"
    if len(saved) != count:
        raise ValueError(f"{mismatch}: it has {len(saved)} {what}s, not {count}")
    places: dict[str, list[int]] = {}
    for place in reversed(range(count)):
        places.setdefault(saved[place], []).append(place)
    order = []
    for index, name in enumerate(expected):
        if not places.get(name):
            raise ValueError(f"{mismatch}: it lacks {label(what, names, index)}")
        order.append(places[name].pop())
    return order


class _Range(NamedTuple):
    least: float
    most: float


class _PlainJudge(Judge):
    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        # Multiplying by `way` turns covering's inequalities into packing's.
        self.way = 1.0 if problem.kind == "packing" else -1.0
        # Each row's greatest possible slack, and the size of the terms that it comes from.
        easiest = self.lower if self.way > 0 else np.where(self.bounded, self.upper, 0.0)
        self.best_slack = self.way * (problem.b - self.A @ easiest)
        self.row_scale = self.A @ np.abs(easiest)
        if self.way < 0:
            self.best_slack[self.A @ (1.0 * ~self.bounded) > 0] = np.inf

    def cause_of_infeasibility(self, tolerance: float = 0.0) -> str | None:
        if cause := self.crossed_bounds():
            return cause
        if (hopeless := self.best_slack < -tolerance * self.row_scale).any():
            return f"no x within the bounds satisfies {self.name('row', hopeless)}"
        return None

    def cause_of_unboundedness(self) -> str | None:
        unlimited = (self.A.T @ np.ones(self.A.shape[0]) == 0) & ~self.bounded
        unlimited &= self.way * self.problem.c > 0
        if self.cause_of_infeasibility(TOLERANCE) or not unlimited.any():
            return None
        return f"nothing limits {self.name('column', unlimited)}"

    def pair(self, solution: Solution, x: Floats, y: Floats, z: Floats) -> Proof:
        problem, lower, eps = self.problem, self.lower, solution.eps
        is_vertex = eps is not None and eps < VERTEX_EPS
        excess = self.way * (self.A @ x - problem.b)
        shortfall = self.way * (problem.c - (self.A.T @ y + self.way * z))
        self.require_bounds(x, z)
        self.require(y >= 0, "row", "the dual of {} is negative")
        self._require_small(excess, shortfall, z, TOLERANCE if is_vertex else 0.0)

        span = np.where(z > 0, self.upper - lower, 0.0)
        primal = float(problem.c @ (x - lower))
        dual = float((problem.b - self.A @ lower) @ y + self.way * (span @ z))
        low, high = sorted((primal, dual))
        gap = 0.0 if low == high else high / low - 1 if low > 0 else np.inf
        constant = problem.offset + problem.sign * float(problem.c @ lower)
        objective, bound = constant + problem.sign * primal, constant + problem.sign * dual

        # Subtracting the lower bounds costs digits, and so does cancellation between y and z.
        lost = 100 * ROUNDING * float(problem.c @ np.abs(lower))
        doubt = float(span @ (ROUNDING * z + shortfall.clip(0)))
        # The saved bound need not pay for the margin in z all the way down to the lower bounds.
        lost += float((span * (lower != 0)) @ np.minimum(abs(shortfall), TOLERANCE * z))
        rounding = TOLERANCE * (abs(problem.offset) + abs(high)) + lost + doubt
        gap_rounding = (1 + gap) * (TOLERANCE + (lost + doubt) / low) if low > 0 else 0.0
        require_same("objective", solution.objective, objective, rounding)
        require_same("bound", solution.bound, bound, rounding)
        is_constant = low < lost and high <= 2 * lost  # up to the objective's last digits
        gap, seen = 0.0 if is_constant else gap, self._gap_as_seen(objective, bound, lost + doubt)
        # The first release saved the gap without the constant even where that was the smaller.
        if not is_constant and not seen.least <= (solution.gap or np.inf) <= seen.most:
            require_same("gap", solution.gap, gap, gap_rounding)
        if solution.status is Status.SOLVED:
            allowed = max(eps or 0.0, VERTEX_GAP) + TOLERANCE
            if not (high + doubt <= low * (1 + allowed) + 2 * lost and seen.least <= allowed):
                proven = max((high + doubt) / low - 1 if low > 0 else np.inf, seen.least)
                raise Refuted(
                    f"it claims a gap of {percent(eps or 0.0)}, but proves {percent(proven)}"
                )
        gap = max(gap, seen.least)
        is_exact = (excess <= 0).all() and (shortfall <= 0).all()
        how = "with no tolerance" if is_exact else "to 1e-9 relative"
        return Proof(objective, bound, gap, f"the solution and its dual are feasible, {how}")

    def _gap_as_seen(self, objective: float, bound: float, rounding: float) -> "_Range":
        """The gap of the values with their constant, as far as these plain sums can tell."""
        problem = self.problem
        if not problem.has_constant:
            return _Range(0.0, -1.0)
        constant = abs(problem.offset) + float(problem.c @ np.abs(self.lower))
        rounding += ROUNDING * abs(problem.offset)
        zero = max(
            min(ZERO_SHARE * constant, MOST_ZERO),
            16 * ROUNDING * abs(problem.offset) * max(self.A.shape),
        )
        small, large = sorted((abs(objective), abs(bound)))
        if large <= zero + rounding:
            return _Range(0.0, np.inf)
        spread, small = abs(objective - bound), small if objective * bound > 0 else 0.0
        least = max(spread - rounding, 0.0) / (small + rounding) * (1 - TOLERANCE)
        most = (
            (spread + rounding) / (small - rounding) * (1 + TOLERANCE)
            if small > rounding
            else np.inf
        )
        return _Range(least, most)

    def _require_small(
        self, excess: Floats, shortfall: Floats, z: Floats, tolerance: float
    ) -> None:
        # A row with no slack even at the bounds cannot be given a rounding margin.
        by_row = np.where(self.best_slack <= TOLERANCE * self.row_scale, TOLERANCE, tolerance)
        scale = np.abs(self.problem.b) + self.A @ np.abs(self.lower)
        self.require(excess <= by_row * scale, "row", "the solution violates {}")
        allowed = tolerance * (self.problem.c + z)
        self.require(shortfall <= allowed, "column", "the dual is infeasible at {}")
