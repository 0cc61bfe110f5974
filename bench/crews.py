"""Column generation for crew scheduling: a partitioning master."""

from collections.abc import Callable
from functools import partial
from time import perf_counter
from typing import Protocol

import numpy as np

import fastpc
from bench.cutting_stock import Integers, Milestone
from bench.peers import new_highs
from bench.proof import relative_gap
from fastpc._types import Floats

Duty = tuple[float, Integers]  # its cost, and its rows
WAGE, LONGEST, SUCCESSORS, OFFERED = 100.0, 8, 30, 10


class Trips:
    """Each can be followed by one of the next few. A duty costs a wage and its empty runs."""

    def __init__(self, count: int) -> None:
        random = np.random.default_rng(0)
        start, end = random.random((2, count, 2))
        self.before = np.arange(count)[:, None] - np.arange(1, SUCCESSORS + 1)
        runs = 40 * np.linalg.norm(start[:, None] - end[self.before], axis=2)
        self.runs = np.where(self.before >= 0, runs, np.inf)

    def best(self, prices: Floats) -> tuple[float, list[Duty]]:
        """The least reduced cost, exactly, and the best duty that ends in each stretch."""
        trips = np.arange(len(prices))
        values, choices = [WAGE - prices], []
        for _ in range(LONGEST - 1):
            options = values[-1][self.before] + self.runs
            choices.append(options.argmin(axis=1))
            values.append(options[trips, choices[-1]] - prices)
        least, lengths, duties = np.min(values, axis=0), np.argmin(values, axis=0), []
        for stretch in np.array_split(trips, OFFERED):
            last = stretch[least[stretch].argmin()]
            if least[last] < -1e-7:
                path = [last]
                for choice in reversed(choices[: lengths[last]]):
                    path.append(self.before[path[-1], choice[path[-1]]])
                rows = np.array(path[::-1], np.int32)
                duties.append((float(least[last] + prices[rows].sum()), rows))
        return min(float(least.min()), 0.0), duties


class Master(Protocol):
    def add(self, cost: float, rows: Integers) -> None: ...

    def solve(self, eps: float) -> tuple[float, float, float, Floats]:
        """The objective, its violation, the dual's value and the dual."""


class FastpcMaster:
    def __init__(self, count: int) -> None:
        self.master = fastpc.Master("partitioning", np.ones(count))

    def add(self, cost: float, rows: Integers) -> None:
        self.master.add_column(cost, rows)

    def solve(self, eps: float) -> tuple[float, float, float, Floats]:
        result = self.master.solve(eps=eps, tolerance=3 * eps)
        return result.objective, result.violation, result.bound, result.y


class HighspyMaster:
    """Keeps its basis from round to round."""

    def __init__(self, count: int, simplex_strategy: int) -> None:
        self.highs = new_highs(solver="simplex", simplex_strategy=simplex_strategy, presolve="off")
        for _ in range(count):
            self.highs.addRow(1, 1, 0, np.zeros(0, dtype=np.int32), np.zeros(0))

    def add(self, cost: float, rows: Integers) -> None:
        self.highs.addCol(cost, 0.0, np.inf, len(rows), rows, np.ones(len(rows)))

    def solve(self, eps: float) -> tuple[float, float, float, Floats]:
        self.highs.run()
        value = self.highs.getObjectiveValue()
        return value, 0.0, value, np.array(self.highs.getSolution().row_dual)


MASTERS: dict[str, Callable[[int], Master]] = {
    "fastpc": FastpcMaster,
    "highspy primal": partial(HighspyMaster, simplex_strategy=4),
    "highspy dual": partial(HighspyMaster, simplex_strategy=1),
}


def generate(master: Master, count: int, eps: float, limit: float) -> list[Milestone]:
    """From duties of one trip, until the Lagrangian bound proves `eps` or `limit` seconds pass."""
    trips, milestones = Trips(count), list[Milestone]()
    new = [(WAGE, np.array([trip], np.int32)) for trip in range(count)]
    lower, gap, rounds, master_seconds = WAGE * count / LONGEST, np.inf, 0, 0.0
    start = perf_counter()
    while not milestones or (gap > eps and perf_counter() - start < limit):
        entered = perf_counter()
        for duty in new:
            master.add(*duty)
        objective, violation, value, prices = master.solve(min(0.3 * gap, 0.1))
        master_seconds += perf_counter() - entered
        reduced_cost, new = trips.best(prices)
        # No plan has more duties than its cost would pay the wages of.
        lower, rounds = max(lower, value / (1 - reduced_cost / WAGE)), rounds + 1
        if (proven := max(relative_gap(*sorted((lower, objective))), violation)) < gap:
            gap = proven
            milestones.append(Milestone(gap, rounds, master_seconds, perf_counter() - start))
    return milestones
