"""Campaign problems with mixed rows: feasible, infeasible and barely either, and edited masters.

Each status comes with its own proof, so none needs a second solver to judge it.
"""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from checker_mixed import Mixed, problem_of
from drawing import STORAGES, draw_matrix, draw_vector, pick, spread

import fastpc


class MixedCase(NamedTuple):
    problem: fastpc.Problem
    door: str
    options: dict
    seed: Any

    def __str__(self):
        options = {key: self.options.get(key) for key in ("eps", "tolerance")}
        return f"mixed {self.problem.A.shape} through {self.door} {options}"


def draw(random):
    A = draw_matrix(random)
    while not 0 < A.size <= 20_000:
        A = draw_matrix(random)
    m, n = A.shape
    inside = draw_vector(random, n) * (random.random(n) < pick(random, (1, 0.5, 0.2)))
    c = draw_vector(random, n) * pick(random, (1, 1, -1, 0, random.choice((-1, 1), n)))
    c[random.random(n) < pick(random, (0, 0, 0, 0.2))] = pick(random, (1e6, 1e10))
    upper = inside * pick(random, (1, 2, random.uniform(1, 3, n))) + pick(random, (0, 1))
    upper[random.random(n) < pick(random, (0, 0.5, 1, 1))] = np.inf
    door = pick(random, ("arrays", "arrays", "Problem", "linprog", "Master"))
    lower = np.zeros(n)
    if door != "arrays" and random.random() < 0.5:
        below = pick(random, (0, 0.5, 1, random.random(n))) * inside
        lower = below - (door != "Master") * pick(random, (0, 1, 1e3)) * (random.random(n) < 0.5)

    senses = random.choice(4, m, p=pick(random, ((1, 0, 0, 0), (0, 0.5, 0.5, 0), (0.25,) * 4)))
    middle, width = A @ inside, pick(random, (0, 1e-9, 0.1, random.random(m)))
    is_moved = random.random(m) < pick(random, (0, 0, 0.2, 1))
    middle *= 1 + is_moved * random.uniform(-1, 1, m) * 10.0 ** -random.integers(0, 15)
    at_least = np.where(senses == 2, -np.inf, middle * (1 - width * (senses > 0)))
    at_most = np.where(senses == 1, np.inf, middle * (1 + width * (senses > 0)))
    if door != "linprog" and random.random() < 0.3:  # a change of units
        rows, columns = spread(random, m, 24), spread(random, n, 24)
        A, at_least, at_most = rows[:, None] * A * columns, at_least * rows, at_most * rows
        c, lower, upper = c * columns, lower / columns, upper / columns

    options = {"eps": pick(random, (0.1, 0.01, 0.01, 1e-3, 1e-6, 0))}
    if random.random() < 0.3:
        options["tolerance"] = pick(random, (0.1, 1e-4, 0))
    if door in ("arrays", "Problem"):
        for name, size in (("x0", n), ("y0", m)):
            if random.random() < 0.15:
                options[name] = draw_vector(random, size) * pick(random, (0, 1, -1, 1e-12, 1e12))
    rest = {"upper": upper, "lower": lower if lower.any() else None, "sense": "min"}
    if door != "linprog" and random.random() < 0.5:
        rest["sense"], c = "max", -c
    rest["offset"] = pick(random, (0, 1, -100)) * (door == "Problem")
    problem = problem_of(pick(random, STORAGES)(A), c, at_least, at_most, **rest)
    return MixedCase(problem, door, options, random.integers(2**32))


def solve_and_judge(case, time_limit):
    problem, options = case.problem, case.options | {"time_limit": time_limit}
    if case.door == "linprog":
        return through_linprog(problem, options)
    if case.door == "Master":
        return through_master(problem, options, np.random.default_rng(case.seed))
    with np.errstate(all="raise"):
        if case.door == "Problem":
            result = fastpc.solve(problem, **options)
        else:
            names = ("A", "c", "at_least", "at_most", "upper", "sense")
            result = fastpc.solve_mixed(
                **{name: getattr(problem, name) for name in names}, **options
            )
    return judge(problem, result, options)


