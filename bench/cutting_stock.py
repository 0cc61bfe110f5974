"""Column generation for cutting stock: one loop and one pricing, around interchangeable masters."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from time import perf_counter
from typing import NamedTuple, Protocol

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

import fastpc
from bench.peers import new_highs
from bench.proof import relative_gap
from fastpc._types import Floats

Integers = NDArray[np.int32]
Pattern = tuple[Integers, Floats]  # the widths cut from one roll, and how many of each


class Orders(NamedTuple):
    capacity: int
    widths: Integers
    demands: Floats


class Milestone(NamedTuple):
    """A round that narrowed the proven gap, and the seconds spent up to its end."""

    gap: float
    rounds: int
    master_seconds: float
    loop_seconds: float


def read_orders(path: Path) -> Orders:
    """The number of widths, the capacity, then a width and its demand on each line."""
    numbers = np.array(path.read_text().split(), dtype=np.int32)
    return Orders(int(numbers[1]), numbers[2::2], numbers[3::2].astype(float))


def random_orders(count: int, capacity: int) -> Orders:
    random = np.random.default_rng(0)
    widths = random.choice(np.arange(capacity // 10, 2 * capacity // 3), count, replace=False)
    return Orders(capacity, widths.astype(np.int32), random.integers(1, 20, count).astype(float))


class Knapsack:
    """Exact bounded knapsack by dynamic programming, with each width in bundles of 1, 2, 4, ..."""

    def __init__(self, orders: Orders) -> None:
        self.most = np.minimum(orders.demands, orders.capacity // orders.widths)
        self.bundles = []
        for item, left in enumerate(self.most.astype(int).tolist()):
            copies = 1
            while left:
                copies = min(copies, left)
                self.bundles.append((item, copies, copies * int(orders.widths[item])))
                left, copies = left - copies, 2 * copies
        self.taken = np.zeros((len(self.bundles), orders.capacity + 1), dtype=bool)

    def best(self, prices: Floats) -> tuple[float, Pattern]:
        useful = [bundle for bundle in self.bundles if prices[bundle[0]] > 0]
        value = np.zeros(self.taken.shape[1])
        for taken, (item, copies, width) in zip(self.taken, useful, strict=False):
            with_bundle, without = value[:-width] + copies * prices[item], value[width:]
            np.greater(with_bundle, without, out=taken[width:])
            np.maximum(with_bundle, without, out=without)
        counts, room = np.zeros(len(prices)), len(value) - 1
        for index, (item, copies, width) in reversed(list(enumerate(useful))):
            if width <= room and self.taken[index, room]:
                counts[item] += copies
                room -= width
        rows = np.flatnonzero(counts).astype(np.int32)
        return float(value[-1]), (rows, counts[rows])


class Master(Protocol):
    def add(self, pattern: Pattern) -> None: ...

    def solve(self, eps: float) -> tuple[float, Floats]:
        """The rolls used, within `eps` of the fewest for these patterns, and the prices."""

    def plan(self) -> Floats:
        """How often the last solve used each pattern."""


class FastpcMaster:
    def __init__(self, demands: Floats) -> None:
        self.master = fastpc.Master("covering", demands)

    def add(self, pattern: Pattern) -> None:
        self.master.add_column(1.0, *pattern)

    def solve(self, eps: float) -> tuple[float, Floats]:
        self.result = self.master.solve(eps=eps)
        return self.result.objective, self.result.y

    def plan(self) -> Floats:
        return self.result.x


class HighspyMaster:
    """Keeps its basis from round to round."""

    def __init__(self, demands: Floats, simplex_strategy: int) -> None:
        self.highs = new_highs(solver="simplex", simplex_strategy=simplex_strategy, presolve="off")
        for demand in demands:
            self.highs.addRow(demand, np.inf, 0, np.zeros(0, dtype=np.int32), np.zeros(0))

    def add(self, pattern: Pattern) -> None:
        self.highs.addCol(1.0, 0.0, np.inf, len(pattern[0]), *pattern)

    def solve(self, eps: float) -> tuple[float, Floats]:
        self.highs.run()
        return self.highs.getObjectiveValue(), np.array(self.highs.getSolution().row_dual)

    def plan(self) -> Floats:
        return np.array(self.highs.getSolution().col_value)


class ScipyMaster:
    def __init__(self, demands: Floats) -> None:
        from scipy.optimize import linprog

        self.linprog = partial(linprog, b_ub=-demands)
        self.patterns: list[Pattern] = []

    def add(self, pattern: Pattern) -> None:
        self.patterns.append(pattern)

    def solve(self, eps: float) -> tuple[float, Floats]:
        self.result = self.linprog(np.ones(len(self.patterns)), A_ub=-_matrix(self.patterns))
        return self.result.fun, -self.result.ineqlin.marginals

    def plan(self) -> Floats:
        return self.result.x


MASTERS: dict[str, Callable[[Floats], Master]] = {
    "fastpc": FastpcMaster,
    "highspy primal": partial(HighspyMaster, simplex_strategy=4),
    "highspy dual": partial(HighspyMaster, simplex_strategy=1),
    "SciPy": ScipyMaster,
}


def generate(master: Master, orders: Orders, eps: float, limit: float) -> list[Milestone]:
    """Adds one pattern a round until Farley's bound proves `eps`, or `limit` seconds pass."""
    knapsack = Knapsack(orders)
    items = np.arange(len(orders.widths), dtype=np.int32)
    new = [(items[i : i + 1], knapsack.most[i : i + 1]) for i in items]
    patterns: list[Pattern] = []
    milestones: list[Milestone] = []
    lower, upper, gap, rounds, master_seconds = 0.0, np.inf, np.inf, 0, 0.0
    start = perf_counter()
    while not milestones or (gap > eps and perf_counter() - start < limit):
        patterns += new
        entered = perf_counter()
        for pattern in new:
            master.add(pattern)
        rolls, prices = master.solve(0.3 * min(gap, 1.0))
        master_seconds += perf_counter() - entered
        prices = np.maximum(prices, 0.0)
        worth, pattern = knapsack.best(prices)
        new = [pattern] if worth > 1 else []
        lower, upper = max(lower, float(prices @ orders.demands) / worth), min(upper, rolls)
        rounds += 1
        if relative_gap(lower, upper) < gap:
            gap = relative_gap(lower, upper)
            milestones.append(Milestone(gap, rounds, master_seconds, perf_counter() - start))
    plan = master.plan()
    if (_matrix(patterns) @ plan < orders.demands - 1e-6).any() or plan.sum() > rolls + 1e-6:
        raise AssertionError("the master's plan does not meet the demands at the cost it reports")
    return milestones


def _matrix(patterns: list[Pattern]) -> sp.csc_array:
    rows, counts = zip(*patterns, strict=True)
    starts = np.cumsum([0, *map(len, rows)], dtype=np.int32)
    return sp.csc_array((np.concatenate(counts), np.concatenate(rows), starts))
