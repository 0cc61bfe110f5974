"""The solver for Pyomo's `SolverFactory`."""

from collections.abc import Iterable, Mapping
from time import perf_counter
from typing import Any

import numpy as np
from pyomo import opt
from pyomo.core import SymbolMap, maximize, minimize
from pyomo.core.base.suffix import active_import_suffix_generator
from pyomo.core.staleflag import StaleFlagManager

from fastpc import __version__
from fastpc._doors._modelling._answer import Answer, Report
from fastpc._doors._modelling._pyomo_model import LinearModel
from fastpc._doors._modelling._reading import filled
from fastpc._doors._modelling._settings import Settings
from fastpc._doors._modelling._solve import solve_model
from fastpc._verdict._result import Status

# The solver's status, the termination condition and the solution's status.
STATUSES = {
    Status.SOLVED: ("ok", "optimal", "optimal"),
    Status.INFEASIBLE: ("warning", "infeasible", "infeasible"),
    Status.UNBOUNDED: ("warning", "unbounded", "unbounded"),
    Status.TIME_LIMIT: ("aborted", "maxTimeLimit", "stoppedByLimit"),
    Status.STOPPED: ("warning", "feasible", "feasible"),
}
FAILED = ("error", "error", "error")


class Solver(opt.OptSolver):
    """Solves a linear model, exactly unless the option `eps` allows a gap.

    The other options are `tolerance`, `time_limit`, `seed`, `threads`, `mip_rel_gap` and
    `mip_abs_gap`. A model that is not packing, covering or mixed goes to HiGHS.
    """

    def __init__(
        self, *, options: Mapping[str, Any] | None = None, solver_io: Any = None, **more: Any
    ) -> None:
        super().__init__(type="fastpc", name="fastpc")
        self.options.update({**(options or {}), **more})
        self._capabilities.linear = self._capabilities.integer = True

    def available(self, exception_flag: bool = True) -> bool:
        return True

    def version(self) -> tuple[int, ...]:
        return tuple(int(part) for part in __version__.split(".") if part.isdecimal())

    def warm_start_capable(self) -> bool:
        return True

    def solve(
        self,
        model: Any,
        *,
        tee: bool = False,
        load_solutions: bool = True,
        timelimit: float | None = None,
        warmstart: bool = False,
        suffixes: Iterable[str] | None = None,
        options: Mapping[str, Any] | None = None,
        options_string: str = "",
        keepfiles: bool = False,
        symbolic_solver_labels: bool = False,
        **more: Any,
    ) -> Any:
        """Further keyword arguments are options. No file is written, so none is kept or labelled.

        The results have the proven bound as the problem's `lower_bound` or `upper_bound`, and the
        solver's `gap`, `solved_by` and `message`.
        """
        started = perf_counter()
        given = {**self.options, **self._options_string_to_dict(options_string)}
        given |= {**(options or {}), **more}
        settings = Settings.of(given if timelimit is None else given | {"time_limit": timelimit})
        linear = LinearModel(model)
        start = filled((each.value for each in linear.columns), 0.0) if warmstart else None
        answer = solve_model(linear.lp, settings, started, verbose=bool(tee), start=start)
        results = _results(model, linear, answer.report)
        imports = dict(active_import_suffix_generator(model))
        if load_solutions:
            _load(linear, answer, imports)
        elif answer.x is not None:
            _store(linear, answer, {*imports, *(suffixes or ())}, results)
        results.solver.wallclock_time = perf_counter() - started
        return results


def _results(model: Any, linear: LinearModel, report: Report) -> Any:
    results, lp = opt.SolverResults(), linear.lp
    has_failed = report.status is Status.STOPPED and report.objective is None
    status, condition, _ = FAILED if has_failed else STATUSES[report.status]
    solver, problem = results.solver, results.problem
    solver.name, solver.status = "fastpc", opt.SolverStatus[status]
    solver.termination_condition = opt.TerminationCondition[condition]
    solver.message = solver.termination_message = report.message
    solver.solved_by, solver.gap, solver.violation = report.solver, report.gap, report.violation
    problem.name, problem.sense = model.name, minimize if lp.sense == "min" else maximize
    problem.number_of_constraints, problem.number_of_variables = lp.A.shape
    problem.number_of_nonzeros, problem.number_of_objectives = lp.A.nnz, len(linear.objectives)
    low, high = (report.bound, report.objective)[:: int(lp.way)]
    problem.lower_bound = -np.inf if low is None else low
    problem.upper_bound = np.inf if high is None else high
    results._smap_id = None
    return results


def _suffix_values(linear: LinearModel, answer: Answer) -> dict[str, Iterable[tuple[Any, float]]]:
    if answer.marginals is None or answer.reduced_costs is None:
        return {}
    return {
        "dual": zip(linear.rows, answer.marginals.tolist(), strict=True),
        "rc": zip(linear.columns, answer.reduced_costs.tolist(), strict=True),
    }


def _load(linear: LinearModel, answer: Answer, imports: dict[str, Any]) -> None:
    """Without a solution the variables keep their values, as stale ones."""
    StaleFlagManager.mark_all_as_stale()
    found = _suffix_values(linear, answer)
    for name, suffix in imports.items():
        suffix.clear_all_values()
        suffix.update(found.get(name, ()))
    if answer.x is not None:
        for variable, value in zip(linear.columns, answer.x.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
        StaleFlagManager.mark_all_as_stale(delayed=True)


def _store(linear: LinearModel, answer: Answer, wanted: set[str], results: Any) -> None:
    """Puts the solution where `model.solutions.load_from` looks for it."""
    assert answer.x is not None
    report, solution, symbols = answer.report, opt.Solution(), SymbolMap()
    solution.status, solution.gap = opt.SolutionStatus[STATUSES[report.status][2]], report.gap

    def symbol(owner: Any) -> str:
        return str(symbols.getSymbol(owner, lambda each: each.name))

    for objective in linear.objectives:
        solution.objective[symbol(objective)] = {"Value": report.objective}
    for variable, value in zip(linear.columns, answer.x.tolist(), strict=True):
        solution.variable[symbol(variable)] = {"Value": value}
    for name, pairs in _suffix_values(linear, answer).items():
        entries = solution.constraint if name == "dual" else solution.variable
        for owner, value in pairs if name in wanted else ():
            entries.setdefault(symbol(owner), {})[name.capitalize()] = value
    results.solution.insert(solution)
    results._smap = symbols


def register() -> None:
    opt.SolverFactory.register("fastpc", doc="Packing, covering and mixed LPs, with proofs")(Solver)
