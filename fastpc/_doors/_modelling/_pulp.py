"""The solver for PuLP 3 and 4."""

import math
from collections.abc import Sequence
from itertools import chain
from operator import attrgetter
from time import perf_counter
from typing import Any

import numpy as np
import pulp

from fastpc._doors._modelling._answer import Answer
from fastpc._doors._modelling._reading import Names, checked_lp, filled, from_terms
from fastpc._doors._modelling._settings import Settings
from fastpc._doors._modelling._solve import solve_model
from fastpc._doors._recognise import GeneralLP
from fastpc._types import Floats
from fastpc._verdict._result import Status

# PuLP 4 keeps the model in a compiled core, and a solve returns statistics instead of a code.
IS_PULP_4 = hasattr(pulp, "LpSolveStats")
STATUS_NAMES = {
    Status.SOLVED: "Optimal",
    Status.INFEASIBLE: "Infeasible",
    Status.UNBOUNDED: "Unbounded",
    Status.TIME_LIMIT: "TimeLimit",
    Status.STOPPED: "Stopped",
}
OUR_NAMES = {"gapRel": "mip_rel_gap", "gapAbs": "mip_abs_gap"}


class FASTPC(pulp.LpSolver):
    """A solver for `LpProblem.solve`, which is exact unless `eps` allows a gap.

    `mip`, `msg`, `timeLimit`, `gapRel`, `gapAbs` and `warmStart` mean what they do for PuLP's own
    solvers. The other options are `tolerance`, `seed` and `threads`. A model that is not packing,
    covering or mixed goes to HiGHS. After a solve, the problem's `solverModel` has the proven
    `bound` and `gap`, and says in `solver` and `message` who solved it.
    """

    __module__ = "fastpc.pulp"
    name = "FASTPC"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = True,
        timeLimit: float | None = None,
        *,
        eps: float | None = None,
        gapRel: float | None = None,
        gapAbs: float | None = None,
        warmStart: bool = False,
        **options: Any,
    ) -> None:
        Settings.of(options)
        common = {"eps": eps, "gapRel": gapRel, "gapAbs": gapAbs, "warmStart": warmStart or None}
        super().__init__(mip=mip, msg=msg, timeLimit=timeLimit, **common, **options)
        self._settings()

    def available(self) -> bool:
        return True

    def copy(self) -> "FASTPC":
        return type(self)(self.mip, self.msg, self.timeLimit, **self.optionsDict)

    def actualSolve(self, lp: Any, **options: Any) -> Any:
        """Takes the keyword arguments of `LpProblem.solve` as further options."""
        started, clocks = perf_counter(), pulp.apis.core.clocks() if IS_PULP_4 else None
        settings = self._settings(**options)
        if lp.has_sos() if IS_PULP_4 else lp.sos1 or lp.sos2:
            raise pulp.PulpSolverError("fastpc cannot solve a model with special ordered sets")
        variables = lp.variables()
        rows = lp.constraints() if callable(lp.constraints) else list(lp.constraints.values())
        general = _read(lp, variables, rows, keeps_integers=bool(self.mip))
        start = None
        if self.optionsDict.get("warmStart"):
            start = filled((variable.varValue for variable in variables), 0.0)
        answer = solve_model(general, settings, started, verbose=bool(self.msg), start=start)
        _write(answer, general, variables, rows)
        report, has_solution = answer.report, answer.x is not None
        lp.solverModel = report
        if IS_PULP_4:
            status = pulp.LpSolveStatus[STATUS_NAMES[report.status]]
            return self.buildStats(lp, status, has_solution, start=clocks, best_bound=report.bound)
        lp.assignStatus(*_codes(report.status, has_solution))
        return lp.status

    def actualResolve(self, lp: Any, **options: Any) -> Any:
        return self.actualSolve(lp, **options)

    def _settings(self, **more: Any) -> Settings:
        given = {"time_limit": self.timeLimit, **self.optionsDict, **more}
        given.pop("warmStart", None)
        return Settings.of({OUR_NAMES.get(name, name): value for name, value in given.items()})


def _read(lp: Any, variables: list[Any], rows: list[Any], *, keeps_integers: bool) -> GeneralLP:
    objective = lp.objective
    terms = _terms([{} if objective is None else objective, *rows], variables)
    cost, A = from_terms(*terms, len(variables))
    limits = -np.array([row.constant for row in rows], dtype=np.float64)
    senses = np.array([row.sense for row in rows])
    return checked_lp(
        A,
        row_lower=np.where(senses == pulp.LpConstraintLE, -np.inf, limits),
        row_upper=np.where(senses == pulp.LpConstraintGE, np.inf, limits),
        cost=cost,
        lower=filled((variable.lowBound for variable in variables), -np.inf),
        upper=filled((variable.upBound for variable in variables), np.inf),
        sense="max" if lp.sense == pulp.LpMaximize else "min",
        offset=0.0 if objective is None else float(objective.constant),
        row_names=Names(rows) if all(row.name for row in rows) else None,
        column_names=Names(variables),
        is_whole=[keeps_integers and each.cat == pulp.LpInteger for each in variables],
    )


def _terms(sums: list[Any], variables: list[Any]) -> tuple[list[int], Any, Floats]:
    """The length of each sum, and every term's column and coefficient.

    A variable is told by a number, since hashing one is a call into Python. PuLP 4 makes new
    objects for a sum's terms each time, so they are asked for once, and let go sum by sum.
    """
    key = attrgetter("id") if IS_PULP_4 else id
    lengths: list[int] = []
    keys: list[int] = []
    values: list[float] = []
    for each in sums:
        flat = list(chain.from_iterable(each.items()))
        lengths.append(len(flat) // 2)
        keys += map(key, flat[::2])
        values += flat[1::2]
    known = np.fromiter(map(key, variables), np.int64)
    order = known.argsort()
    columns = order[np.searchsorted(known[order], np.array(keys, dtype=np.int64))]
    return lengths, columns, np.array(values, dtype=np.float64)


def _write(answer: Answer, lp: GeneralLP, variables: list[Any], rows: list[Any]) -> None:
    limits = np.where(np.isfinite(lp.row_upper), lp.row_upper, lp.row_lower)
    _assign(variables, "varValue", answer.x)
    _assign(variables, "dj", answer.reduced_costs)
    _assign(rows, "pi", answer.marginals)
    _assign(rows, "slack", None if answer.x is None else limits - lp.A @ answer.x + 0.0)


def _assign(owners: Sequence[Any], name: str, values: Floats | None) -> None:
    """Without values, those of an earlier solve must go. Where PuLP 4 ignores None, NaN does."""
    if values is not None:
        for owner, value in zip(owners, values.tolist(), strict=True):
            setattr(owner, name, value)
        return
    for owner in owners:
        setattr(owner, name, None)
        if getattr(owner, name) is not None:
            setattr(owner, name, math.nan)


def _codes(status: Status, has_solution: bool) -> tuple[int, int]:
    """PuLP 3's. There a solve that ends early with a solution is "Optimal" in the first."""
    if status in (Status.TIME_LIMIT, Status.STOPPED):
        if has_solution:
            return pulp.LpStatusOptimal, pulp.LpSolutionIntegerFeasible
        return pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound
    name = STATUS_NAMES[status]
    return getattr(pulp, f"LpStatus{name}"), getattr(pulp, f"LpSolution{name}")
