"""Judges a saved solution of mixed rows."""

import numpy as np

from fastpc._doors._cli._proof import ROUNDING, Judge, Proof, Refuted, require_same, without_pair
from fastpc._doors._cli._solution import Solution
from fastpc._drive._progress import percent
from fastpc._problem._problem import Problem
from fastpc._problem._tolerances import MOST_ZERO, VERTEX_GAP, ZERO_SHARE
from fastpc._problem._tolerances import VERTEX_TOLERANCE as TOLERANCE
from fastpc._types import Floats
from fastpc._verdict._result import Status


class MixedJudge(Judge):
    """Works on the problem as one to be minimised."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        assert problem.at_least is not None and problem.at_most is not None
        self.at_least, self.at_most = problem.at_least, problem.at_most
        self.way = 1.0 if problem.sense == "min" else -1.0
        self.cost, self.rounding = self.way * problem.c, ROUNDING * (max(problem.A.shape) + 8)

    def verify(self, solution: Solution, x: Floats, y: Floats, z: Floats) -> Proof:
        y = self.way * y
        if solution.status is Status.INFEASIBLE:
            return without_pair(self.crossed_bounds() or self._refutation(y, z), "infeasible")
        self.require_bounds(x, z)
        violation, doubt = self._violation(x)
        if solution.status is Status.UNBOUNDED:
            is_feasible = violation <= TOLERANCE + doubt
            return without_pair(self._endless_column() if is_feasible else None, "unbounded")
        require_same("violation", solution.violation, violation, TOLERANCE * violation + doubt)
        offset = self.way * self.problem.offset
        objective, terms = (
            offset + float(self.cost @ x),
            abs(offset) + float(abs(self.cost) @ abs(x)),
        )
        bound = -np.inf
        if solution.bound is not None:
            value, size = self._dual_value(self.cost, y, z)
            bound, terms = offset + value, terms + size
            bound = self.strengthened(bound, self.way * solution.bound, self.rounding * terms)
            require_same("bound", solution.bound, self.way * bound, self.rounding * terms)
        require_same("objective", solution.objective, self.way * objective, self.rounding * terms)
        rounding, zero = self.rounding * terms, min(ZERO_SHARE * terms, MOST_ZERO)
        gap = _least_gap(objective, bound, rounding, zero)
        if abs(objective - bound) > zero + 32 * rounding:
            constant = offset + float(self.cost @ self.lower)
            gap = max(gap, _least_gap(objective - constant, bound - constant, rounding, zero))
        if gap > (np.inf if solution.gap is None else solution.gap) * (1 + TOLERANCE):
            raise Refuted(f"the saved gap is {solution.gap}, but the data give {gap:.12g}")
        if solution.status is Status.SOLVED:
            for figure, claimed, true in (
                ("gap", max(solution.eps or 0.0, VERTEX_GAP), gap),
                ("violation", max(solution.tolerance or 0.0, TOLERANCE), violation - doubt),
            ):
                if not true <= claimed:
                    raise Refuted(
                        f"it claims a {figure} of {percent(claimed)}, but proves {percent(true)}"
                    )
        message = f"the dual is feasible, and x misses no limit by over {percent(violation)}"
        return Proof(self.way * objective, self.way * bound, gap, message, violation)

    def strengthened(self, bound: float, saved: float, rounding: float) -> float:
        """What else the dual's value proves."""
        return bound

    def _violation(self, x: Floats) -> tuple[float, float]:
        """With what rounding may have added to it."""
        activity, size = self.A @ x, self.A @ abs(x)
        limit = np.clip(activity, self.at_least, self.at_most)
        scale = np.where(limit != 0, abs(limit), size)
        scale[scale == 0] = 1
        is_near = (
            np.minimum(activity - self.at_least, self.at_most - activity) <= self.rounding * size
        )
        doubt = (self.rounding * size / scale)[is_near].max(initial=0)
        return float((abs(activity - limit) / scale).max(initial=0)), float(doubt)

    def _dual_value(self, cost: Floats, y: Floats, z: Floats) -> tuple[float, float]:
        """And the size of its terms. Raises Refuted unless the dual is feasible."""
        limit = np.where(y > 0, self.at_least, np.where(y < 0, self.at_most, 0.0))
        self.require(np.isfinite(limit), "row", "the dual of {} has the wrong sign")
        reduced = cost - self.A.T @ y
        self.require(reduced + z >= 0, "column", "the dual is infeasible at {}")
        bound = np.where(reduced < 0, self.upper, self.lower)
        reach = np.maximum(abs(self.lower), np.where(z > 0, abs(self.upper), 0.0))
        size = abs(limit) @ abs(y) + reach @ (abs(cost) + self.A.T @ abs(y))
        return float(limit @ y + bound @ reduced), float(size)

    def _refutation(self, y: Floats, z: Floats) -> str | None:
        value, _ = self._dual_value(np.zeros(len(z)), y, z)
        return "the saved y is a Farkas ray" if value > 0 else None

    def _endless_column(self) -> str | None:
        is_held = self.A.T @ (1.0 * np.isfinite(self.at_most)) > 0
        is_endless = (self.cost < 0) & ~self.bounded & ~is_held
        cause = f"x is feasible, and nothing limits {self.name('column', is_endless)}"
        return cause if is_endless.any() else None


def _least_gap(objective: float, bound: float, rounding: float, zero: float) -> float:
    """As far as plain sums can tell."""
    small, large = sorted((abs(objective), abs(bound)))
    spread = max(abs(objective - bound) - rounding, 0.0)
    if large <= zero + rounding or spread == 0:
        return 0.0
    return spread / (small + rounding) if objective * bound > 0 else np.inf
