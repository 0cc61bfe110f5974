"""General LPs, written in each modelling library as its users would, and the answers read back."""

from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

INF = np.inf


class LP(NamedTuple):
    A: Any
    low: Any
    high: Any
    cost: Any
    lower: Any
    upper: Any
    sense: str
    offset: float
    is_whole: Any

    @classmethod
    def of(cls, A, cost, low=-INF, high=INF, lower=0, upper=INF, sense="min", offset=0, whole=0):
        A = sp.csr_array(A if sp.issparse(A) else np.array(A, dtype=float))
        rows = (np.full(A.shape[0], each, float) for each in (low, high))
        columns = (np.full(A.shape[1], each, float) for each in (cost, lower, upper))
        return cls(A, *rows, *columns, sense, offset, np.full(A.shape[1], whole, bool))

    def with_bounds_as_rows(self):
        n = len(self.cost)
        A = sp.vstack([self.A, 2 * sp.identity(n), -sp.identity(n)], "csr")
        low = np.concatenate([self.low, 2 * self.lower, -self.upper])
        high = np.append(self.high, np.full(2 * n, INF))
        kept = np.flatnonzero(np.isfinite(low) | np.isfinite(high))
        free = {"lower": np.full(n, -INF), "upper": np.full(n, INF)}
        return self._replace(A=sp.csr_array(A)[kept], low=low[kept], high=high[kept], **free)

    def rows(self, x):
        """Each row's limits and terms."""
        for i, limits in enumerate(zip(self.low.tolist(), self.high.tolist(), strict=True)):
            at = slice(*self.A.indptr[i : i + 2])
            entries = zip(self.A.indices[at].tolist(), self.A.data[at].tolist(), strict=True)
            yield *limits, [entry * x[j] for j, entry in entries]

    def columns(self):
        """Each column's bounds, with None for no bound, and whether it is whole."""
        bounds = (np.where(np.isinf(side), None, side) for side in (self.lower, self.upper))
        return list(zip(*bounds, self.is_whole, strict=True))


def _vector(values):
    return None if any(value is None for value in values) else np.array(values, dtype=float)


def _outcome(status, x, y, reduced, report):
    """`y` and `reduced` are the objective's rates of change, and `status` is in our words."""
    return SimpleNamespace(status=status, x=x, y=y, reduced=reduced, report=report)


def pulp_model(lp):
    """The problem, its variables, and the row of each of its constraints."""
    import pulp

    model = pulp.LpProblem("model", pulp.LpMinimize if lp.sense == "min" else pulp.LpMaximize)
    new = getattr(model, "add_variable", pulp.LpVariable)
    kinds = {False: pulp.LpContinuous, True: pulp.LpInteger}
    x = [new(f"x{j}", *bounds, kinds[whole]) for j, (*bounds, whole) in enumerate(lp.columns())]
    # PuLP drops a variable that is multiplied by 0, but not one whose terms cancel.
    costs = [(cost + 1) * each for cost, each in zip(lp.cost.tolist(), x, strict=True)]
    model += pulp.lpSum(costs) - pulp.lpSum(x) + lp.offset
    owners = []
    for i, (low, high, terms) in enumerate(lp.rows(x)):
        sides = [("__eq__", low)] if low == high else [("__ge__", low), ("__le__", high)]
        for relation, limit in sides:
            if abs(limit) < INF:
                model += getattr(pulp.lpSum(terms), relation)(limit), f"r{len(owners)}"
                owners.append(i)
    return model, x, owners


def pulp_rows(model):
    rows = model.constraints
    return rows() if callable(rows) else list(rows.values())


def through_pulp(lp, highs=False, time_limit=None, **options):
    import pulp

    from fastpc.pulp import FASTPC

    model, x, owners = pulp_model(lp)
    ended = model.solve(
        (pulp.HiGHS if highs else FASTPC)(msg=False, timeLimit=time_limit, **options)
    )
    names = {1: "solved", -1: "infeasible", -2: "unbounded", -4: "time_limit", -11: "feasible"}
    if isinstance(ended, int):
        # PuLP 3 has no code for why a solve ended early.
        status = names.get(model.sol_status, "feasible" if time_limit is None else "time_limit")
    else:
        status = names[ended.status]
    y, reduced = _vector([row.pi for row in pulp_rows(model)]), _vector([each.dj for each in x])
    if y is not None:
        y = np.bincount(owners, y, len(lp.low))
    # Older versions give HiGHS a maximisation negated and, unlike with CBC, leave the duals so.
    if highs and lp.sense == "max" and int(model.solverModel.getObjectiveSense()[1]) > 0:
        y, reduced = -y, -reduced
    return _outcome(status, _vector([each.varValue for each in x]), y, reduced, model.solverModel)


