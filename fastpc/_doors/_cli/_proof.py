"""What the judges of saved solutions share. They use none of the solver's code."""

from typing import Any, NamedTuple

import numpy as np

from fastpc._problem._labels import label
from fastpc._problem._problem import Problem
from fastpc._types import Floats

ROUNDING = 2e-15


class Refuted(Exception):
    """The solution does not prove what it claims."""


class Proof(NamedTuple):
    """What the data and the vectors prove."""

    objective: float
    bound: float
    gap: float
    message: str
    violation: float = 0.0


class Judge:
    def __init__(self, problem: Problem) -> None:
        n = problem.A.shape[1]
        self.problem, self.A = problem, problem.A.astype(np.float64, copy=False)
        self.lower = np.zeros(n) if problem.lower is None else problem.lower
        self.upper = np.full(n, np.inf) if problem.upper is None else problem.upper
        self.bounded = np.isfinite(self.upper)

    def crossed_bounds(self) -> str | None:
        crossed = self.lower > self.upper
        return f"the bounds of {self.name('column', crossed)} cross" if crossed.any() else None

    def require_bounds(self, x: Floats, z: Floats) -> None:
        self.require(x >= self.lower, "column", "{} is below its lower bound")
        self.require(x <= self.upper, "column", "{} is above its upper bound")
        self.require(z >= 0, "column", "the dual of {} is negative")
        self.require(self.bounded | (z == 0), "column", "{} has a dual but no upper bound")

    def require(self, holds: Any, what: str, fault: str) -> None:
        if not holds.all():
            raise Refuted(fault.format(self.name(what, ~holds)))

    def name(self, what: str, chosen: Any) -> str:
        names = self.problem.row_names if what == "row" else self.problem.column_names
        return label(what, names, int(chosen.argmax()))


def without_pair(cause: str | None, status: str) -> Proof:
    if cause is None:
        raise Refuted(f"the problem is not {status}")
    return Proof(np.nan, np.nan, np.nan, cause, np.nan)


def require_same(figure: str, saved: float | None, true: float, rounding: float) -> None:
    same = np.isinf(true) if saved is None else abs(saved - true) <= rounding < np.inf
    if not same:
        raise Refuted(f"the saved {figure} is {saved}, but the data give {true:.12g}")
