"""Judges a saved whole solution, of any kind of problem."""

from dataclasses import replace

import numpy as np

from fastpc._doors._cli._proof import Proof, Refuted
from fastpc._doors._cli._solution import Solution
from fastpc._doors._cli._verify_mixed import MixedJudge
from fastpc._problem._problem import Problem
from fastpc._problem._tolerances import VERTEX_TOLERANCE
from fastpc._types import Floats
from fastpc._verdict._result import Status


def verify_whole(problem: Problem, solution: Solution, x: Floats, y: Floats, z: Floats) -> Proof:
    is_plain = problem.kind != "mixed"
    if is_plain:
        limit = {"at_most" if problem.kind == "packing" else "at_least": problem.b}
        limits = {"at_least": np.full(len(y), -np.inf), "at_most": None} | limit
        c, y = problem.sign * problem.c, problem.sign * y
        problem = replace(
            problem, kind="mixed", c=c, at_least=limits["at_least"], at_most=limits["at_most"]
        )
    judge = _WholeJudge(problem)
    if solution.status is Status.INFEASIBLE and (cause := judge.cause_within_whole_bounds()):
        return Proof(np.nan, np.nan, np.nan, cause, np.nan)
    if solution.status is Status.UNBOUNDED and is_plain:
        x = judge.least
    judge.require((x == np.rint(x)) | ~judge.is_whole, "column", "{} is not whole")
    proof = judge.verify(solution, x, y, z)
    if solution.status in (Status.INFEASIBLE, Status.UNBOUNDED):
        return proof
    if proof.violation <= VERTEX_TOLERANCE:
        return proof._replace(message="x is whole and feasible, and the dual is feasible")
    if solution.status is Status.FEASIBLE or is_plain:
        raise Refuted("x breaks a row")
    return proof


class _WholeJudge(MixedJudge):
    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        marked = problem.integrality
        self.is_whole = np.ones(len(self.cost), bool) if marked is None else marked
        self.least = np.where(self.is_whole, np.ceil(self.lower), self.lower)

    def strengthened(self, bound: float, saved: float, rounding: float) -> float:
        """The next whole number if every cost is whole, unless the saved bound is short of that."""
        if not ((self.cost == np.rint(self.cost)) & (self.is_whole | (self.cost == 0))).all():
            return bound
        offset = self.way * self.problem.offset
        return float(np.clip(saved, bound - rounding, offset + np.ceil(bound - offset + rounding)))

    def cause_within_whole_bounds(self) -> str | None:
        most = np.where(self.is_whole, np.floor(self.upper), self.upper)
        if (is_empty := self.least > most).any():
            return f"{self.name('column', is_empty)} has no whole value"
        is_hopeless = (self.A @ self.least > self.at_most) | (
            self.A @ most.clip(None, 1e200) < self.at_least
        )
        cause = f"no whole x within the bounds satisfies {self.name('row', is_hopeless)}"
        return cause if is_hopeless.any() else None