def through_cvxpy(lp, highs=False, **options):
    import cvxpy as cp

    from fastpc.cvxpy import FASTPC

    whole = np.nonzero(lp.is_whole) if lp.is_whole.any() else False
    x = cp.Variable(len(lp.cost), bounds=[lp.lower, lp.upper], integer=whole)
    rows, is_equal = {}, lp.low == lp.high
    for sign, relation, limit, chosen in (
        (-1, "__eq__", lp.low, is_equal),
        (1, "__ge__", lp.low, np.isfinite(lp.low) & ~is_equal),
        (-1, "__le__", lp.high, np.isfinite(lp.high) & ~is_equal),
    ):
        if (at := np.flatnonzero(chosen)).size:
            rows[getattr(lp.A[at] @ x, relation)(limit[at])] = at, sign
    goal = cp.Minimize if lp.sense == "min" else cp.Maximize
    problem = cp.Problem(goal(lp.cost @ x + lp.offset), list(rows))
    problem.solve(solver="HIGHS" if highs else FASTPC(), **options)
    y = None
    if x.value is not None and all(row.dual_value is not None for row in rows):
        y = np.zeros(len(lp.low))
        for row, (at, sign) in rows.items():
            y[at] += sign * (1 if lp.sense == "min" else -1) * row.dual_value
    names = {"optimal": "solved", "user_limit": "time_limit"}
    reduced = None if y is None else lp.cost - lp.A.T @ y
    status = names.get(problem.status, problem.status)
    return _outcome(status, x.value, y, reduced, problem.solver_stats.extra_stats)


def pyomo_model(lp):
    import pyomo.environ as pyo

    model, columns = pyo.ConcreteModel(), lp.columns()
    model.x = pyo.Var(
        range(len(columns)),
        bounds=lambda _, j: columns[j][:2],
        domain=lambda _, j: pyo.Integers if columns[j][2] else pyo.Reals,
    )
    costs = sum(cost * model.x[j] for j, cost in enumerate(lp.cost.tolist()))
    sense = pyo.minimize if lp.sense == "min" else pyo.maximize
    model.goal = pyo.Objective(expr=costs + lp.offset, sense=sense)
    model.rows = pyo.ConstraintList()
    for low, high, terms in lp.rows(model.x):
        body = sum(terms or [0 * model.x[0]])
        model.rows.add(body == low if low == high else (low, body, high))
    if not lp.is_whole.any():
        model.dual, model.rc = (pyo.Suffix(direction=pyo.Suffix.IMPORT) for _ in range(2))
    return model


def through_pyomo(lp, highs=False, time_limit=None, **options):
    import pyomo.environ as pyo

    import fastpc.pyomo  # noqa: F401

    model = pyomo_model(lp)
    solver = pyo.SolverFactory("appsi_highs" if highs else "fastpc")
    results = solver.solve(model, timelimit=time_limit, options=options)
    condition, report = str(results.solver.termination_condition), None
    if not highs:
        values = results.problem.lower_bound, results.problem.upper_bound
        bound, objective = (None if abs(value) == INF else value for value in values)
        if lp.sense == "max":
            bound, objective = objective, bound
        said = {name: getattr(results.solver, name) for name in ("gap", "message")}
        report = SimpleNamespace(
            solver=results.solver.solved_by, bound=bound, objective=objective, **said
        )
    y, reduced = (
        _vector([getattr(model, suffix).get(each) for each in owners.values()])
        if hasattr(model, suffix)
        else None
        for suffix, owners in (("dual", model.rows), ("rc", model.x))
    )
    status = {"optimal": "solved", "maxTimeLimit": "time_limit"}.get(condition, condition)
    return _outcome(status, _vector([each.value for each in model.x.values()]), y, reduced, report)


THROUGH = {"pulp": through_pulp, "cvxpy": through_cvxpy, "pyomo": through_pyomo}
