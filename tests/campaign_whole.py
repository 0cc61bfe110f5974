"""Campaign problems for `integer=True`, small enough to enumerate."""

from itertools import product
from typing import NamedTuple

import numpy as np
from checker_mixed import Mixed
from drawing import STORAGES, pick

import fastpc

MOST = 3  # a variable with no upper bound is of no use beyond this


class WholeCase(NamedTuple):
    problem: fastpc.Problem
    options: dict

    def __str__(self):
        return f"whole {self.problem.kind} {self.problem.A.shape} {self.options}"


def draw(random):
    kind, m, n = pick(random, ("packing", "covering", "mixed")), *random.integers(1, 7, 2)
    unit = pick(random, (1, 1, 0.1, 0.25, 1e7))
    entries = pick(random, (1, random.integers(1, 5, (m, n)), random.uniform(1, 4, (m, n))))
    A = unit * entries * (random.random((m, n)) < pick(random, (0.4, 0.7, 1)))
    c = pick(
        random,
        (np.ones(n), random.integers(0, 9, n), random.random(n), random.integers(0, 9, n) / 10),
    )
    upper = np.full(n, pick(random, (1.0, 1.0, 3.0))) + pick(random, (0, 0, random.random(n) - 0.5))
    inside = (
        np.floor(upper * random.random(n) + 0.5)
        if random.random() < 0.7
        else upper * random.random(n)
    )
    b, rest = A @ inside, {}
    if random.random() < 0.3:
        rest["lower"] = pick(random, (-1, 0.5, 1)) * (random.random(n) < 0.3)
    elif kind != "mixed" and random.random() < 0.5:
        b, upper = np.minimum(b, MOST * unit), None
    if kind == "mixed":
        senses, c = random.integers(4, size=m), c * pick(random, (1, -1, random.choice((-1, 1), n)))
        rest["at_least"] = np.where(senses == 2, -np.inf, b * np.where(senses == 3, 0.7, 1))
        rest["at_most"] = np.where(senses == 1, np.inf, b)
    if random.random() < 0.15:
        rest["integrality"] = random.random(n) < 0.6
    rest |= {"sense": pick(random, ("min", "max")), "offset": pick(random, (0, 0, 2.5, -3))}
    options = {"eps": pick(random, (0, 0.01, 0.3)), "seed": int(random.integers(2**32))}
    if random.random() < 0.15:
        options["x0"] = random.integers(0, 3, n) * pick(random, (1, 0.4))
    return WholeCase(fastpc.Problem(kind, pick(random, STORAGES)(A), b, c, upper, **rest), options)


def whole_optima(judge):
    """The least cost by enumeration: of the points that surely hold, and that nearly do."""
    if judge.problem.integrality is not None and not judge.problem.integrality.all():
        value = judge.highs(1 * judge.problem.integrality)[1]
        return (
            (np.inf, -np.inf)
            if value is None
            else (judge.way * value - judge.offset + 1e-5, -np.inf)
        )
    ranges = map(np.arange, np.ceil(judge.lower), np.floor(np.minimum(judge.upper, MOST + 1)) + 1)
    points = np.array(list(product(*ranges))).reshape(-1, len(judge.cost))
    activity, costs = (judge.A @ points.T).T, points @ judge.cost
    rounding = 1e-8 * (judge.A @ abs(points.T)).T
    is_exact = (judge.A.sum() * 4) % 1 == 0 and all(
        entry * 4 % 1 == 0 for entry in judge.exact.flat
    )
    return tuple(
        costs[((judge.low + room <= activity) & (activity <= judge.high - room)).all(axis=1)].min(
            initial=np.inf
        )
        for room in (rounding * (not is_exact), -rounding)
    )


def solve_and_judge(case, time_limit):
    judge = Mixed(case.problem)
    with np.errstate(all="raise"):
        result = fastpc.solve(case.problem, integer=True, **case.options)
    surely, nearly = whole_optima(judge)
    if result.status == "infeasible":
        assert surely == np.inf, "it has a whole solution"
    elif result.status == "unbounded":
        assert ((judge.cost < 0) & np.isinf(judge.upper) & (judge.A.sum(axis=0) == 0)).any()
    else:
        is_found = judge.check_whole(result, case.options["eps"])
        bound, objective = (judge.way * v - judge.offset for v in (result.bound, result.objective))
        assert bound <= surely + 1e-9, "the bound is beyond the whole optimum"
        assert not is_found or objective >= nearly - 1e-9, "the objective beats the optimum"
        assert is_found or surely == np.inf, "it missed every solution of a tiny problem"
        if is_found and result.status == "feasible" and objective > surely + 1e-9:
            return "feasible, not optimal"
    return result.status
