"""The solver for CVXPY."""

from dataclasses import replace
from time import perf_counter
from typing import Any

import cvxpy.settings as keys
import numpy as np
from cvxpy.error import SolverError
from cvxpy.reductions.solution import Solution, failure_solution
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.reductions.solvers.utilities import extract_dual_value, get_dual_values

from fastpc._doors._modelling._answer import Answer
from fastpc._doors._modelling._reading import checked_lp
from fastpc._doors._modelling._settings import Settings
from fastpc._doors._modelling._solve import solve_model
from fastpc._doors._recognise import GeneralLP
from fastpc._verdict._result import Status

STATUSES = {
    Status.SOLVED: keys.OPTIMAL,
    Status.INFEASIBLE: keys.INFEASIBLE,
    Status.UNBOUNDED: keys.UNBOUNDED,
    Status.TIME_LIMIT: keys.USER_LIMIT,
    Status.STOPPED: keys.OPTIMAL_INACCURATE,
}
# CVXPY reads this option itself, and still passes it on.
CVXPYS_OWN = "use_quad_obj"


class FASTPC(ConicSolver):
    """A solver for `Problem.solve`, which is exact unless `eps` allows a gap.

    The options, here or in `solve`, are `eps`, `tolerance`, `time_limit`, `seed`, `threads`,
    `mip_rel_gap` and `mip_abs_gap`. A linear problem that is not packing, covering or mixed goes
    to HiGHS. After a solve, `problem.solver_stats.extra_stats` has the proven `bound` and `gap`,
    and says in `solver` and `message` who solved it.
    """

    __module__ = "fastpc.cvxpy"
    MIP_CAPABLE = True
    BOUNDED_VARIABLES = True
    MI_SUPPORTED_CONSTRAINTS = ConicSolver.SUPPORTED_CONSTRAINTS

    def __init__(self, **options: Any) -> None:
        super().__init__()
        Settings.of(options)
        self._options = options

    def __eq__(self, other: object) -> bool:
        """CVXPY compiles a problem again whenever the solver differs from the last one."""
        return type(other) is type(self) and vars(other) == vars(self)

    def __hash__(self) -> int:
        return hash(type(self))

    def name(self) -> str:
        return "FASTPC"

    def import_solver(self) -> None:
        pass

    def cite(self, data: Any) -> str:
        return ""

    def apply(self, problem: Any) -> tuple[Any, Any]:
        data, inverse_data = super().apply(problem)
        data[keys.OFFSET] = inverse_data[keys.OFFSET]  # the gap depends on it
        # CVXPY 1.6 leaves these out.
        data.setdefault(keys.LOWER_BOUNDS, problem.lower_bounds)
        data.setdefault(keys.UPPER_BOUNDS, problem.upper_bounds)
        data[keys.BOOL_IDX] = np.array(problem.x.boolean_idx, dtype=np.intp).ravel()
        data[keys.INT_IDX] = np.array(problem.x.integer_idx, dtype=np.intp).ravel()
        return data, inverse_data

    def solve_via_data(
        self,
        data: Any,
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any] | None,
        solver_cache: dict[str, Any] | None = None,
    ) -> tuple[Answer, float]:
        started, options = perf_counter(), self._options | (solver_opts or {})
        options.pop(CVXPYS_OWN, None)
        settings, cache = Settings.of(options), {} if solver_cache is None else solver_cache
        start = cache.get(self.name()) if warm_start else None
        answer = solve_model(_read(data), settings, started, verbose=bool(verbose), start=start)
        cache[self.name()] = None if answer.x is None else answer.x.copy()
        return answer, perf_counter() - started

    def invert(self, solution: tuple[Answer, float], inverse_data: Any) -> Any:
        (report, x, marginals, _), seconds = solution
        status = STATUSES[report.status]
        stats = {
            keys.SOLVE_TIME: seconds,
            keys.NUM_ITERS: report.iterations,
            keys.EXTRA_STATS: report,
        }
        if status in keys.INF_OR_UNB:
            return failure_solution(status, stats)
        if report.objective is None:  # each of CVXPY's other statuses promises a solution
            raise SolverError(f"FASTPC ended without a solution. {report.message}")
        duals = None
        if marginals is not None:
            rows = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
            duals = get_dual_values(0.0 - marginals, extract_dual_value, rows)
        value = _Minimum(report.objective)
        value.stats = stats
        return Solution(status, value, {inverse_data[self.VAR_ID]: x}, duals, stats)


class _Minimum(float):
    """Turns the report to the caller's sense.

    A solver is always given a minimisation. The only sign that it stands for a maximisation is
    that CVXPY negates this value on the way back.
    """

    stats: dict[str, Any]

    def __neg__(self) -> float:
        report = self.stats[keys.EXTRA_STATS]
        bound = None if report.bound is None else -report.bound
        self.stats[keys.EXTRA_STATS] = replace(report, objective=-report.objective, bound=bound)
        return -float(self)


def _read(data: Any) -> GeneralLP:
    """CVXPY's rows are `A x = b` and then `A x <= b`."""
    cost, limits, binary = data[keys.C], data[keys.B], data[keys.BOOL_IDX]
    lower, upper = (
        np.full(len(cost), default if data[side] is None else data[side], dtype=np.float64)
        for side, default in ((keys.LOWER_BOUNDS, -np.inf), (keys.UPPER_BOUNDS, np.inf))
    )
    lower[binary], upper[binary] = lower[binary].clip(min=0), upper[binary].clip(max=1)
    is_whole = np.zeros(len(cost), dtype=bool)
    is_whole[binary] = is_whole[data[keys.INT_IDX]] = True
    return checked_lp(
        data[keys.A],
        row_lower=np.where(np.arange(len(limits)) < data[ConicSolver.DIMS].zero, limits, -np.inf),
        row_upper=limits,
        cost=cost,
        lower=lower,
        upper=upper,
        sense="min",
        offset=float(data[keys.OFFSET]),
        is_whole=is_whole,
    )
