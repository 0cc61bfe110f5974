"""Campaign problems with lower bounds, offsets and senses, through `Problem` and `linprog`."""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from checker import Exact
from drawing import EXACT_SIDES, pick, spread

import fastpc

SCIPYS_STATUS = {0: "solved", 1: "time_limit", 2: "infeasible", 3: "unbounded", 4: "stopped"}


class Shifted(NamedTuple):
    kind: str
    A: Any  # dense; the solver gets it in the type `storage`
    b: np.ndarray
    c: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    offset: float
    sense: str
    storage: Any
    door: str
    options: dict

    def problem(self):
        data = self.kind, self.storage(self.A), self.b, self.c, self.upper
        return fastpc.Problem(*data, lower=self.lower, offset=self.offset, sense=self.sense)

    def __str__(self):
        options = {key: self.options[key] for key in ("method", "eps")}
        return f"shifted {self.kind} {self.A.shape} through {self.door} {options}"


def draw(random, case):
    """Moves a plain case, or only lowers its bounds. Its offset may cancel the optimum."""
    (m, n), b = case.A.shape, case.b
    styles = random.integers(-2, 3, n), random.uniform(-1, 1, n), np.full(n, -1), random.random(n)
    lower = pick(random, styles) * pick(
        random, (1, 1, 0.1, 1e3, 1e6, 1e9, 1e15, spread(random, n, 8))
    )
    lower = lower * (random.random(n) < pick(random, (1, 1, 0.3))) + 0.0
    upper = case.limits
    if random.random() < 0.6:
        b, upper = b + case.A @ lower, upper + lower
    elif random.random() < 0.8:
        lower = -np.abs(lower)
    is_plain = max(np.abs(vector).max() for vector in (b, case.c, lower)) < 1e19
    door = (
        pick(random, ("Problem", "linprog"))
        if is_plain and not (upper >= 1e19)[upper < np.inf].any()
        else "Problem"
    )
    sense = pick(random, ("min", "max")) if door == "Problem" else "min"
    storage = type(case.stored) if sp.issparse(case.stored) else np.array
    options = case.options | ({"method": "auto"} if door == "linprog" else {})
    shifted = Shifted(
        case.kind, case.A, b, case.c, lower, upper, 0.0, sense, storage, door, options
    )
    if door == "linprog" or random.random() < 0.4:
        return shifted
    offset = pick(random, (-1, 1)) * spread(random, 1, 12)[0]
    exact = Exact(shifted.problem())
    if m + n <= EXACT_SIDES and exact.status() == "solved" and random.random() < 0.7:
        offset = -float(exact.optimum()) * pick(random, (1, 1, 0.999, 1 + 1e-6, 2))
    return shifted._replace(offset=float(offset))


def solve_and_judge(case, time_limit):
    problem, eps = case.problem(), case.options["eps"]
    exact = Exact(problem, eps)
    if case.door == "Problem":
        with np.errstate(all="raise"):
            result = fastpc.solve(problem, time_limit=time_limit, **case.options)
        status, figures = result.status, (result.objective, result.bound, result.gap)
        x, y, z = result.x, result.y, result.z
    else:
        way, bounds = exact.way, np.column_stack([case.lower, case.upper])
        options = {"eps": eps, "time_limit": time_limit}
        found = fastpc.linprog(
            -way * case.c, case.storage(way * case.A), way * case.b, bounds=bounds, options=options
        )
        assert found.solver == "fastpc"
        status, figures = SCIPYS_STATUS[found.status], (found.fun, found.bound, found.gap)
        x, y, z = found.x, None if found.x is None else -found.ineqlin.marginals, None
        if x is not None and exact.is_vertex:  # whose z need not pay for its tolerance
            z = -found.upper.marginals
    if status in ("infeasible", "unbounded") or exact.status(lenient=True) != "solved":
        assert status in (exact.status(), exact.status(lenient=True)), f"{status} is wrong"
        return status
    assert status in ("solved", "stopped"), status
    exact.check(x, y, z, *figures, is_solved=status == "solved")
    if sum(case.A.shape) <= EXACT_SIDES:
        exact.check_bracket(*figures[:2])
    if status == "stopped":
        assert exact.is_beyond_float64(x, y, *figures[:2]), "it stopped, though float64 suffices"
    return status
