"""One covering model of 10⁵ nonzeros, built in each modelling library and solved through fastpc's
plug-in to a proven 1%, and through that library's own HiGHS interface to the optimum. A time is
that of the library's whole `solve` call on a newly built model, so it includes the conversion both
ways. It is the median of up to five calls. "Arrays" is the same solve by `solve_covering`.
"""

from collections.abc import Callable
from functools import partial
from importlib import metadata
from statistics import median
from typing import Any

import numpy as np

from bench import instances
from bench.instance import Instance
from bench.report import Report, Row, Target, duration, lead, lead_cell, loses, outcome
from bench.suites import Settings
from bench.timing import median_time, time_fastpc

LIMIT = 60.0
EPS = 0.01
REPEATS, REPEAT_BUDGET = 5, 5.0

# Solves a built model, with fastpc or else with HiGHS, and says whether it finished.
Solve = Callable[[bool, float], bool]
Built = tuple[Solve, Callable[[], Any]]


def _rows(instance: Instance, x: Any) -> list[list[tuple[Any, float]]]:
    rows = instance.A.tolil()
    return [
        [(x[j], entry) for j, entry in zip(columns, entries, strict=True)]
        for columns, entries in zip(rows.rows, rows.data, strict=True)
    ]


def in_pulp(instance: Instance) -> Built:
    import pulp

    from fastpc.pulp import FASTPC

    model = pulp.LpProblem("cover")
    new = getattr(model, "add_variable", pulp.LpVariable)
    x = [new(f"x{j}", 0) for j in range(len(instance.c))]
    model += pulp.lpDot(instance.c.tolist(), x)
    for terms, demand in zip(_rows(instance, x), instance.b.tolist(), strict=True):
        model += pulp.lpSum(entry * variable for variable, entry in terms) >= demand

    def solve(is_ours: bool, limit: float) -> bool:
        solver = partial(FASTPC, eps=EPS) if is_ours else pulp.HiGHS
        ended = model.solve(solver(msg=False, timeLimit=limit))
        return bool((model.sol_status if isinstance(ended, int) else ended.status) == 1)

    return solve, lambda: [variable.varValue for variable in x]


def in_cvxpy(instance: Instance) -> Built:
    import cvxpy as cp

    from fastpc.cvxpy import FASTPC

    x = cp.Variable(len(instance.c))
    problem = cp.Problem(cp.Minimize(instance.c @ x), [instance.A @ x >= instance.b, x >= 0])

    def solve(is_ours: bool, limit: float) -> bool:
        problem.solve(solver=FASTPC(eps=EPS) if is_ours else cp.HIGHS, time_limit=limit)
        return bool(problem.status == cp.OPTIMAL)

    return solve, lambda: x.value


def in_pyomo(instance: Instance) -> Built:
    import pyomo.environ as pyo

    import fastpc.pyomo  # noqa: F401

    model = pyo.ConcreteModel()
    x = model.x = pyo.Var(range(len(instance.c)), domain=pyo.NonNegativeReals)
    model.cost = pyo.Objective(expr=sum(c * x[j] for j, c in enumerate(instance.c.tolist())))
    model.rows = pyo.ConstraintList()
    for terms, demand in zip(_rows(instance, x), instance.b.tolist(), strict=True):
        model.rows.add(sum(entry * variable for variable, entry in terms) >= demand)

    def solve(is_ours: bool, limit: float) -> bool:
        solver = pyo.SolverFactory("fastpc", eps=EPS) if is_ours else pyo.SolverFactory("highs")
        return bool(pyo.check_optimal_termination(solver.solve(model, timelimit=limit)))

    return solve, lambda: [variable.value for variable in x.values()]


BUILDERS = {"PuLP": in_pulp, "CVXPY": in_cvxpy, "Pyomo": in_pyomo}


def cases() -> dict[str, tuple[str, Callable[[], Instance]]]:
    return {
        f"{library}, {rows}×{columns}": (
            library,
            partial(instances.set_cover, rows, columns, 10**5 // rows),
        )
        for library in BUILDERS
        for rows, columns in ((1000, 10_000), (100, 20_000))
    }


def measure(case: tuple[str, Callable[[], Instance]], settings: Settings) -> Row:
    library, instance = case[0], case[1]()
    build = BUILDERS[library]
    ours, theirs = (_time(build, instance, is_ours, settings.limit) for is_ours in (True, False))
    if ours["solved"] and theirs["solved"] and ours["objective"] > (1 + EPS) * theirs["objective"]:
        raise AssertionError(f"{ours['objective']} is not within 1% of {theirs['objective']}")
    return {
        "version": metadata.version(library),
        "ours": ours,
        "theirs": theirs,
        "arrays": time_fastpc(instance, EPS, settings.limit),
    }


def _time(
    build: Callable[[Instance], Built], instance: Instance, is_ours: bool, limit: float
) -> Row:
    """Each call gets a new model, since a library may keep what it has converted."""
    build(instances.load("cover_30x60"))[0](is_ours, limit)  # for the imports
    times: list[float] = []
    while len(times) < REPEATS and sum(times) < REPEAT_BUDGET:
        solve, values = build(instance)
        seconds, is_solved = median_time(partial(solve, is_ours, limit), repeats=1)
        times.append(seconds)
    x = np.array(values(), dtype=float)
    if is_ours and not ((x >= 0).all() and (instance.A @ x >= instance.b).all()):
        raise AssertionError("the plug-in's x is infeasible")
    return {"seconds": median(times), "solved": is_solved, "objective": float(instance.c @ x)}


def report(rows: dict[str, Row]) -> Report:
    table, targets, losses = [], [], []
    for name, row in rows.items():
        ours, theirs = row["ours"], row["theirs"]
        table.append(
            {
                "Case": name,
                "Version": row["version"],
                "Arrays": duration(row["arrays"]["seconds"]),
                "fastpc": outcome(ours),
                "HiGHS": outcome(theirs),
                "Lead": lead_cell(ours, theirs),
            }
        )
        measured = f"{outcome(ours)} against {outcome(theirs)}"
        claim = f"{name}: the plug-in takes less time than the HiGHS interface"
        targets.append(Target(claim, measured, lead(ours, theirs) > 1))
        if loses(ours, theirs):
            losses.append(f"{name}: {measured}")
    return Report(table, targets, losses)
