"""The other solvers. Each function builds a model and returns the call to time, for `in_child`."""

import os
from collections.abc import Callable
from importlib.util import find_spec
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from bench.instance import Instance
from fastpc._types import Floats

Pair = tuple[Floats, Floats] | None


class Peer(NamedTuple):
    """`solver` is HiGHS's name for a method, or "ortools"."""

    name: str
    solver: str
    presolve: bool = False
    serial: bool = False

    @property
    def first_order(self) -> bool:
        """Whether it proves a coarse gap long before it stops by itself."""
        return self.solver in ("ortools", "hipdlp")


PEERS = (
    Peer("PDLP", "ortools"),
    Peer("serial PDLP", "ortools", serial=True),  # its threads cost more than small products do
    Peer("hipdlp", "hipdlp"),
    Peer("simplex", "simplex"),
    Peer("interior point", "ipm"),
    Peer("presolved simplex", "simplex", presolve=True),
    Peer("presolved interior point", "ipm", presolve=True),
    Peer("presolved hipdlp", "hipdlp", presolve=True),
)


def installed() -> list[Peer]:
    return [peer for peer in PEERS if peer.solver != "ortools" or find_spec("ortools")]


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def new_highs(**options: Any) -> Any:
    import highspy

    highs = highspy.Highs()
    for name, value in {"output_flag": False, **options}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise RuntimeError(f"HiGHS {highs.version()} refuses {name} = {value}")
    return highs


def stopped_at(peer: Peer, instance: Instance, stop: float) -> Callable[[], Pair]:
    """The peer's primal and dual, feasible or not, when told to stop after `stop` seconds."""
    threads = 1 if peer.serial else cores()
    if peer.solver == "ortools":
        return _pdlp(instance, stop, threads)
    options = {"solver": peer.solver, "presolve": "off", "run_crossover": "off"}
    solver = new_highs(threads=threads, time_limit=stop, **options)
    whole = new_highs(threads=threads, time_limit=stop) if peer.presolve else solver
    _pass_model(whole, instance)

    def run() -> Pair:
        if peer.presolve:
            # Step by step, because HiGHS's own run does not map an unfinished answer back.
            start = perf_counter()
            whole.presolve()
            solver.passModel(whole.getPresolvedLp())
            solver.setOptionValue("time_limit", max(stop - (perf_counter() - start), 0.0))
            solver.run()
            reduced = solver.getSolution()
            reduced.dual_valid |= solver.getNumCol() == 0
            if not reduced.dual_valid:
                return None
            whole.postsolve(reduced)
        else:
            solver.run()
        solution = whole.getSolution()
        if not (solution.value_valid and solution.dual_valid):
            return None
        return np.array(solution.col_value), _sign(instance) * np.array(solution.row_dual)

    return run


def share_after_presolve(instance: Instance) -> Callable[[], float]:
    """The share of the rows, columns or nonzeros that HiGHS's presolve leaves: the least."""
    highs = new_highs(threads=cores())
    _pass_model(highs, instance)

    def run() -> float:
        highs.presolve()
        left = highs.getPresolvedLp()
        sizes = left.num_row_, left.num_col_, left.a_matrix_.start_[-1]
        return float(np.divide(sizes, (*instance.A.shape, instance.nonzeros)).min())

    return run


def exact_highs(instance: Instance, options: dict[str, Any]) -> Callable[[], float]:
    """The optimum, from HiGHS with these options and otherwise its defaults."""
    highs = new_highs(**options)
    _pass_model(highs, instance)

    def run() -> float:
        highs.run()
        status = highs.modelStatusToString(highs.getModelStatus())
        if status != "Optimal":
            raise RuntimeError(f"HiGHS ended with the status {status}")
        return _sign(instance) * highs.getObjectiveValue()

    return run


def linprog_arguments(instance: Instance) -> dict[str, Any]:
    sign = _sign(instance)
    arguments = {"c": sign * instance.c, "A_ub": -sign * instance.A, "b_ub": -sign * instance.b}
    if instance.upper is not None:
        arguments["bounds"] = np.column_stack([np.zeros_like(instance.c), instance.upper])
    return arguments


def _sign(instance: Instance) -> int:
    """Every peer minimises, so packing's objective and duals are negated."""
    return -1 if instance.kind == "packing" else 1


def _pass_model(highs: Any, instance: Instance) -> None:
    A = sp.csc_array(instance.A)
    m, n = A.shape
    by_columns = minimise = 1
    highs.passModel(
        *(n, m, A.nnz, by_columns, minimise, 0.0),
        *(_sign(instance) * instance.c, np.zeros(n), instance.limits),
        *instance.row_limits,
        *(A.indptr, A.indices, A.data, np.zeros(n, dtype=np.int32)),
    )


def _pdlp(instance: Instance, stop: float, threads: int) -> Callable[[], Pair]:
    from ortools.pdlp import solvers_pb2  # type: ignore[import-untyped]
    from ortools.pdlp.python import pdlp  # type: ignore[import-untyped]

    program = pdlp.QuadraticProgram()
    program.objective_vector = _sign(instance) * instance.c
    program.constraint_matrix = sp.csc_matrix(instance.A)
    program.constraint_lower_bounds, program.constraint_upper_bounds = instance.row_limits
    program.variable_lower_bounds = np.zeros(len(instance.c))
    program.variable_upper_bounds = instance.limits
    parameters = solvers_pb2.PrimalDualHybridGradientParams(num_threads=threads)
    parameters.termination_criteria.time_sec_limit = stop
    # Tight, so that it does not call itself done before its answer proves the gap.
    tolerances = parameters.termination_criteria.simple_optimality_criteria
    tolerances.eps_optimal_absolute, tolerances.eps_optimal_relative = 0.0, 1e-8

    def run() -> Pair:
        result = pdlp.primal_dual_hybrid_gradient(program, parameters)
        return result.primal_solution, _sign(instance) * result.dual_solution

    return run