def judge(problem, result, options):
    """ "stopped" is true of any pair, so the campaign's tally shows how often it is resorted to."""
    assert result.status != "time_limit"
    eps = options["eps"] if result.status == "solved" else None
    Mixed(problem).check(result, eps, options.get("tolerance"))
    return result.status


def through_linprog(problem, options):
    A, low, high = sp.csr_array(problem.A), problem.at_least, problem.at_most
    equal = np.flatnonzero(low == high)
    under, over = (np.flatnonzero(np.isfinite(side) & (low != high)) for side in (high, low))
    found = fastpc.linprog(
        problem.c,
        sp.vstack([A[under], -A[over]]),
        np.append(high[under], -low[over]),
        A[equal],
        high[equal],
        np.column_stack([Mixed(problem).lower, problem.upper]),
        options=options,
    )
    assert found.solver == "fastpc"
    fresh = fastpc.solve(problem, eps=0, time_limit=options["time_limit"])
    judge(problem, fresh, {"eps": 0})
    if found.status in (2, 3):
        status = "infeasible" if found.status == 2 else "unbounded"
        # Within a vertex's tolerance, both are true.
        assert fresh.status == status or fresh.violation > 0 or status == "unbounded"
        assert status == "infeasible" or fresh.status != "solved"
        return status
    if found.status == 0:
        violation, doubt = Mixed(problem).violation(found.x)
        assert violation <= max(options.get("tolerance", 0), 1e-9) + doubt, "x is too far off"
    assert_consistent(found.bound, fresh, 1)
    return "solved" if found.status == 0 else "stopped"


def assert_consistent(bound, other, way):
    """A bound is not beyond a point that is feasible."""
    if other.status == "solved" and other.violation == 0:
        assert way * (bound - other.objective) <= 1e-7 * abs(bound) + 1e-6, "a bound is too good"


def through_master(problem, options, random):
    """Reaches the problem by edits in a random order, solving on the way."""
    A, (m, n) = sp.csc_array(problem.A).toarray(), problem.A.shape
    rows, columns = random.integers(m + 1), random.integers(n + 1)
    low, high = problem.at_least, problem.at_most
    master = fastpc.Master("mixed", at_least=low[:rows], at_most=high[:rows], sense=problem.sense)
    master.add_columns(1.0, A[:rows, :columns], upper=1)
    spare = master.add_column(1, np.arange(rows))
    ids = np.append(np.arange(columns), np.arange(columns, n) + 1).astype(int)

    def add_columns():
        for j in range(columns, n):
            used = np.flatnonzero(A[: len(master.b), j])
            master.add_column(problem.c[j], dict(zip(used, A[used, j], strict=True)))
        master.set_bounds(ids, Mixed(problem).lower, problem.upper)

    def add_rows():
        for i in range(rows, m):
            present = np.flatnonzero(np.isin(ids, master.ids))
            master.add_row(ids[present], A[i, present], at_least=low[i], at_most=high[i])

    edits = [add_columns, add_rows, lambda: master.remove_columns(spare)]
    edits.append(lambda: master.set_costs(ids[:columns], problem.c[:columns]))
    for edit in random.permutation(edits):
        master.solve(**options)
        master = master.copy() if random.random() < 0.3 else master
        edit()
    result = master.solve(**options)
    assert result.x[spare] == 0
    result = fastpc.Result(**vars(result) | {"x": result.x[ids], "z": result.z[ids]})
    fresh = fastpc.solve(problem, **options)
    judge(problem, fresh, options)
    for one, other in ((result, fresh), (fresh, result)):
        if one.status == "solved":
            assert_consistent(one.bound, other, Mixed(problem).way)
    return judge(problem, result, options)
